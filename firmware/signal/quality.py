"""What the beats say besides pressure: the pulse rate, and how far they can be relied on."""

from enum import StrEnum
from statistics import median

import numpy as np
from numpy.typing import NDArray

from firmware.mode import Mode
from firmware.recording import Floats
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.outliers import jolted
from firmware.signal.steps import edge_mmhg, unstep
from firmware.signal.sweep import Sweep

WEAK_PULSE_MMHG = 0.6  # the weakest real arms give 0.8

_FAINTEST_PULSE_MMHG = 0.2
_PULSE_SKEW = 0.8  # of the slope; noise has none, and most arms give 0.9 to 2
_STEADY_CHANGE = 0.08
_STEADY_SCATTER = 0.06
_STEADY_BEATS = 5
_AGITATED_MMHG = 0.3  # RMS change in a tenth of a second

_IRREGULAR_CHANGE = 0.25  # from one interval to the next, as a share of the period
_IRREGULAR_SHARE = 0.15  # of all such changes; one ectopic beat makes three
_RESTLESS_CHANGE = 0.13  # the median change; a steady pulse gives 0.03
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
    edge = edge_mmhg(oscillogram.unstepped.mmhg)[feet[0] : feet[-1]]
    edge -= edge.mean()
    if (edge * edge) @ edge / len(edge) > _PULSE_SKEW * (edge @ edge / len(edge)) ** 1.5:
        return True
    changes = _interval_changes(oscillogram)
    return (
        len(changes) + 2 >= _STEADY_BEATS
        and median(changes.tolist()) < _STEADY_CHANGE
        and median(np.abs(_misses(oscillogram)).tolist()) < _STEADY_SCATTER
    )


def flags_without_pulse(sweep: Sweep) -> tuple[Flag, ...]:
    """A signal that is large and still shows no pulse is movement."""
    return (Flag.MOTION,) if edge_mmhg(unstep(sweep).mmhg).std() > _AGITATED_MMHG else ()


def heart_rate_bpm(oscillogram: Oscillogram) -> float:
    return 60 / float(median(_intervals_s(oscillogram).tolist() or [oscillogram.beats.period_s]))


def flags(oscillogram: Oscillogram) -> tuple[Flag, ...]:
    raised = {
        Flag.MOTION: _moved(oscillogram),
        Flag.IRREGULAR_PULSE: _irregular(oscillogram),
        Flag.WEAK_PULSE: oscillogram.envelope.height_mmhg < WEAK_PULSE_MMHG,
    }
    return tuple(flag for flag, is_raised in raised.items() if is_raised)


def _intervals_s(oscillogram: Oscillogram) -> Floats:
    """Between neighbouring clear beats."""
    beats = oscillogram.beats
    clear = np.flatnonzero(oscillogram.core & oscillogram.sound)
    intervals_s = np.diff(beats.time_s[clear])
    if not oscillogram.unstepped.steps:
        return np.asarray(intervals_s[np.diff(clear) == 1])
    # A valve step may hide a beat, so an interval across one counts for what is over whole periods.
    stepped = np.diff(oscillogram.unstepped.blanked.cumsum()[beats.foot[clear]]) > 0
    hidden = np.maximum(np.rint(intervals_s / beats.period_s) - 1, 0) * stepped
    return np.asarray((intervals_s - hidden * beats.period_s)[stepped | (np.diff(clear) == 1)])


def _interval_changes(oscillogram: Oscillogram) -> Floats:
    """From each interval to the next, as a share of the period. Breathing keeps these small."""
    return np.abs(np.diff(_intervals_s(oscillogram))) / oscillogram.beats.period_s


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


def _irregular(oscillogram: Oscillogram) -> bool:
    changes = _interval_changes(oscillogram)
    jumps = np.count_nonzero(changes > _IRREGULAR_CHANGE)
    restless = len(changes) >= 3 and median(changes.tolist()) > _RESTLESS_CHANGE
    return restless or bool(jumps >= max(2, _IRREGULAR_SHARE * len(changes)))


def _moved(oscillogram: Oscillogram) -> bool:
    seen = _judged(oscillogram)
    misses = _misses(oscillogram)
    return bool(
        np.count_nonzero(seen & jolted(oscillogram.beats)) >= _MOTION_JOLTS
        or np.count_nonzero(seen & ~oscillogram.sound) > _MOTION_REJECTED_SHARE * len(misses)
        or misses @ misses > _MOTION_SCATTER**2 * len(misses)
    )
