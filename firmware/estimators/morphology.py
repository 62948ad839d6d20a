"""Pulse morphology: the indices of Abolarin's Table 3-1, and a pressure from one of them.

The thesis gives no rule from indices to pressure, so this one is ours. Between DBP and SBP the
cuff clips each pulse from below, and its reflected wave goes first. So the reflection index
begins to fall at DBP, and to rise again at SBP, where the pulse from the cuff's edge takes over.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import find_peaks

from firmware.doubts import Reason
from firmware.estimators.estimate import Estimate, Refusal, in_the_artery
from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ, samples
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import TOO_FEW_PULSES

NO_CHANGE = Refusal(
    "The pulses' shape does not change across the sweep as this method needs. "
    "Choose another estimator.",
    Reason.ESTIMATOR_REFUSED,
)

_SOONEST_REFLECTION, _LATEST_REFLECTION = samples(0.1), samples(0.4)
_SMOOTHING = samples(0.02)
_FEWEST_PULSES = 5
_NEIGHBOURS = 5  # the wrong shoulder can be taken for the reflection twice running
_LEAST_SHARES = 0.6, 0.45  # of the envelope's height, below and above its peak
_LEAST_FALL_PERCENT = 5.0
_NEARLY, _PLATEAU = 0.15, 0.3  # of the whole fall


@dataclass(frozen=True, slots=True)
class Shape:
    augmentation_index_percent: float
    reflection_index_percent: float
    delay_share: float
    """The time between the two peaks, as a share of the pulse's length."""
    stiffness_index_m_per_s: float | None
    """Needs the person's height."""


def estimate(oscillogram: Oscillogram) -> Estimate | Refusal:
    cuff_mmhg, pulses = oscillogram.whole_pulses
    if len(pulses) < _FEWEST_PULSES:
        return TOO_FEW_PULSES
    indices = [shape_of_pulse(pulse).reflection_index_percent for pulse in pulses]
    smooth = Envelope.through(cuff_mmhg, median_filter(indices, _NEIGHBOURS, mode="nearest"))
    core = oscillogram.envelope.spans(smooth.cuff_mmhg, *_LEAST_SHARES)
    at_mmhg, percent = smooth.cuff_mmhg[core], smooth.amplitude_mmhg[core]

    fallen = np.maximum.accumulate(percent) - percent
    if fallen.max(initial=0) < _LEAST_FALL_PERCENT:
        return NO_CHANGE
    least = int(fallen.argmax())
    slack = _NEARLY * fallen[least]
    # The plateau before the fall is uneven, so its middle is weighed and not picked.
    plateau = np.maximum(percent[:least] - percent[:least].max() + _PLATEAU * fallen[least], 0)
    ends = least + np.append(percent[least + 1 :] > percent[least] + slack, True).argmax()
    dbp = float(np.average(at_mmhg[:least], weights=plateau))
    return in_the_artery(oscillogram, sbp=at_mmhg[ends], dbp=dbp)


def shape(oscillogram: Oscillogram, height_m: float | None = None) -> Shape | None:
    """The median of each index over the pulses of the envelope's lower flank.

    The cuff clips those least. None if there are none.
    """
    envelope = oscillogram.envelope
    low_mmhg = envelope.below_peak_mmhg(_LEAST_SHARES[1]) or -np.inf
    peaks = [
        (*_two_peaks(pulse), len(pulse) / GRID_HZ)
        for cuff_mmhg, pulse in zip(*oscillogram.whole_pulses, strict=True)
        if low_mmhg < cuff_mmhg <= envelope.peak_cuff_mmhg
    ]
    if not peaks:
        return None
    reflected_share, delay_s, length_s = np.median(peaks, axis=0).tolist()
    return _shape(reflected_share, delay_s, length_s, height_m)


def shape_of_pulse(pulse: Floats, height_m: float | None = None) -> Shape:
    """For one pulse on the even grid, from foot to foot."""
    return _shape(*_two_peaks(pulse), len(pulse) / GRID_HZ, height_m)


def _shape(
    reflected_share: float, delay_s: float, length_s: float, height_m: float | None
) -> Shape:
    return Shape(
        augmentation_index_percent=round(100 * (1 - reflected_share), 1),
        reflection_index_percent=round(100 * reflected_share, 1),
        delay_share=round(delay_s / length_s, 3),
        stiffness_index_m_per_s=round(height_m / delay_s, 2) if height_m else None,
    )


def _two_peaks(pulse: Floats) -> tuple[float, float]:
    """The second peak's height as a share of the first's, and the time between them.

    Where the reflected wave makes no peak of its own, it is at the flattest point of the fall.
    """
    first = int(pulse[: 2 * len(pulse) // 3].argmax())
    start = min(first + _SOONEST_REFLECTION, len(pulse) - 1)
    later = slice(start, first + _LATEST_REFLECTION)
    slope = gaussian_filter1d(pulse, _SMOOTHING, order=1, mode="nearest")[later]
    shoulders, found = find_peaks(slope, prominence=0)
    second = int(shoulders[found["prominences"].argmax()]) if len(shoulders) else len(slope) - 1
    second += int((slope[second:] <= 0).argmax())
    second += start
    return float(pulse[second] / max(pulse[first], 1e-9)), (second - first) / GRID_HZ
