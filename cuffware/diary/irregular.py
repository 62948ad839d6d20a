"""What an irregular pulse means for a mean: one rule for the diary, its reports and a series.

In fibrillation every reading is doubted for its rhythm, and the cure for that is a mean. So a
reading with no other doubt counts, and whatever shows the mean says so.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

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
    ratio2 = getattr(reading, "ratio2", None)
    return released_doubt_codes(
        reading.doubts,
        reading.flags,
        reading.uncertainty_mmhg,
        in_ratio2_range=not ratio2 or ratio2.in_range,
    )


def counts(reading: Reading | Entry) -> bool:
    """Whether its numbers go into a mean."""
    if reading.sbp is None:
        return False
    return reading.trusted or set(doubt_codes(reading)) == {Doubt.IRREGULAR_PULSE}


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
