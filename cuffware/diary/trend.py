"""A period as points to draw. A long one is drawn whole, as means, and never cut short."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from statistics import fmean

from cuffware.diary.averages import day_of, monday_of
from cuffware.diary.entry import Entry

_STEPS: dict[str, Callable[[Entry], date]] = {"day": day_of, "week": monday_of}


@dataclass(frozen=True, slots=True)
class TrendPoint:
    taken_at: datetime
    """Of the middle reading, for a mean."""
    sbp: float
    dbp: float
    trusted: bool
    simulated: bool


def trend(entries: Iterable[Entry], most_points: int) -> tuple[str, list[TrendPoint]]:
    """What a point stands for (`reading`, `day` or `week`), and the points, oldest first.

    The mean of a day or a week is of the readings that count.
    """
    readings = [entry for entry in entries if entry.read and entry.dated]
    step, groups = "reading", [[entry] for entry in readings]
    for longer, start_of in _STEPS.items():
        if len(groups) > most_points:
            step, groups = longer, list(_grouped(readings, start_of))
    return step, list(map(_point, groups))


def _grouped(readings: Iterable[Entry], start_of: Callable[[Entry], date]) -> Iterator[list[Entry]]:
    groups = defaultdict(list)
    for entry in readings:
        if entry.counts:
            groups[start_of(entry), entry.simulated].append(entry)
    return iter(groups.values())


def _point(group: Sequence[Entry]) -> TrendPoint:
    middle = group[len(group) // 2]
    sbp, dbp = (fmean(getattr(entry, name) for entry in group) for name in ("sbp", "dbp"))
    trusted = all(entry.trusted for entry in group)
    return TrendPoint(middle.taken_at, sbp, dbp, trusted, middle.simulated)
