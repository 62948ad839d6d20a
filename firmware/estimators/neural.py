"""Small networks, trained on simulated patients, and what each is shown.

`neural` is two of them: one for envelopes of the usual width, and one for wide ones. Both see the
shape of the envelope, and how the pulses' shape changes across it. Pressures count from the
envelope's centre, in units of its width, and so do the answers. Neither sees how high the pressure
is, so neither can guess a usual one. `neural-paper` is Skorobogatova et al.'s.
"""

from dataclasses import astuple, dataclass, replace
from typing import Literal

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import leastsq

from firmware.doubts import Reason
from firmware.estimators.estimate import Estimate, Refusal, checked
from firmware.estimators.maa import falls_to_mmhg
from firmware.estimators.model import Fit, Network
from firmware.recording import Floats
from firmware.signal.conditioning import samples, trailing
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import TOO_FEW_PULSES

PAPER_HIDDEN = (5, 2, 2, 2)  # the paper's layers
EXACT_INPUTS = 2
"""The first few describe the sweep. The rest describe the arm, and differ from rig to rig."""

# Between these widths the wide network takes over. Two in three real envelopes are narrower.
_USUAL_MMHG, _WIDE_MMHG = 48.0, 60.0

# Stored models depend on all of these.
_LOW_SHARES = (0.75, 0.9, 0.82, 0.65, 0.55)  # the first of each marks a flank
_HIGH_SHARES = (0.6, 0.9, 0.8, 0.7, 0.5)
_GAUSSIAN_PLACES = np.linspace(-0.7, 0.75, 24)
_SHAPE_PLACES = np.array([-0.55, -0.35, -0.15, 0.15, 0.35, 0.55])
_EDGE, _PACE_S, _FEWEST_PULSES, _PAPER_PULSES = samples(0.06), 0.8, 4, 9
# Height, centre and log of width, for the lower bell and then the upper.
_TYPICAL = np.array([0.6, -0.3, -1.0, 0.6, 0.3, -0.7])
_PULL = 0.1  # towards the typical; many pairs of bells make nearly the same envelope
_PULLS_SLOPES = _PULL * np.eye(len(_TYPICAL))

UNFAMILIAR = Refusal(
    "These pulses are unlike any that the network was trained on. "
    "Keep still and try again, or choose another estimator.",
    Reason.UNUSUAL_PULSES,
)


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


def estimate(oscillogram: Oscillogram, fit: Fit) -> Estimate | Refusal:
    if (share := wide_share(oscillogram, fit)) == 0 or fit.wide_network is None:
        return answer(features(oscillogram), fit.network)
    wide = answer(wide_features(oscillogram), fit.wide_network)
    usual = answer(features(oscillogram), fit.network) if share < 1 else wide
    if isinstance(wide, Refusal) or isinstance(usual, Refusal):
        return wide
    sbp, dbp, mean = np.average((astuple(usual), astuple(wide)), 0, (1 - share, share)).tolist()
    return checked(sbp=sbp, dbp=dbp, map=mean)


def wide_share(oscillogram: Oscillogram, fit: Fit) -> float:
    """From 0 to 1: how far the envelope is too wide for fixed ratios and the usual network."""
    low, high = (flank[0] for flank in _flanks_mmhg(oscillogram.envelope))
    share = float(np.interp(high - low, (_USUAL_MMHG, _WIDE_MMHG), (0, 1)))
    return share if fit.wide_network else 0.0


def answer(shown: Features | None, network: Network) -> Estimate | Refusal:
    """From a network whose outputs are SBP, DBP and, if it has a third, MAP."""
    if shown is None:
        return TOO_FEW_PULSES
    if not network.knows(shown.inputs):
        return UNFAMILIAR
    sbp, dbp, *mean = shown.to_mmhg(network.outputs(shown.inputs)).tolist()
    return checked(sbp=sbp, dbp=dbp, map=mean[0] if mean else None)


def features(oscillogram: Oscillogram) -> Features | None:
    """None if too few pulses are whole."""
    if (outline := _outline(oscillogram)) is None:
        return None
    envelope, (fullness, fall, _) = oscillogram.envelope, _shapes(oscillogram)
    at_mmhg = outline.to_mmhg(_GAUSSIAN_PLACES)
    seen = (at_mmhg >= envelope.cuff_mmhg[0]) & (at_mmhg <= envelope.cuff_mmhg[-1])
    bells = two_gaussians(_GAUSSIAN_PLACES[seen], envelope.share_at(at_mmhg[seen]))
    courses = (_course(oscillogram, outline, each, "nearest") for each in (fullness, fall))
    return replace(outline, inputs=np.hstack((outline.inputs, bells, *courses)))


def wide_features(oscillogram: Oscillogram) -> Features | None:
    """Fullness falls from DBP to near SBP, alike in real and simulated arms, at any width."""
    if (outline := _outline(oscillogram)) is None:
        return None
    fullness, _, rise = _shapes(oscillogram)
    course = _course(oscillogram, outline, fullness, "mirror")  # the pump's stop spoils the last
    return replace(outline, inputs=np.hstack((outline.inputs, course, np.median(rise))))


def _outline(oscillogram: Oscillogram) -> Features | None:
    """The sweep's pace, the envelope's width, and where it is down to set shares of its height."""
    if len(oscillogram.whole_pulses[1]) < _FEWEST_PULSES:
        return None
    sweep, beats, core = oscillogram.sweep, oscillogram.beats, oscillogram.core
    (low, *lows), (high, *highs) = _flanks_mmhg(oscillogram.envelope)
    centre, width = (low + high) / 2, max(high - low, 1.0)
    behind_mmhg = np.interp(beats.time_s[core], sweep.time_s, trailing(sweep.cuff_mmhg, _PACE_S))
    pace = np.median(beats.cuff_mmhg[core] - behind_mmhg) / width
    places = (np.array(lows + highs) - centre) / width
    return Features(np.hstack((pace, np.log(width), places)), centre, width)


def _flanks_mmhg(envelope: Envelope) -> tuple[list[float], list[float]]:
    lows = [falls_to_mmhg(envelope, share, above=False) for share in _LOW_SHARES]
    return lows, [falls_to_mmhg(envelope, share, above=True) for share in _HIGH_SHARES]


def _shapes(oscillogram: Oscillogram) -> Floats:
    """The logarithms of each pulse's mean, steepest fall and steepest rise, over its height."""
    rows = []
    for pulse in oscillogram.whole_pulses[1]:
        edges, lowest = pulse[_EDGE:] - pulse[:-_EDGE], pulse.min()
        rows.append((pulse.mean() - lowest, -edges.min(), edges.max()) / (pulse.max() - lowest))
    return np.asarray(np.log(np.maximum(rows, 1e-3)).T)


def _course(
    oscillogram: Oscillogram, outline: Features, measure: Floats, ends: Literal["nearest", "mirror"]
) -> Floats:
    """Only how a measure changes across the core, for a rig's filters shift its level."""
    smooth = Envelope.through(oscillogram.whole_pulses[0], median_filter(measure, 3, mode=ends))
    course = np.interp(outline.to_mmhg(_SHAPE_PLACES), smooth.cuff_mmhg, smooth.amplitude_mmhg)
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
