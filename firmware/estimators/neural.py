"""Two small networks, trained on simulated patients, and what each is shown.

`neural` sees the shape of the envelope, and how the pulses' shape changes across it. Pressures
count from the envelope's centre, in units of its width, and so do its answers. It never sees how
high the pressure is, so it cannot guess a usual one. `neural-paper` is Skorobogatova et al.'s.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import leastsq

from firmware.doubts import Reason
from firmware.estimators.estimate import Estimate, Refusal, checked
from firmware.estimators.maa import falls_to_mmhg
from firmware.estimators.network import Network
from firmware.recording import Floats
from firmware.signal.conditioning import samples, trailing
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import TOO_FEW_PULSES

INPUTS = 28
EXACT_INPUTS = 2
"""The first few describe the sweep. The rest describe the arm, and differ from rig to rig."""

_LOW_SHARES = (0.75, 0.9, 0.82, 0.65, 0.55)  # the first of each marks a flank
_HIGH_SHARES = (0.6, 0.9, 0.8, 0.7, 0.5)
_GAUSSIAN_PLACES = np.linspace(-0.7, 0.75, 24)
_SHAPE_PLACES = np.array([-0.55, -0.35, -0.15, 0.15, 0.35, 0.55])
_FALL = samples(0.06)
_FEWEST_PULSES = 4
_PACE_S = 0.8

# Height, centre and log of width, for the lower bell and then the upper.
_TYPICAL = np.array([0.6, -0.3, -1.0, 0.6, 0.3, -0.7])
_PULL = 0.1  # towards the typical; many pairs of bells make nearly the same envelope
_PULLS_SLOPES = _PULL * np.eye(len(_TYPICAL))

UNFAMILIAR = Refusal(
    "These pulses are unlike any that the network was trained on. "
    "Keep still and try again, or choose another estimator.",
    Reason.UNUSUAL_PULSES,
)

_PAPER_PULSES = 9
PAPER_INPUTS, PAPER_HIDDEN = 3 * _PAPER_PULSES, (5, 2, 2, 2)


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
    cuff_mmhg, pulses = oscillogram.whole_pulses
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
    """The sweep's speed across the core, as how far it goes in a set time."""
    sweep, beats, core = oscillogram.sweep, oscillogram.beats, oscillogram.core
    behind_mmhg = np.interp(beats.time_s[core], sweep.time_s, trailing(sweep.cuff_mmhg, _PACE_S))
    return float(np.median(beats.cuff_mmhg[core] - behind_mmhg))


def _course(cuff_mmhg: Floats, measure: Floats, at_mmhg: Floats) -> Floats:
    """Only how a measure changes across the core, for a rig's filters shift its level."""
    steady = median_filter(np.log(np.maximum(measure, 1e-3)), 3, mode="nearest")
    smooth = Envelope.through(cuff_mmhg, steady)
    course = np.interp(at_mmhg, smooth.cuff_mmhg, smooth.amplitude_mmhg)
    return np.asarray(course - course.mean())


def two_gaussians(place: Floats, share: Floats) -> Floats:
    """For an envelope that is about 1 high, about 1 wide, and centred on 0."""

    def bells_at(bells: Floats) -> tuple[Floats, Floats]:
        """For each place and bell: how many widths away it is, and the share of its height."""
        widths = (place[:, None] - bells[1::3]) / np.exp(bells[2::3])
        return widths, np.exp(-0.5 * widths**2)

    def residuals(bells: Floats) -> Floats:
        fitted = bells_at(bells)[1] @ bells[::3]
        return np.concatenate((fitted - share, _PULL * (bells - _TYPICAL)))

    def slopes(bells: Floats) -> Floats:
        widths, bell = bells_at(bells)
        flank = bells[::3] * bell * widths
        by_each = np.dstack((bell, flank / np.exp(bells[2::3]), flank * widths))
        return np.vstack((by_each.reshape(len(place), len(bells)), _PULLS_SLOPES))

    return np.asarray(leastsq(residuals, _TYPICAL, Dfun=slopes, ftol=1e-4, full_output=True)[0])


def estimate(shown: Features | None, network: Network) -> Estimate | Refusal:
    """From a network whose outputs are SBP, DBP and, if it has a third, MAP."""
    if shown is None:
        return TOO_FEW_PULSES
    if not network.knows(shown.inputs):
        return UNFAMILIAR
    sbp, dbp, *mean = shown.to_mmhg(network.outputs(shown.inputs)).tolist()
    return checked(sbp=sbp, dbp=dbp, map=mean[0] if mean else None)


def paper_features(oscillogram: Oscillogram) -> Features | None:
    """Amplitude, time and cuff pressure. The paper does not say of which pulses.

    These are spread evenly over the envelope's core, by rising pressure. Amplitudes are shares of
    the greatest and times count from the first, so that neither depends on the rig. Pressures
    count from their mean, so that the answer moves with them.
    """
    beats = oscillogram.beats
    core = np.flatnonzero(oscillogram.core & oscillogram.sound)
    if not len(core):
        return None
    upwards = core[beats.cuff_mmhg[core].argsort()]
    nine = upwards[np.linspace(0, len(core) - 1, _PAPER_PULSES).round().astype(int)]
    shares = beats.amplitude_mmhg[nine] / oscillogram.envelope.height_mmhg
    times_s = beats.time_s[nine] - beats.time_s[nine].min()
    mean_mmhg = float(beats.cuff_mmhg[nine].mean())
    return Features(np.concatenate((shares, times_s, beats.cuff_mmhg[nine] - mean_mmhg)), mean_mmhg)
