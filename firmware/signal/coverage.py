"""Whether a sweep saw enough of the envelope for any method to read it."""

import numpy as np

from firmware.doubts import Reason, Refusal
from firmware.signal.oscillogram import Oscillogram

NO_PULSE = Refusal(
    "No clear pulse was found while the pressure swept. "
    "Fit the cuff snugly on the bare upper arm and keep still.",
    Reason.NO_PULSE,
)
SHORT_OF_SYSTOLIC = Refusal(
    "The pulses had not faded at the top of the sweep, so it never passed systolic. "
    "Inflate the cuff further.",
    Reason.SHORT_OF_SYSTOLIC,
)
SHORT_OF_DIASTOLIC = Refusal(
    "The pulses had not faded at the bottom of the sweep, so it never passed diastolic. "
    "Start or end the sweep at a lower pressure.",
    Reason.SHORT_OF_DIASTOLIC,
)
TOO_FEW_PULSES = Refusal(
    "Too few clean pulses lie between diastolic and systolic. Keep still, or sweep more slowly.",
    Reason.TOO_FEW_PULSES,
)

_END_SHARE = 0.8  # the outermost pulses must be smaller; breathing alone dips less
_LONG_FLANK_MMHG = 16.0
_FEWEST_BEATS = 4
_WIDEST_HOLE_MMHG = 30.0


def shortfall(oscillogram: Oscillogram) -> Refusal | None:
    """Why a sweep that shows a pulse cannot be read, or None if it can."""
    beats, envelope = oscillogram.beats, oscillogram.envelope
    upwards = np.flatnonzero(oscillogram.sound)[beats.cuff_mmhg[oscillogram.sound].argsort()]
    cuff_mmhg = beats.cuff_mmhg[upwards]
    faded = beats.amplitude_mmhg[upwards] < _END_SHARE * envelope.height_mmhg
    peak = int(cuff_mmhg.searchsorted(envelope.peak_cuff_mmhg))
    if not faded[peak:][-2:].any():
        return SHORT_OF_SYSTOLIC
    # Real envelopes are nearly flat at diastolic, so there distance may stand in for fading.
    if not faded[:peak][:2].any() and envelope.peak_cuff_mmhg - cuff_mmhg[0] < _LONG_FLANK_MMHG:
        return SHORT_OF_DIASTOLIC

    core = np.flatnonzero(oscillogram.core[upwards])
    if len(core) < _FEWEST_BEATS:
        return TOO_FEW_PULSES
    with_flanks_mmhg = cuff_mmhg[max(core[0] - 1, 0) : core[-1] + 2]
    return TOO_FEW_PULSES if np.diff(with_flanks_mmhg).max() > _WIDEST_HOLE_MMHG else None
