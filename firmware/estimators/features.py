"""What the network is shown: the shape of the envelope, and how the pulses' shape changes.

Pressures are counted from the centre of the envelope's hump, in units of its width, and so are
the network's answers. It never sees how high the pressure is, so it cannot guess a usual one.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from firmware.estimators.gaussians import two_gaussians
from firmware.estimators.maa import falls_to_mmhg
from firmware.recording import Floats
from firmware.signal.conditioning import samples, trailing
from firmware.signal.contours import whole_pulses
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram

INPUTS = 28
EXACT_INPUTS = 2
"""The first few describe the sweep. The rest describe the arm, and differ from rig to rig."""

_LOW_SHARES = (0.75, 0.9, 0.82, 0.65, 0.55)  # the first of each marks a side of the hump
_HIGH_SHARES = (0.6, 0.9, 0.8, 0.7, 0.5)
_GAUSSIAN_PLACES = np.linspace(-0.7, 0.75, 24)
_SHAPE_PLACES = np.array([-0.55, -0.35, -0.15, 0.15, 0.35, 0.55])
_FALL = samples(0.06)
_FEWEST_PULSES = 4
_PACE_S = 0.8


@dataclass(frozen=True, slots=True, eq=False)
class Features:
    """A network's inputs, and the scale on which it answers."""

    inputs: Floats
    centre_mmhg: float
    width_mmhg: float = 1.0

    def to_mmhg(self, outputs: Floats) -> Floats:
        return self.centre_mmhg + self.width_mmhg * outputs

    def to_outputs(self, mmhg: Floats) -> Floats:
        return (mmhg - self.centre_mmhg) / self.width_mmhg


def features(oscillogram: Oscillogram) -> Features | None:
    """None if too few pulses are whole."""
    cuff_mmhg, pulses = whole_pulses(oscillogram)
    if len(pulses) < _FEWEST_PULSES:
        return None
    envelope = oscillogram.envelope
    low, *lows = (falls_to_mmhg(envelope, share, above=False) for share in _LOW_SHARES)
    high, *highs = (falls_to_mmhg(envelope, share, above=True) for share in _HIGH_SHARES)
    centre, width = (low + high) / 2, max(high - low, 1.0)

    at_mmhg = centre + width * _GAUSSIAN_PLACES
    seen = (at_mmhg >= envelope.cuff_mmhg[0]) & (at_mmhg <= envelope.cuff_mmhg[-1])
    fullness, steepest_fall = np.transpose([_fullness_and_steepest_fall(each) for each in pulses])
    inputs = (
        [_pace_mmhg(oscillogram) / width, np.log(width)],
        (np.array(lows + highs) - centre) / width,
        two_gaussians(_GAUSSIAN_PLACES[seen], envelope.share_at(at_mmhg[seen])),
        _course(cuff_mmhg, fullness, centre + width * _SHAPE_PLACES),
        _course(cuff_mmhg, steepest_fall, centre + width * _SHAPE_PLACES),
    )
    return Features(np.concatenate(inputs), centre, width)


def _fullness_and_steepest_fall(pulse: Floats) -> tuple[float, float]:
    """As shares of its height."""
    lowest = pulse.min()
    height, mean = pulse.max() - lowest, pulse.sum() / len(pulse)
    return (mean - lowest) / height, (pulse[:-_FALL] - pulse[_FALL:]).max() / height


def _pace_mmhg(oscillogram: Oscillogram) -> float:
    """The sweep's speed across the hump, as how far it goes in a set time."""
    sweep, beats, core = oscillogram.sweep, oscillogram.beats, oscillogram.core
    behind_mmhg = np.interp(beats.time_s[core], sweep.time_s, trailing(sweep.cuff_mmhg, _PACE_S))
    return float(np.median(beats.cuff_mmhg[core] - behind_mmhg))


def _course(cuff_mmhg: Floats, measure: Floats, at_mmhg: Floats) -> Floats:
    """Only how a measure changes across the hump, for a rig's filters shift its level."""
    steady = median_filter(np.log(np.maximum(measure, 1e-3)), 3, mode="nearest")
    smooth = Envelope.through(cuff_mmhg, steady)
    course = np.interp(at_mmhg, smooth.cuff_mmhg, smooth.amplitude_mmhg)
    return np.asarray(course - course.mean())
