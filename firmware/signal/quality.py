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
TOO_FEW_PULSES = Refusal(
    "Too few clean pulses lie between diastolic and systolic. Keep still, or sweep more slowly.",
    Reason.TOO_FEW_PULSES,
)

_FAINTEST_PULSE_MMHG = 0.2
_PULSE_SKEW = 0.8  # of the slope; noise has none, and most arms give 0.9 to 2
_CHANCE_SKEW, _LEAST_SKEW = 1.8, 0.27  # over the root of their count, beats of noise stay below
_STEADY_BEATS, _STEADY_CHANGE, _STEADY_SCATTER = 5, 0.08, 0.075  # no simulated noise is so steady

_FEWEST_BEATS, _WIDEST_HOLE_MMHG = 4, 30.0  # a narrow pulse pressure would fit in such a hole
_MOTION_SCATTER = 0.2  # of the beats about the envelope, as a share of its height
_MOTION_SHIFTS = 2


class Flag(StrEnum):
    MOTION = "motion"
    IRREGULAR_PULSE = "irregular-pulse"
    WEAK_PULSE = "weak-pulse"


def has_pulse(oscillogram: Oscillogram) -> bool:
    """Noise has peaks too. But a pulse rises faster than it falls or, failing that, keeps time."""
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
    usual_skew = median(skew(each).tolist())
    if usual_skew > max(_LEAST_SKEW, _CHANCE_SKEW / len(voters) ** 0.5):
        return True
    if (
        usual_skew < _LEAST_SKEW
        and median(np.abs(_residuals(oscillogram)).tolist()) > _STEADY_SCATTER
    ):
        return False
    changes = PulseTiming.of(oscillogram).changes.tolist()
    return len(changes) + 2 >= _STEADY_BEATS and median(changes) < _STEADY_CHANGE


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
