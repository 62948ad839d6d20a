"""The subcommands of `cuffware history` that take in readings or dates."""

import re
import sys
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cuffware
from cuffware.cli.commands import flags
from cuffware.cli.terminal.text import say, warn
from cuffware.errors import InputError

if TYPE_CHECKING:
    from cuffware.diary import Diary
    from cuffware.diary.date_order import Written
    from cuffware.diary.dates import Order
    from cuffware.diary.importing import Imported

_Dates = Annotated[
    str | None,
    typer.Option(metavar="ORDER", help="For 03/02/25: day-first, month-first or year-first."),
]
_DAYS_AGO = {"today": 0, "yesterday": 1}
_AS_A_MONITOR_SHOWS_IT = re.compile(r"(\d+)[ /-]+(\d+)(?:[ /-]+(?P<pulse>\d+))?")


def add(
    pressure: Annotated[
        list[str], typer.Argument(metavar="SYS/DIA", help="Such as 128/82, in mmHg.")
    ],
    pulse: Annotated[str | None, typer.Option(metavar="BPM", help="Beats a minute.")] = None,
    user: flags.User = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="WHEN", help="Such as '3 Feb 2025 7:05 pm' or 7:05. Default: now."),
    ] = None,
    dates: _Dates = None,
    irregular: Annotated[
        bool, typer.Option("--irregular", help="The monitor showed an irregular pulse.")
    ] = False,
    note: Annotated[str, typer.Option(metavar="TEXT", help="A note on the entry.")] = "",
) -> None:
    """Type in a reading from another monitor."""
    from cuffware.cli.terminal.diary import say_entry, say_if_new
    from cuffware.diary.entry import Source
    from cuffware.diary.other_monitors import of_other_monitor, split_pressure

    sbp, dbp = split_pressure(_one_pressure(pressure))
    with cuffware.Diary() as diary:
        entry = of_other_monitor(
            sbp,
            dbp,
            pulse or "",
            _moment("--at", at, _order(dates), diary),
            user=user,
            source=Source.MANUAL,
            note=note,
            irregular=irregular,
        )
        known = diary.users()
        entry = diary.entry(*diary.merge([(entry, None)]))
    say(f"User {entry.user}", bold=True)
    say_entry(entry)
    say_if_new(user, known)


def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .csv, .xlsx or our own .json.")],
    user: flags.User = None,
    dates: _Dates = None,
    only: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which of the file's users to take.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as cp1250, if notes come out garbled.")
    ] = None,
) -> None:
    """Take in another app's export, or our own. Nothing is added twice."""
    from cuffware.cli.terminal.diary import say_if_new
    from cuffware.diary.importing import import_file

    order = _order(dates)
    with cuffware.Diary() as diary:
        known = diary.users()
        try:
            imported = import_file(
                diary, file, user, only=only, order=order, ask=_ask, encoding=encoding
            )
        except InputError as error:
            raise InputError(f"{file}: {error} Nothing was imported.") from None
    _say_imported(imported)
    if imported.numbers:
        say_if_new(user, known)


def redate(
    number: Annotated[int, typer.Argument(metavar="ID", help="The entry's number in the list.")],
    when: Annotated[str, typer.Argument(metavar="WHEN", help="Such as '3 Feb 2025 7:05 pm'.")],
    dates: _Dates = None,
) -> None:
    """Say when an entry was really taken."""
    from cuffware.cli.terminal.diary import say_entry

    with cuffware.Diary() as diary:
        diary.redate(number, _moment("WHEN", when, _order(dates), diary))
        say_entry(diary.entry(number))


def set_clock(
    when: Annotated[str, typer.Argument(metavar="NOW", help="Such as '3 Feb 2025 7:05 pm'.")],
    dates: _Dates = None,
) -> None:
    """Tell the diary the time, on a Pi that has no network. It holds until the Pi restarts."""
    from cuffware.cli.terminal.diary import say_entry
    from cuffware.diary.date_order import Written, moments

    (now,) = moments([Written("NOW", when)], _order(dates), _ask)
    with cuffware.Diary() as diary:
        corrected = diary.set_clock(now)
        say(f"The diary takes it to be {now:%Y-%m-%d %H:%M}. Entries corrected: {len(corrected)}.")
        for number in corrected:
            say_entry(diary.entry(number))


def _one_pressure(words: list[str]) -> str:
    """Loose numbers get a suggestion and are not stored, since `120 72` could end in a pulse."""
    text = " ".join(words)
    typed = _AS_A_MONITOR_SHOWS_IT.fullmatch(text)
    if typed and (typed["pulse"] or "/" not in text):
        pulse = f" --pulse {typed['pulse']}" if typed["pulse"] else ""
        raise InputError(
            f"{text!r} is not a blood pressure. Write it as {typed[1]}/{typed[2]}{pulse}."
        )
    return text


def _say_imported(imported: "Imported") -> None:
    found, numbers, skipped = imported.found, imported.numbers, imported.lines_without_pressure
    users = ", ".join(sorted({entry.user for entry in found}))
    first, last = (f"{e.taken_at.day} {e.taken_at:%B %Y}" for e in (found[0], found[-1]))
    days = f"on {first}" if first == last else f"from {first} to {last}"
    say(f"Found {len(found)} for {users}, {days}.")
    if len(numbers) > 1:
        say(f"Added {len(numbers)}, as entries {numbers[0]} to {numbers[-1]}.")
    else:
        say(f"Added 1, as entry {numbers[0]}." if numbers else "Added nothing.")
    if numbers:
        say("If the dates or the user are wrong, 'cuffware history delete' those before you retry.")
    if known := len(found) - len(numbers):
        say(f"The diary had {known} already.")
    if skipped:
        say(f"Rows with no pressure, passed over: {len(skipped)}, from line {skipped[0]}.")
    if numbers and imported.code_page_assumed:
        warn(
            "The file does not name its encoding. If the notes are garbled, delete these entries "
            "and import it again with --encoding."
        )


def _order(text: str | None) -> "Order | None":
    from cuffware.diary.dates import Order

    try:
        return None if text is None else Order(text.strip().lower())
    except ValueError:
        raise InputError(f"--dates {text!r} is not an order. Give {', '.join(Order)}.") from None


def _moment(option: str, text: str | None, order: "Order | None", diary: "Diary") -> datetime:
    from cuffware.diary.clock import is_future
    from cuffware.diary.date_order import Written, moments

    def now() -> datetime:
        if known := diary.now():
            return known
        raise InputError(f"This machine's clock is not set. Give {option} the date and the time.")

    if text is None:
        return now()
    word, _, clock = text.strip().lower().partition(" ")
    if word in _DAYS_AGO:
        text = f"{now().date() - timedelta(_DAYS_AGO[word])} {clock}"
    elif re.fullmatch(r"\d\d?(:\d\d){0,2} ?([ap]\.?m\.?)?", text.strip().lower()):
        text = f"{now().date()} {text}"
    (moment,) = moments([Written(option, text)], order, _ask)
    if is_future(moment):
        raise InputError(f"{option} {text!r} is in the future. Check it, and this machine's clock.")
    return moment


def _ask(written: "Written", meanings: "Mapping[Order, datetime]") -> "Order":
    from cuffware.diary.date_order import refuse

    if not (sys.stdin and sys.stdin.isatty()):
        return refuse(written, meanings)
    say(f"{written.place} has {written.text!r}. Which day is that?")
    choices = {str(number): order for number, order in enumerate(meanings, 1)}
    for number, order in choices.items():
        say(f"  {number}  {meanings[order].day} {meanings[order]:%B %Y}  (--dates {order})")
    while (answer := typer.prompt(" or ".join(choices)).strip()) not in choices:
        pass
    return choices[answer]
