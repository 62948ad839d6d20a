"""The doctor's week: two readings each morning and evening, averaged without the first day.

The first day reads about 3/1 mmHg higher than the rest, so most guidelines leave it out.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from cuffware.diary.averages import Average, average, day_of, part_of_day
from cuffware.diary.entry import Entry

DAYS = 7
READINGS_A_SITTING = 2


@dataclass(frozen=True, slots=True)
class Day:
    """Its readings, oldest first, whether or not an average counts them."""

    date: date
    morning: tuple[Entry, ...]
    afternoon: tuple[Entry, ...]
    evening: tuple[Entry, ...]

    @property
    def readings(self) -> tuple[Entry, ...]:
        return (*self.morning, *self.afternoon, *self.evening)


@dataclass(frozen=True, slots=True)
class Week:
    user: str
    simulated: bool
    days: tuple[Day, ...]
    """All seven, with readings or without."""
    overall: Average
    morning: Average
    evening: Average

    @property
    def averages(self) -> tuple[Average, Average, Average]:
        return self.overall, self.morning, self.evening

    @property
    def readings(self) -> list[Entry]:
        return [entry for day in self.days for entry in day.readings]


def week_of(entries: Iterable[Entry], user: str, first_day: date) -> Week:
    """From one person's entries. Simulated ones make a week only where no real one does."""
    dates = [first_day + timedelta(number) for number in range(DAYS)]
    within = [each for each in entries if each.read and each.dated and day_of(each) in dates]
    simulated = bool(within) and all(entry.simulated for entry in within)
    own = [entry for entry in within if entry.simulated == simulated]

    def sitting(day: date, part: str) -> tuple[Entry, ...]:
        return tuple(each for each in own if (day_of(each), part_of_day(each)) == (day, part))

    days = (
        Day(day, sitting(day, "morning"), sitting(day, "afternoon"), sitting(day, "evening"))
        for day in dates
    )
    later = [entry for entry in own if day_of(entry) != first_day]
    means = (average(later, each, user, simulated) for each in ("overall", "morning", "evening"))
    return Week(user, simulated, tuple(days), *means)
