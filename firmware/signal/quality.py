"""What the beats say besides pressure: whether they are a pulse, and how sound a one."""

from enum import StrEnum
from statistics import median

import numpy as np
from numpy.typing import NDArray

from firmware.mode import Mode
from firmware.recording import Floats
from firmware.signal.conditioning import samples
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.rhythm import Rhythm
from firmware.signal.slopes import edge_mmhg

WEAK_PULSE_MMHG = 0.6  # the weakest real arms give 0.8

_FAINTEST_PULSE_MMHG = 0.2
_PULSE_SKEW = 0.8  # of the slope; noise has none, and most arms give 0.9 to 2
_CHANCE_SKEW, _LEAST_SKEW = 1.8, 0.27  # over the root of their count, beats of noise stay below
_STEADY_CHANGE = 0.08
_STEADY_SCATTER = 0.075
_STEADY_BEATS = 5

_MOTION_SCATTER = 0.2  # of the beats about the envelope, as a share of its height
_MOTION_REJECTED_SHARE = 0.25
_MOTION_JOLTS = 2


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
    # One jolt can outweigh every pulse, so the beats also vote. Many need less of a margin.
    voters = oscillogram.beats.foot[oscillogram.core & oscillogram.sound]
    if len(voters) < _STEADY_BEATS:
        return False
    each = edge.take(voters[:, None] + np.arange(samples(oscillogram.beats.period_s)), mode="clip")
    usual_skew = median(skew(each).tolist())
    if usual_skew > max(_LEAST_SKEW, _CHANCE_SKEW / len(voters) ** 0.5):
        return True
    if usual_skew < _LEAST_SKEW and median(np.abs(_misses(oscillogram)).tolist()) > _STEADY_SCATTER:
        return False
    changes = Rhythm.of(oscillogram).changes.tolist()
    return len(changes) + 2 >= _STEADY_BEATS and median(changes) < _STEADY_CHANGE


def skew(values: Floats) -> Floats:
    """Along the last axis."""
    centred = values - values.mean(axis=-1, keepdims=True)
    squares = centred * centred
    return np.asarray((squares * centred).mean(axis=-1) / (squares.mean(axis=-1) + 1e-12) ** 1.5)


def flags(oscillogram: Oscillogram, rhythm: Rhythm) -> tuple[Flag, ...]:
    raised = {
        Flag.MOTION: _moved(oscillogram, irregular=rhythm.irregular),
        Flag.IRREGULAR_PULSE: rhythm.irregular,
        Flag.WEAK_PULSE: oscillogram.envelope.height_mmhg < WEAK_PULSE_MMHG,
    }
    return tuple(flag for flag, is_raised in raised.items() if is_raised)


def _judged(oscillogram: Oscillogram) -> NDArray[np.bool_]:
    """The beats of the hump, less those that a step of the valve excuses."""
    if oscillogram.mode is Mode.STEP:
        return oscillogram.core & ~oscillogram.beats.blanked
    return oscillogram.core


def _misses(oscillogram: Oscillogram) -> Floats:
    """How far each beat of the hump is from the envelope, as a share of its height."""
    beats, envelope = oscillogram.beats, oscillogram.envelope
    shares = beats.amplitude_mmhg / envelope.height_mmhg
    return (shares - envelope.share_at(beats.cuff_mmhg))[_judged(oscillogram)]


def lurched(oscillogram: Oscillogram) -> bool:
    """Whether the cuff's level jumped about under the hump, which no noise makes it do."""
    trends = oscillogram.beats.trend_mmhg_per_s[_judged(oscillogram) & oscillogram.jolted]
    # At either end of a sweep two beats share one trend, and so one jolt.
    return len(set(trends.tolist())) >= _MOTION_JOLTS


def _moved(oscillogram: Oscillogram, *, irregular: bool) -> bool:
    missed, left_out = _misses(oscillogram), ~oscillogram.sound[_judged(oscillogram)]
    count = len(missed)
    if irregular:  # an early beat is a weak one
        missed, left_out = missed[missed > 0], left_out[missed > 0]
    if oscillogram.mode is Mode.STEP:  # a step can hide in an upstroke, and spoil that one beat
        missed = np.sort(np.abs(missed))[:-1]
    return bool(
        lurched(oscillogram)
        or np.count_nonzero(left_out) > _MOTION_REJECTED_SHARE * count
        or missed @ missed > _MOTION_SCATTER**2 * count
    )
