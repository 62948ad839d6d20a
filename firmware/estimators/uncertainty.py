"""How far off a reading may be: about one SD of its error, and what that is made of.

The weights are fitted to simulated patients on clean and poor signals. Those for inflation, small
pulses and a flat flank are raised, because real arms err more there.
"""

import numpy as np

from firmware.doubts import Doubt
from firmware.estimators import combined, maa
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.rhythm import Rhythm
from firmware.signal.sensor import Sampling

_LEAST_MMHG, _MORE_RISING_MMHG = 2.0, 2.0
_HUMP_SHARE = 0.7
_OF_WIDTH = 0.06  # ratios differ between arms, which matters more on a wide envelope
_OF_SPREAD = 0.75
_OF_SWEEP_PER_BEAT = 0.25
_NOISE_MMHG, _ROUNDING_MMHG = 33.0, 36.0  # if their SD were the height of the largest pulse
_MMHG_PER_SAMPLE_S = 32.0
_IRREGULAR_MMHG = 9.0  # if the intervals' SD were their mean
_AMPLE_PULSE_MMHG, _SMALL_PULSE_MMHG = 2.0, 4.0  # the second is for a pulse half as large
_RATIO_PLAY = 0.08
_USUAL_PLAY_OF_WIDTH = 0.27


def errors_mmhg(
    oscillogram: Oscillogram,
    outcomes: combined.Outcomes,
    ratios: maa.Ratios,
    sampling: Sampling,
    rhythm: Rhythm,
) -> dict[Doubt, float]:
    """The default estimator's, by source. They are independent, so their squares add."""
    envelope = oscillogram.envelope
    width_mmhg, height_mmhg = envelope.width_mmhg(_HUMP_SHARE), envelope.height_mmhg
    used_mmhg = oscillogram.beats.cuff_mmhg[oscillogram.core & oscillogram.sound]
    rising_mmhg = _MORE_RISING_MMHG * oscillogram.sweep.rising
    play_mmhg, unseen_mmhg = _flanks_mmhg(envelope, ratios)
    errors = {
        Doubt.WIDE_ENVELOPE: np.linalg.norm((_LEAST_MMHG, rising_mmhg, _OF_WIDTH * width_mmhg)),
        Doubt.METHODS_DISAGREE: _OF_SPREAD * combined.spread_mmhg(outcomes),
        Doubt.FEW_BEATS: _OF_SWEEP_PER_BEAT * np.ptp(used_mmhg) / (len(used_mmhg) - 1),
        Doubt.NOISY_RIG: _NOISE_MMHG * oscillogram.unstepped.noise_mmhg / height_mmhg,
        Doubt.COARSE_RESOLUTION: _ROUNDING_MMHG * sampling.rounding_mmhg / height_mmhg,
        Doubt.SLOW_SAMPLING: _MMHG_PER_SAMPLE_S / sampling.rate_hz,
        Doubt.IRREGULAR_PULSE: _IRREGULAR_MMHG
        * rhythm.intervals_s.std()
        / rhythm.intervals_s.mean(),
        Doubt.WEAK_PULSE: _SMALL_PULSE_MMHG * (_AMPLE_PULSE_MMHG / height_mmhg - 1),
        Doubt.FLAT_ENVELOPE: play_mmhg - _USUAL_PLAY_OF_WIDTH * width_mmhg,
        Doubt.SHORT_SWEEP: 2 * unseen_mmhg,
    }
    return {source: max(float(mmhg), 0.0) for source, mmhg in errors.items()}


def _flanks_mmhg(envelope: Envelope, ratios: maa.Ratios) -> tuple[float, float]:
    """How far MAA's points move for a little play in its ratios, and lie beyond the sweep."""
    plays = (-_RATIO_PLAY, 0, _RATIO_PLAY)
    highs = [maa.falls_to_mmhg(envelope, ratios.systolic + each, above=True) for each in plays]
    # Diastolic lies near the top, where any envelope is flat.
    lows = [maa.falls_to_mmhg(envelope, ratios.diastolic + each / 2, above=False) for each in plays]
    unseen_mmhg = max(highs[1] - envelope.cuff_mmhg[-1], envelope.cuff_mmhg[0] - lows[1])
    return max(highs[0] - highs[2], lows[2] - lows[0]), unseen_mmhg
