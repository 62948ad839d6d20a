"""Leaves out a burst of ripple or valve noise that lies beyond one end of the envelope."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import find_peaks

from firmware.recording import Floats
from firmware.signal.conditioning import samples
from firmware.signal.oscillogram import Oscillogram, oscillogram_of
from firmware.signal.quality import has_pulse, skew
from firmware.signal.steps import Unstepped, unstep
from firmware.signal.sweep import SHORTEST_SWEEP_S, Sweep

_SMOOTHING = samples(0.6)
_LULL_POWER = 2.0  # a lull has this much less than both sides
_MOST_LULLS = 4
_FADED_SHARE = 0.6
_SLACK_MMHG = 65.0  # below a whole envelope, what lies under this is no second peak
_SAME_PERIOD = 0.2
_PULSE_SKEW = 0.35  # a ripple has none, in its level or its slope


def without_bursts(sweep: Sweep) -> Iterator[Oscillogram]:
    """Each envelope that lulls set apart from something that is no pulse, longest first."""
    unstepped = unstep(sweep)
    signal, steepness = unstepped.mmhg, unstepped.steepness_mmhg
    log_power = np.log(gaussian_filter1d(steepness**2, _SMOOTHING) + 1e-9)
    found, depths = find_peaks(-log_power, prominence=float(np.log(_LULL_POWER)))
    lulls = found[depths["prominences"].argsort()[-_MOST_LULLS:]].tolist()
    length = len(steepness)
    spans = sorted(product([0, *lulls], [*lulls, length]), key=lambda ends: ends[0] - ends[1])
    for start, end in spans:
        if not samples(SHORTEST_SWEEP_S) <= end - start < length:
            continue
        kept = oscillogram_of(sweep.part(start, end))
        if kept is None or not has_pulse(kept):
            continue
        period = samples(kept.beats.period_s)
        if all(
            kept.envelope.share_at(sweep.cuff_mmhg[cut]) < _FADED_SHARE
            and (sweep.cuff_mmhg[rest].max() < _SLACK_MMHG or not _is_pulse(signal[rest], period))
            for cut, rest in ((start, slice(start)), (end, slice(end, None)))
            if 0 < cut < length
        ):
            yield kept


def _is_pulse(signal: Floats, period: int) -> bool:
    """Whether it keeps the heart's time, and is peaked or rises steeply, as a second peak would."""
    if len(signal) < 2 * period:
        return False
    part = Unstepped(signal, np.zeros(len(signal), bool), 0)
    steepness, found = part.steepness_mmhg, part.rises
    intervals = np.diff(found[steepness[found] > steepness.max() / 2])
    if not len(intervals) or abs(np.median(intervals) / period - 1) > _SAME_PERIOD:
        return False
    swing = (signal - uniform_filter1d(signal, period))[period // 2 : -period // 2]
    return bool(max(skew(steepness), skew(swing)) > _PULSE_SKEW)
