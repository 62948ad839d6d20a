"""`cuffware history`: list the diary, and its subcommands for single entries."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cuffware
from cuffware.cli.commands import flags, history_adding, history_import
from cuffware.cli.terminal.text import say, say_json, warn
from cuffware.errors import InputError
from cuffware.figures import FIGURE_SUFFIXES

if TYPE_CHECKING:
    from cuffware.diary import Diary, Entry
    from cuffware.diary.week import Week

history = typer.Typer(name="history", rich_markup_mode=None)
history.command("add")(history_adding.add)
history.command("import")(history_import.import_)
history.command("redate")(history_adding.redate)
history.command("set-clock")(history_adding.set_clock)

_Number = Annotated[int, typer.Argument(metavar="ID", help="The entry's number in the list.")]


@history.callback(invoke_without_command=True)
def _list(
    context: typer.Context,
    user: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose readings. Default: each user's.")
    ] = None,
    since: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The first day.")] = None,
    until: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The last day.")] = None,
    week: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="The doctor's week: the seven days from this one."),
    ] = None,
    averages: Annotated[bool, typer.Option("--averages", help="Give only the averages.")] = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the trend: .png, .svg, or .pdf for a report."),
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save as .csv, .json or .fhir.json.")
    ] = None,
    json: flags.Json = False,
) -> None:
    """List, average, draw and export the diary."""
    from cuffware.cli.terminal.diary import if_unknown, say_diary, say_week

    if command := context.invoked_subcommand:
        if any(context.params.values()):
            if command in ("add", "import"):
                raise InputError(f"Put the options after 'history {command}'.")
            what = "is for every user" if command == "set-clock" else "goes by ID"
            raise InputError(f"'history {command}' {what}. Leave out the options before it.")
        return
    if week and (since or until):
        raise InputError("--week is a period of its own. Leave out --since and --until.")
    damage: list[str] = []
    with cuffware.Diary() as diary:
        if first_day := _day("--week", week):
            weeks = _weeks(diary, user, first_day, damage)
            entries = [entry for each in weeks for entry in each.readings]
        else:
            weeks = []
            entries = _period(diary, user, _day("--since", since), _day("--until", until), damage)
        undated = diary.undated(user) if week or since or until else []
        stranger = if_unknown(user, diary.users())
    if stranger and (plot or export):
        raise InputError(stranger)
    if stranger:
        warn(stranger)
    if undated:
        warn(
            f"Readings in no period, for the clock was not set: {len(undated)}. If you know when "
            f"they were taken, begin with 'cuffware history redate {undated[-1].id} WHEN'."
        )
    for problem in damage:
        warn(problem)
    if plot or export:
        _write(entries, weeks, plot, export)
    if json:
        _say_as_json(entries, weeks, only_averages=averages)
    elif plot or export:
        say(f"Wrote {' and '.join(str(path) for path in (plot, export) if path)}.")
    elif weeks:
        for each in weeks:
            say_week(each, only_averages=averages)
    elif entries:
        say_diary(entries, only_averages=averages)
    elif not stranger and (week or since or until):
        say("No readings are dated in that period.")
    elif not stranger:
        say("No entries. Real readings are stored as they are taken, and simulated with --store.")
    raise typer.Exit(2 if damage else 0)


@history.command()
def faults() -> None:
    """List the last few faults, and the files that hold their recordings."""
    from cuffware.diary.faults import kept_faults

    for file in (kept := kept_faults()):
        try:
            told = cuffware.read_recording(file).metadata
        except InputError as error:
            told = {"reason": f"Its file is damaged. {error}"}
        marks = "  SIMULATED" * (told.get("simulated") == "true")
        say(
            f"{told.get('taken_at') or 'clock not set'}  {told.get('reason_code')}{marks}",
            bold=True,
        )
        say(f"  {told.get('reason')}")
        say(f"  {file}")
    if not kept:
        say("No fault has been kept.")


@history.command()
def annotate(
    number: _Number,
    note: Annotated[str, typer.Argument(metavar="NOTE", help="An empty note removes the old.")],
) -> None:
    """Put a note on an entry."""
    from cuffware.cli.terminal.diary import say_entry

    with cuffware.Diary() as diary:
        diary.annotate(number, note)
        say_entry(diary.entry(number))


@history.command()
def assign(
    number: _Number,
    user: Annotated[str, typer.Argument(metavar="NAME", help="Whose reading it really is.")],
) -> None:
    """Give an entry to another user."""
    from cuffware.cli.terminal.diary import say_if_new

    with cuffware.Diary() as diary:
        former, known = diary.entry(number).user, diary.users()
        diary.assign(number, user)
        say(f"Entry {number} has gone from {former} to {diary.entry(number).user}.")
    say_if_new(user, known)


@history.command()
def delete(
    numbers: Annotated[list[int], typer.Argument(metavar="ID...", help="The entries' numbers.")],
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask, even in a terminal.")] = False,
) -> None:
    """Erase entries and their recordings."""
    from cuffware.cli.terminal.diary import say_entry
    from cuffware.diary.rows import DamagedEntryError

    with cuffware.Diary() as diary:
        for number in numbers:
            try:
                say_entry(diary.entry(number))
            except DamagedEntryError:
                say(f"{number:>4}  damaged")
        if sys.stdin.isatty() and not yes:
            typer.confirm("Delete for good?", abort=True)
        diary.delete(*numbers)
    say("Deleted.")


@history.command()
def save(
    number: _Number,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .csv or .edf file.")],
) -> None:
    """Save an entry's recording."""
    from cuffware.cli.terminal.saving import save_recording

    with cuffware.Diary() as diary, _privately():
        save_recording(diary.recording(number), file)


@history.command()
def analyze(
    number: _Number,
    estimator: flags.Estimator = None,
    model: flags.Model = None,
    plot: flags.Plot = None,
    json: flags.Json = False,
) -> None:
    """Read an entry's recording again. The entry stays as it is."""
    from cuffware.cli.terminal.summary import EXIT_STATUS, say_in_a_line
    from cuffware.results import as_json

    with cuffware.Diary() as diary:
        recording = diary.recording(number)
    reading = cuffware.analyze(recording, estimator=estimator, model=model)
    if json:
        say_json({"id": number, "simulated": recording.simulated, **as_json(reading)})
    else:
        say_in_a_line(reading, f"Entry {number}")
    if plot:
        with _privately():
            cuffware.plot(reading, plot)
    raise typer.Exit(EXIT_STATUS[reading.status])


def _day(option: str, text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{option} {text!r} is not a day. Write it as 2025-03-31.") from None


def _period(
    diary: "Diary", user: str | None, since: date | None, until: date | None, damage: list[str]
) -> "list[Entry]":
    if since and until and since > until:
        raise InputError(f"--since {since} is after --until {until}. Swap them.")
    return diary.entries(user, since, until, on_damage=damage.append)


def _weeks(diary: "Diary", user: str | None, first_day: date, damage: list[str]) -> "list[Week]":
    """Of each user who has a reading in it."""
    users = diary.users() if user is None else [user]
    weeks = (diary.week(each, first_day, on_damage=damage.append) for each in users)
    return [week for week in weeks if week.readings]


def _say_as_json(entries: "list[Entry]", weeks: "list[Week]", *, only_averages: bool) -> None:
    from cuffware.diary.averages import averages
    from cuffware.diary.export.plain import as_record, week_as_record

    if only_averages:
        means = [each for week in weeks for each in week.averages] if weeks else averages(entries)
        records = list(map(asdict, means))
    else:
        records = list(map(week_as_record, weeks) if weeks else map(as_record, entries))
    for record in records:
        say_json(record)


def _write(
    entries: "list[Entry]", weeks: "list[Week]", plot: Path | None, export: Path | None
) -> None:
    from cuffware.cli.terminal.saving import say_if_kept
    from cuffware.diary.export import write_entries
    from cuffware.files import check_writable

    if not any(entry.read for entry in entries):
        raise InputError("There are no readings to write. Check --user and the period.")
    if len(users := sorted({entry.user for entry in entries})) > 1:
        raise InputError(f"A file is for one person. Choose with --user: {', '.join(users)}.")
    if plot:
        check_writable(plot, FIGURE_SUFFIXES)
    with _privately():
        if export:
            say_if_kept(export, write_entries(entries, export))
        if plot:
            from cuffware.figures.trend import plot_trend

            for warning in plot_trend(entries, plot, *weeks):
                warn(warning)


@contextmanager
def _privately() -> Iterator[None]:
    """What leaves the diary is as private as the diary."""
    from cuffware.diary.folder import PRIVATE_UMASK

    umask = os.umask(PRIVATE_UMASK)
    try:
        yield
    finally:
        os.umask(umask)
