"""Makes a patient's trace of a column of arterial pressure, from a catheter or a finger cuff."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.signal import find_peaks

from cuffware.errors import InputError
from cuffware.files.columns import Column, Sheet
from cuffware.files.labels import MMHG_PER_UNIT, Role, words
from cuffware.files.pressure import Calibration
from cuffware.files.recordings import recording_in
from firmware.recording import Floats
from sim.trace import ARTERIAL_MMHG, BEAT_S, MOST_TRACE_S, TRACE_HZ, ArterialTrace

_SLOWEST_HZ = 20.0  # any slower cuts the peaks by several mmHg
_LONGEST_GAP_S = 0.1
_FEWEST_BEATS = 3
_LEAST_PULSE_MMHG = 10.0
# These found the beats of 27 intensive-care traces.
_SMOOTHING, _RIVALS, _REFRACTORY = 0.02 * TRACE_HZ, 3 * TRACE_HZ, 0.27 * TRACE_HZ
_UPSTROKE_SHARE = 0.35  # of the steepest nearby
_LATEST_DICROTIC, _DICROTIC_SHARE = 0.42 * TRACE_HZ, 0.65  # after its upstroke, and of its slope
_LONGEST_LEAD = round(0.16 * TRACE_HZ)  # from the foot to the steepest point


def arterial_column(sheet: Sheet) -> Column | None:
    """None in a cuff's recording, even one that has an arterial channel beside it."""
    if any(column.label.role is Role.CUFF for column in sheet.columns):
        return None
    found = [column for column in sheet.columns if "arterial" in words(column.name)]
    if len(found) > 1:
        raise InputError("More than one column is named as an arterial pressure. Keep one.")
    return found[0] if found else None


def trace_in(sheet: Sheet, column: Column) -> ArterialTrace:
    """The whole beats of its first two minutes. A beat with a gap in it is left out."""
    subject = f"Column {sheet.describe(column)}"
    if column.label.unit not in MMHG_PER_UNIT:
        raise InputError(f"{subject} names no unit of pressure. Name it arterial_mmhg.")
    number = sheet.columns.index(column) + 1
    samples = recording_in(sheet, None, number, Calibration(None, zero=0.0), None)
    kept = samples.time_s < samples.time_s[:1] + MOST_TRACE_S
    time_s, mmhg = samples.time_s[kept], samples.cuff_mmhg[kept]
    if len(time_s) > 1 and (rate_hz := 1 / np.median(np.diff(time_s))) < _SLOWEST_HZ:
        raise InputError(
            f"{subject} has {rate_hz:.2g} samples a second, which miss the pulse's shape. "
            f"Give at least {_SLOWEST_HZ:g}."
        )
    beats = _whole_beats(time_s, mmhg) if len(time_s) > _SLOWEST_HZ else []
    if len(beats) < _FEWEST_BEATS:
        raise InputError(
            f"{subject} has {len(beats)} whole beats that could be an artery's, and a trace needs "
            f"{_FEWEST_BEATS}. Each must rise by {_LEAST_PULSE_MMHG:g} mmHg, and stay between "
            "{:g} and {:g}. Check the units of pressure and time.".format(*ARTERIAL_MMHG)
        )
    return ArterialTrace(beats_mmhg=tuple(tuple(beat.round(1).tolist()) for beat in beats))


def _whole_beats(time_s: Floats, mmhg: Floats) -> list[Floats]:
    grid_s = np.arange(time_s[0], time_s[-1], 1 / TRACE_HZ)
    even_mmhg = np.interp(grid_s, time_s, mmhg)
    in_a_gap = np.diff(time_s, prepend=time_s[0])[time_s.searchsorted(grid_s)] > _LONGEST_GAP_S
    impossible = even_mmhg != even_mmhg.clip(*ARTERIAL_MMHG)
    spoiled = maximum_filter1d(in_a_gap | impossible, TRACE_HZ)  # its edges pass for upstrokes
    slope = gaussian_filter1d(even_mmhg, _SMOOTHING, order=1, mode="nearest")
    least = _UPSTROKE_SHARE * maximum_filter1d(slope * ~spoiled, _RIVALS)
    upstrokes = find_peaks(slope, height=least, distance=_REFRACTORY)[0]
    soon = np.diff(upstrokes) < _LATEST_DICROTIC
    gentle = slope[upstrokes[1:]] < _DICROTIC_SHARE * slope[upstrokes[:-1]]
    upstrokes = np.delete(upstrokes, 1 + np.flatnonzero(soon & gentle))
    feet = [
        at - int(even_mmhg[at : at - _LONGEST_LEAD : -1].argmin())
        for at in upstrokes[upstrokes >= _LONGEST_LEAD].tolist()
    ]
    return [
        even_mmhg[start:end]
        for start, end in pairwise(feet)
        if BEAT_S[0] <= (end - start) / TRACE_HZ <= BEAT_S[1]
        and not spoiled[start : end + 1].any()
        and even_mmhg[start:end].max() - even_mmhg[start] >= _LEAST_PULSE_MMHG
    ]
