"""The subcommands of `cuffware history` that take a reading or a date as it is typed."""

import re
import sys
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Annotated

import typer

import cuffware
from cuffware.cli.commands import flags
from cuffware.cli.terminal.text import say
from cuffware.errors import InputError

if TYPE_CHECKING:
    from cuffware.diary import Diary
    from cuffware.diary.date_order import Written
    from cuffware.diary.dates import Order

Dates = Annotated[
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
    dates: Dates = None,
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
            _moment("--at", at, date_order(dates), diary),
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


def redate(
    number: Annotated[int, typer.Argument(metavar="ID", help="The entry's number in the list.")],
    when: Annotated[str, typer.Argument(metavar="WHEN", help="Such as '3 Feb 2025 7:05 pm'.")],
    dates: Dates = None,
) -> None:
    """Say when an entry was really taken."""
    from cuffware.cli.terminal.diary import say_entry

    with cuffware.Diary() as diary:
        diary.redate(number, _moment("WHEN", when, date_order(dates), diary))
        say_entry(diary.entry(number))


def set_clock(
    when: Annotated[str, typer.Argument(metavar="NOW", help="Such as '3 Feb 2025 7:05 pm'.")],
    dates: Dates = None,
) -> None:
    """Tell the diary the time, on a Pi that has no network. It holds until the Pi restarts."""
    from cuffware.cli.terminal.diary import say_entry
    from cuffware.diary.date_order import Written, moment

    now = moment(Written("NOW", when), date_order(dates), ask_which_day)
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


def date_order(text: str | None) -> "Order | None":
    from cuffware.diary.dates import Order

    try:
        return None if text is None else Order(text.strip().lower())
    except ValueError:
        raise InputError(f"--dates {text!r} is not an order. Give {', '.join(Order)}.") from None


def _moment(option: str, text: str | None, order: "Order | None", diary: "Diary") -> datetime:
    from cuffware.diary.clock import is_future
    from cuffware.diary.date_order import Written, moment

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
    when = moment(Written(option, text), order, ask_which_day)
    if is_future(when):
        raise InputError(f"{option} {text!r} is in the future. Check it, and this machine's clock.")
    return when


def ask_which_day(written: "Written", meanings: "Mapping[Order, datetime]") -> "Order":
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
