"""An irregular pulse in a reading or an entry: one story for the diary, a report and a series."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from firmware.advice import counts_in_a_mean
from firmware.doubts import Doubt, released_doubt_codes

if TYPE_CHECKING:  # A Reading brings scipy, which a listing can do without.
    from cuffware.diary.entry import Entry
    from firmware.reading import Reading

# A guess. One stray beat or a deep breath can mark a reading or two.
RECENT_READINGS, _AGAIN_AND_AGAIN = 10, 3


def doubt_codes(reading: Reading | Entry) -> tuple[str, ...]:
    """Also of a reading from a release that had none: a diary, an export or a device."""
    if reading.doubt_codes or reading.trusted or reading.sbp is None:
        return reading.doubt_codes
    return released_doubt_codes(reading.doubts, reading.flags, reading.uncertainty_mmhg)


def counts(reading: Reading | Entry) -> bool:
    """Whether its numbers go into a mean."""
    return reading.sbp is not None and counts_in_a_mean(reading.trusted, doubt_codes(reading))


def is_irregular(reading: Reading | Entry) -> bool:
    return Doubt.IRREGULAR_PULSE in (*reading.flags, *doubt_codes(reading))


def often_irregular(readings: Iterable[Reading | Entry]) -> bool:
    """Whether one person's pulse, in these readings, was irregular often enough to tell a doctor.

    That is three times in ten readings running. One in which the arm moved is no evidence, for
    movement looks like stray beats.
    """
    marks = [is_irregular(each) and Doubt.MOTION not in doubt_codes(each) for each in readings]
    runs = (marks[start : start + RECENT_READINGS] for start in range(len(marks)))
    return any(sum(run) >= _AGAIN_AND_AGAIN for run in runs)
