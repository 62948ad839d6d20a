"""The maximum and minimum slope algorithm: SBP and DBP where the envelope is steepest."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from firmware.estimators.estimate import Estimate, Refusal, in_the_artery
from firmware.recording import Floats
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import SHORT_OF_DIASTOLIC, SHORT_OF_SYSTOLIC

_SMOOTHING_POINTS = 3.0
_LEAST_SHARE = 0.3  # lower down, a flank is over and what remains is noise
_NEARLY_STEEPEST = 0.6


def estimate(oscillogram: Oscillogram) -> Estimate | Refusal:
    envelope = oscillogram.envelope
    slope = gaussian_filter1d(envelope.amplitude_mmhg, _SMOOTHING_POINTS, order=1, mode="nearest")
    cuff_mmhg, peak_mmhg = envelope.cuff_mmhg, envelope.peak_cuff_mmhg
    slope *= envelope.spans(cuff_mmhg, _LEAST_SHARE, _LEAST_SHARE)
    sbp = _steepest(cuff_mmhg, -slope * (cuff_mmhg > peak_mmhg))
    dbp = _steepest(cuff_mmhg, slope * (cuff_mmhg < peak_mmhg))
    if sbp is None:
        return SHORT_OF_SYSTOLIC
    if dbp is None:
        return SHORT_OF_DIASTOLIC
    return in_the_artery(oscillogram, sbp=sbp, dbp=dbp, map=peak_mmhg)


def _steepest(cuff_mmhg: Floats, slope: Floats) -> float | None:
    """The middle of the steepest stretch. A flank is nearly straight, so one point would jump."""
    weights = np.maximum(slope - _NEARLY_STEEPEST * slope.max(), 0)
    return float(weights @ cuff_mmhg / weights.sum()) if weights.any() else None
