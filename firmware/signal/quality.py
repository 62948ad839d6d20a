"""What the beats say besides pressure: whether they are a pulse, how sound, and how many."""

from enum import StrEnum
from statistics import median

import numpy as np

from firmware.doubts import Reason, Refusal
from firmware.mode import Mode
from firmware.recording import Floats
from firmware.signal.conditioning import Mask, samples
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.rhythm import PulseTiming
from firmware.signal.steps import edge_mmhg

WEAK_PULSE_MMHG = 0.6  # the weakest real arms give 0.8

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
TAPPING = Refusal(
    "Motion: the cuff pulsed steadily at every pressure, as no artery does, but as when it is "
    "tapped or shaken. Rest the arm and keep still.",
    Reason.MOTION,
)
TOO_FEW_PULSES = Refusal(
    "Too few clean pulses lie between diastolic and systolic. Keep still, or sweep more slowly.",
    Reason.TOO_FEW_PULSES,
)

_FAINTEST_PULSE_MMHG = 0.2
_PULSE_SKEW = 0.8  # of the slope; noise has none, and most arms give 0.9 to 2
_CHANCE_SKEW, _LEAST_SKEW = 1.8, 0.27  # over the root of their count, beats of noise stay below
_LEVELS_CHANCE = 1.45  # the skew of noise's level strays further than that of its slope
_STEADY_BEATS, _STEADY_CHANGE, _STEADY_SCATTER = 5, 0.08, 0.075  # no simulated noise is so steady

# Pulse plausibility, tuned on simulated tapping and on pulse pressures of up to 145.
_SOFTEST_MMHG = 20.0  # a cuff's stiffness grows with the root of its pressure plus this
_GROWN_FROM, _JUST_GROWN_FROM = 0.5, 0.65  # 30 real inflations began at 0.07 to 0.43
_QUIET_MMHG, _QUIET_SHARE = 50.0, 0.3  # so low, no artery that outlasts a sweep pulses so much
_OUTLASTING_MMHG, _OUTLASTING_SHARE = 60.0, 0.54  # past the peak; no real envelope is so high
_REGROWTH = 0.12  # of the height; more than breathing, less than taps that beat against a pulse
_TOP_MMHG, _LEVEL_SHARE, _NARROWED_TO = 55.0, 0.83, 0.87

_FEWEST_BEATS, _WIDEST_HOLE_MMHG = 4, 30.0  # a narrow pulse pressure would fit in such a hole
_MOTION_SCATTER = 0.2  # of the beats about the envelope, as a share of its height
_MOTION_SHIFTS = 2


class Flag(StrEnum):
    MOTION = "motion"
    IRREGULAR_PULSE = "irregular-pulse"
    WEAK_PULSE = "weak-pulse"


def has_pulse(oscillogram: Oscillogram) -> bool:
    """Noise has peaks too. But a pulse rises faster than it falls, is peaked, or keeps time."""
    feet = oscillogram.beats.foot[oscillogram.core]
    if len(feet) < 2 or oscillogram.envelope.height_mmhg < _FAINTEST_PULSE_MMHG:
        return False
    edge = edge_mmhg(oscillogram.unstepped.mmhg)
    if skew(edge[feet[0] : feet[-1]]) > _PULSE_SKEW:
        return True
    # One artefact can outweigh every pulse, so the beats also vote. Many need less of a margin.
    voters = oscillogram.beats.foot[oscillogram.core & oscillogram.sound]
    if len(voters) < _STEADY_BEATS:
        return False
    each = edge.take(voters[:, None] + np.arange(samples(oscillogram.beats.period_s)), mode="clip")
    levels = (each - each.mean(axis=1, keepdims=True)).cumsum(axis=1)
    usual_skew, peakedness = median(skew(each).tolist()), median(skew(levels).tolist())
    chance = max(_LEAST_SKEW, _CHANCE_SKEW / len(voters) ** 0.5)
    if usual_skew > chance or peakedness > _LEVELS_CHANCE * chance:
        return True
    if usual_skew < _LEAST_SKEW and np.median(np.abs(_residuals(oscillogram))) > _STEADY_SCATTER:
        return False
    changes = PulseTiming.of(oscillogram).changes.tolist()
    return len(changes) + 2 >= _STEADY_BEATS and median(changes) < _STEADY_CHANGE


def is_arterial(oscillogram: Oscillogram) -> bool:
    """Whether the pulses grew from small ones, and near the top still change in size or width.

    Steady tapping does neither. From diastolic to systolic the cuff clips each pulse more, so that
    it narrows: on real arms to about half of its width. Below and above, the width stays as it is.
    """
    envelope = oscillogram.envelope
    # A cuff stiffens as it fills, which alone makes one and the same tap seem to grow.
    volumes = envelope.amplitude_mmhg / np.sqrt(envelope.cuff_mmhg + _SOFTEST_MMHG)
    began_at = volumes[: volumes.argmax() + 1].min() / volumes.max()
    fading_mmhg = envelope.amplitude_mmhg[envelope.amplitude_mmhg.argmax() :]
    regrown = (fading_mmhg - np.minimum.accumulate(fading_mmhg)).max() > _REGROWTH * fading_mmhg[0]
    if began_at > _GROWN_FROM:
        return bool(began_at < _JUST_GROWN_FROM and not regrown and _narrows(oscillogram))
    top = volumes[envelope.cuff_mmhg > envelope.cuff_mmhg[-1] - _TOP_MMHG]
    levelled = len(top) < len(volumes) and top.min() > _LEVEL_SHARE * top.max()
    return not (regrown or levelled) or _narrows(oscillogram)


def is_tapping(oscillogram: Oscillogram) -> bool:
    """For pulses that had not faded at the top of the sweep."""
    envelope = oscillogram.envelope
    lowest_mmhg = envelope.cuff_mmhg[0]
    restless = lowest_mmhg < _QUIET_MMHG and envelope.share_at(lowest_mmhg) > _QUIET_SHARE
    return bool(restless and not is_arterial(oscillogram))


def outlasts_the_artery(oscillogram: Oscillogram) -> bool:
    envelope = oscillogram.envelope
    top_mmhg = envelope.cuff_mmhg[-1]
    far = top_mmhg > envelope.peak_cuff_mmhg + _OUTLASTING_MMHG
    return bool(far and envelope.share_at(top_mmhg) > _OUTLASTING_SHARE)


def _narrows(oscillogram: Oscillogram) -> bool:
    whole = np.flatnonzero(oscillogram.sound[:-1])
    down_mmhg = oscillogram.envelope.cuff_mmhg[-1] - oscillogram.beats.cuff_mmhg[whole]
    widths = oscillogram.widths(whole)
    upper = widths[down_mmhg < _TOP_MMHG / 2].tolist()
    lower = widths[(down_mmhg >= _TOP_MMHG / 2) & (down_mmhg < _TOP_MMHG)].tolist()
    return bool(upper and lower and median(upper) < _NARROWED_TO * median(lower))


def skew(values: Floats) -> Floats:
    """Along the last axis."""
    centred = values - values.mean(axis=-1, keepdims=True)
    squares = centred * centred
    return np.asarray((squares * centred).mean(axis=-1) / (squares.mean(axis=-1) + 1e-12) ** 1.5)


def flags(oscillogram: Oscillogram, rhythm: PulseTiming) -> tuple[Flag, ...]:
    raised = {
        Flag.MOTION: _moved(oscillogram, irregular=rhythm.irregular),
        Flag.IRREGULAR_PULSE: rhythm.irregular,
        Flag.WEAK_PULSE: oscillogram.envelope.height_mmhg < WEAK_PULSE_MMHG,
    }
    return tuple(flag for flag, is_raised in raised.items() if is_raised)


def _judged(oscillogram: Oscillogram) -> Mask:
    """The core's beats, less those that a step of the valve excuses."""
    if oscillogram.mode is Mode.STEP:
        return oscillogram.core & ~oscillogram.beats.blanked
    return oscillogram.core


def _residuals(oscillogram: Oscillogram) -> Floats:
    """How far each beat of the core is from the envelope, as a share of its height."""
    beats, envelope = oscillogram.beats, oscillogram.envelope
    shares = beats.amplitude_mmhg / envelope.height_mmhg
    return (shares - envelope.share_at(beats.cuff_mmhg))[_judged(oscillogram)]


def baseline_moved(oscillogram: Oscillogram) -> bool:
    """Whether the cuff's level jumped about under the core, which no noise makes it do."""
    trends = oscillogram.beats.trend_mmhg_per_s[_judged(oscillogram) & oscillogram.jolted]
    # At either end of a sweep two beats share one trend, and so one shift.
    return len(set(trends.tolist())) >= _MOTION_SHIFTS


def _moved(oscillogram: Oscillogram, *, irregular: bool) -> bool:
    residuals = _residuals(oscillogram)
    if irregular:  # an early beat is a weak one
        residuals = np.maximum(residuals, 0)
    scattered = residuals @ residuals > _MOTION_SCATTER**2 * len(residuals)
    return bool(scattered or baseline_moved(oscillogram))


def has_enough_beats(oscillogram: Oscillogram) -> bool:
    """Whether sound beats cover the core, with no wide hole in it or beside it."""
    upwards = oscillogram.beats.cuff_mmhg.argsort()
    upwards = upwards[oscillogram.sound[upwards]]
    if len(core := np.flatnonzero(oscillogram.core[upwards])) < _FEWEST_BEATS:
        return False
    with_flanks = upwards[max(core[0] - 1, 0) : core[-1] + 2]
    return bool(np.diff(oscillogram.beats.cuff_mmhg[with_flanks]).max() <= _WIDEST_HOLE_MMHG)
