"""Averages. None mixes two people, or simulated readings with real."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum
from statistics import fmean

from cuffware.diary.clock import is_future
from cuffware.diary.entry import Entry
from firmware.advice import HOME_MMHG

HOME_SBP_MMHG, HOME_DBP_MMHG = HOME_MMHG
LEAST_READINGS = 12  # for a verdict: two each morning and evening, for three days
_MORNING_H, _AFTERNOON_H, _EVENING_H = 4, 12, 18  # An evening lasts until bedtime, however late.
_PERIODS = ("overall", "morning", "evening")


class HomeVerdict(StrEnum):
    """A mean against the home threshold."""

    TOO_FEW = "too-few"
    BELOW = "below"
    AT_OR_ABOVE = "at-or-above"


@dataclass(frozen=True, slots=True)
class Average:
    """Show its means with `whole`."""

    user: str
    simulated: bool
    period: str
    """`overall`, `morning` or `evening`, by the clock where each reading was taken."""
    readings: int
    untrusted_left_out: int
    sbp: float | None
    dbp: float | None
    heart_rate: float | None
    irregular: int
    """How many of `readings` had an irregular pulse. Any at all must be said beside the numbers."""
    verdict: HomeVerdict


def averages(entries: Iterable[Entry]) -> list[Average]:
    """One for each period that has a reading. None counts a reading that is dated in the future."""
    diaries = defaultdict(list)
    for entry in entries:
        if entry.read and (entry.clock_unset or not is_future(entry.taken_at)):
            diaries[entry.user, entry.simulated].append(entry)
    every = (average(diaries[key], period, *key) for key in sorted(diaries) for period in _PERIODS)
    return [each for each in every if each.readings or each.untrusted_left_out]


def average(readings: Iterable[Entry], period: str, user: str, simulated: bool) -> Average:
    """Of those among one person's readings that were taken in `period`."""
    within = [each for each in readings if period == "overall" or period == part_of_day(each)]
    counted = [entry for entry in within if entry.counts]
    sbp, dbp = mean_of(each.sbp for each in counted), mean_of(each.dbp for each in counted)
    verdict = HomeVerdict.TOO_FEW
    if sbp and dbp and len(counted) >= LEAST_READINGS:
        verdict = HomeVerdict.AT_OR_ABOVE if is_high(whole(sbp), whole(dbp)) else HomeVerdict.BELOW
    return Average(
        user=user,
        simulated=simulated,
        period=period,
        readings=len(counted),
        untrusted_left_out=len(within) - len(counted),
        sbp=sbp,
        dbp=dbp,
        heart_rate=mean_of(entry.heart_rate for entry in counted),
        irregular=sum(not entry.trusted for entry in counted),
        verdict=verdict,
    )


def sitting_at(moment: datetime) -> tuple[date, str]:
    """The day, and the part of it. Bedtime belongs to that day's evening, even after midnight."""
    day = (moment - timedelta(hours=_MORNING_H)).date()
    if _MORNING_H <= moment.hour < _AFTERNOON_H:
        return day, "morning"
    return day, "afternoon" if _AFTERNOON_H <= moment.hour < _EVENING_H else "evening"


def part_of_day(entry: Entry) -> str | None:
    return None if entry.clock_unset else sitting_at(entry.taken_at)[1]


def day_of(entry: Entry) -> date:
    return sitting_at(entry.taken_at)[0]


def monday_of(entry: Entry) -> date:
    day = day_of(entry)
    return day - timedelta(day.weekday())


def calendar_weeks(entries: Iterable[Entry]) -> dict[date, list[Entry]]:
    """The dated entries of each week, under its Monday."""
    found = defaultdict(list)
    for entry in entries:
        if entry.dated:
            found[monday_of(entry)].append(entry)
    return dict(sorted(found.items()))


def whole(mean: float) -> int:
    """The one rounding of a mean. A half goes up, as it does by hand."""
    return math.floor(mean + 0.5)


def is_high(sbp: int, dbp: int) -> bool:
    """In whole numbers, as they are shown."""
    return sbp >= HOME_SBP_MMHG or dbp >= HOME_DBP_MMHG


def mean_of(values: Iterable[float | None]) -> float | None:
    """To a tenth, unless that gives a half: 134.46 must not become 134.5, and then 135."""
    if not (known := [value for value in values if value is not None]):
        return None
    mean = round(fmean(known), 9)  # Only the noise of binary fractions goes.
    return mean if round(mean, 1) % 1 == 0.5 else round(mean, 1)
