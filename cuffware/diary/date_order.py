"""Which comes first in a file's dates, the day or the month: as all of them show, or as told."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

from cuffware.diary.dates import Order, parse_moment
from cuffware.diary.entry import YEARS
from cuffware.errors import InputError
from cuffware.files.cells import quote


@dataclass(frozen=True, slots=True)
class Written:
    place: str
    """Such as `Line 7`, for messages."""
    text: str
    zone: tzinfo | None = None
    order: Order | None = None
    """As the name of its column says."""


Ask = Callable[[Written, Mapping[Order, datetime]], Order]
"""Is given a date and what it could mean, and chooses."""


def refuse(written: Written, meanings: Mapping[Order, datetime]) -> Order:
    days = " or ".join(f"{each.day} {each:%B %Y}" for each in meanings.values())
    options = " or ".join(f"--dates {order}" for order in meanings)
    raise InputError(
        f"{written.place} has {quote(written.text)}, which is ambiguous: it could be {days}. "
        f"Add {options}."
    )


def moment(written: Written, order: Order | None, ask: Ask = refuse) -> datetime:
    """Of a date that was typed."""
    (found,) = moments_or_problems([written], order, ask)
    if isinstance(found, str):
        raise InputError(f"{written.place}: {found}")
    if found.year not in YEARS:
        raise InputError(f"{written.place}: The year cannot be {found.year}. Check the date.")
    return found


def moments_or_problems(
    dates: Sequence[Written], order: Order | None, ask: Ask = refuse
) -> list[datetime | str]:
    """The moment of each date, all read in one order, or in words why it has none."""
    read = {each: _legible(dates, each, told=bool(order)) for each in ([order] if order else Order)}
    read = {each: found for each, found in read.items() if found}
    # 14/02/25 could be in 2014, but a diary's days change faster than its years.
    if read and min(read, key=lambda each: _implausibility(read[each])) is not Order.YEAR_FIRST:
        read.pop(Order.YEAR_FIRST, None)
    # An order is out if another reads all that it does, and more. A mere majority proves nothing.
    rivals = {
        each: found
        for each, found in read.items()
        if not any(found.keys() < other.keys() for other in read.values())
    }
    chosen = max(rivals, key=lambda each: len(rivals[each]), default=order or Order.DAY_FIRST)
    for index, written in enumerate(dates if len(rivals) > 1 else ()):
        meanings = {each: found[index] for each, found in rivals.items() if index in found}
        if len(set(meanings.values())) > 1:
            chosen = ask(written, meanings)
            break
    found = read.get(chosen, {})
    return [
        found.get(i) or _problem(each, chosen, told=bool(order)) for i, each in enumerate(dates)
    ]


def _legible(dates: Sequence[Written], order: Order, *, told: bool) -> dict[int, datetime]:
    found = {}
    for index, written in enumerate(dates):
        with suppress(ValueError):
            own_order = order if told else written.order or order
            found[index] = parse_moment(written.text, own_order, written.zone)
    return found


def _implausibility(found: Mapping[int, datetime]) -> tuple[float, timedelta, timedelta]:
    """The share that is in the future, how far the rest spread, and how old they are."""
    tomorrow = datetime.now().astimezone() + timedelta(days=1)
    past = [each for each in found.values() if each < tomorrow]
    kept = past or list(found.values())
    return 1 - len(past) / len(found), max(kept) - min(kept), tomorrow - max(kept)


def _problem(written: Written, order: Order, *, told: bool) -> str:
    if not written.text:
        return "The date is missing. Fill it in."
    if not any(_legible([written], each, told=True) for each in Order):
        return f"{quote(written.text)} is not a date. Write it as 2025-03-31 07:30."
    cure = "Check --dates." if told else "Write it in the same order as the others."
    return f"{quote(written.text)} is not a {order} date. {cure}"
