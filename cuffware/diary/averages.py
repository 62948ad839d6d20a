"""Averages of the trusted readings. None mixes two people, or simulated readings with real."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from cuffware.diary.entry import Entry

_HOURS = {
    "overall": range(24),
    "morning": range(4, 12),
    "evening": (*range(18, 24), *range(4)),  # until bedtime, however late
}


@dataclass(frozen=True, slots=True)
class Average:
    user: str
    simulated: bool
    period: str
    """`overall`, `morning` or `evening`, by the clock where each reading was taken."""
    readings: int
    untrusted_left_out: int
    sbp: float | None
    dbp: float | None
    heart_rate: float | None


def averages(entries: Iterable[Entry]) -> list[Average]:
    """One for each period that has a reading."""
    diaries = defaultdict(list)
    for entry in entries:
        if entry.read:
            diaries[entry.user, entry.simulated].append(entry)
    return [
        _average(within, period)
        for key in sorted(diaries)
        for period, hours in _HOURS.items()
        if (within := [entry for entry in diaries[key] if entry.taken_at.hour in hours])
    ]


def _average(entries: list[Entry], period: str) -> Average:
    trusted = [entry for entry in entries if entry.trusted]
    sbp, dbp, heart_rate = (
        round(fmean(getattr(entry, vital) for entry in trusted), 1) if trusted else None
        for vital in ("sbp", "dbp", "heart_rate")
    )
    user, simulated, left_out = entries[0].user, entries[0].simulated, len(entries) - len(trusted)
    return Average(user, simulated, period, len(trusted), left_out, sbp, dbp, heart_rate)
