"""The pulse's rate and regularity, from every beat that shows.

The envelope wants only the full beats. The rhythm also needs the early, weak ones, or a heart
that has one after every full beat would seem steady at half its rate.
"""

from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np
from scipy.ndimage import maximum_filter1d

from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ, Indices, samples
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.steps import Unstepped

_CLEAR_SHARE = 0.3  # of the envelope's height; smaller pulses are too easily missed
_WEAKEST_SHARE = 0.25  # of the steepness of the full beats nearby
_LATEST_ECHO = samples(0.42)  # a dicrotic wave follows its upstroke sooner than this
_STEEPEST_ECHO = 0.7
_PATTERN_SHARE = 0.3  # weak beats for each full one; fewer, in a steady pulse, are stray bumps
_STEP_REACH = samples(0.5)  # around a step, an upstroke may be only the stump of one
_OVER_NOISE = 4.0  # in SDs; the steepest of a second's noise is about 3
_HARMLESS_NOISE_SHARE, _BLUR_S_OF_NOISE = 0.03, 1.0  # as a share of the largest pulse

# Changes from one interval to the next, as shares of the mean.
_JUMP = 0.25  # chosen, like the next two, on the VitalDB Arrhythmia Database
_JUMPS_SHARE = 0.12  # of all the changes; one ectopic beat makes three
_RESTLESS_CHANGE = 0.09  # the median; a steady pulse gives 0.03, and fibrillation 0.13 to 0.3


@dataclass(frozen=True, eq=False)
class PulseTiming:
    intervals_s: Floats
    """Between neighbouring clear beats, in order. There is at least one."""
    usual_s: float
    """The median while the pressures were read."""
    blur_s: float = 0.0
    """How much of a change in the interval noise and slow sampling could account for."""
    counted_s: float | None = None
    """The mean interval from a count of the upstrokes, where steps leave few intervals whole."""

    @classmethod
    def of(cls, oscillogram: Oscillogram) -> "PulseTiming":
        beats, envelope, unstepped = oscillogram.beats, oscillogram.envelope, oscillogram.unstepped
        noise_floor_mmhg = _OVER_NOISE * unstepped.noise_mmhg
        least_mmhg = max(_CLEAR_SHARE * envelope.height_mmhg, 2 * noise_floor_mmhg)
        clear = oscillogram.core | (oscillogram.sound & (beats.amplitude_mmhg > least_mmhg))
        clear &= ~beats.blanked
        if np.count_nonzero(clear) < 2:
            return cls(np.array([beats.period_s]), beats.period_s)
        upstrokes = np.rint((beats.time_s - oscillogram.sweep.start_s) * GRID_HZ).astype(np.intp)
        first, *_, last = np.flatnonzero(clear).tolist()
        full = upstrokes[first : last + 1][~beats.blanked[first : last + 1]]
        spoiled = upstrokes[(~clear | beats.misshapen | oscillogram.jolted) & ~beats.blanked]
        blur_s = _blur_s(oscillogram)
        core = upstrokes[clear & oscillogram.core]
        usual_s = median(_intervals_s(oscillogram, core, spoiled).tolist())
        weak, counted_s = _weak_beats(full, unstepped, noise_floor_mmhg), None
        if unstepped.steps:
            counted_s = np.diff(np.union1d(full, weak[~unstepped.blanked[weak]])).mean() / GRID_HZ
            weak = weak[~maximum_filter1d(unstepped.blanked, _STEP_REACH)[weak]]
        plain = cls(_intervals_s(oscillogram, full, spoiled), usual_s, blur_s, counted_s)
        if len(weak) < (1 if plain.irregular else max(2, _PATTERN_SHARE * len(full))):
            return plain
        intervals_s = _intervals_s(oscillogram, np.union1d(full, weak), spoiled)
        return cls(intervals_s, median(intervals_s.tolist()), blur_s, counted_s)

    @property
    def changes(self) -> Floats:
        """From each interval to the next, as a share of the mean. Breathing keeps these small."""
        return np.asarray(np.abs(np.diff(self.intervals_s)) / self.intervals_s.mean())

    @cached_property
    def irregular(self) -> bool:
        changes = (self.changes - self.blur_s / self.intervals_s.mean()).tolist()
        restless = len(changes) >= 3 and median(changes) > _RESTLESS_CHANGE
        jumps = sum(change > _JUMP for change in changes)
        return restless or jumps >= max(2, _JUMPS_SHARE * len(changes))

    @property
    def rate_bpm(self) -> float:
        """The usual interval shrugs off a missed beat, but only the mean suits an uneven pulse."""
        mean_s = float(self.counted_s or self.intervals_s.mean())
        return 60 / (mean_s if self.irregular else self.usual_s)


def _blur_s(oscillogram: Oscillogram) -> float:
    raw, noise = oscillogram.raw, oscillogram.unstepped.noise_mmhg
    sample_s = float(raw.time_s[-1] - raw.time_s[0]) / len(raw.time_s) if raw else 0.0
    noise_share = max(noise / oscillogram.envelope.height_mmhg - _HARMLESS_NOISE_SHARE, 0)
    return sample_s / 2 + _BLUR_S_OF_NOISE * noise_share


def _intervals_s(oscillogram: Oscillogram, upstrokes: Indices, spoiled: Indices) -> Floats:
    """Between upstrokes, which count the sweep's samples, less those next to a spoiled one."""
    period_s, unstepped = oscillogram.beats.period_s, oscillogram.unstepped
    intervals_s = np.diff(upstrokes) / GRID_HZ
    if unstepped.steps:
        # A step may hide a beat, so an interval across one counts for what is over whole periods.
        stepped = np.diff(unstepped.blanked.cumsum()[upstrokes]) > 0
        intervals_s -= period_s * np.maximum(np.rint(intervals_s / period_s) - 1, 0) * stepped
    clear = spoiled.searchsorted(upstrokes[:-1]) == spoiled.searchsorted(upstrokes[1:], "right")
    return np.asarray(intervals_s[clear] if clear.any() else [period_s])


def _weak_beats(full: Indices, unstepped: Unstepped, noise_floor_mmhg: float) -> Indices:
    """The upstrokes between the full ones that are neither noise nor a dicrotic wave."""
    steepness, rises = unstepped.steepness_mmhg, unstepped.rises
    found = rises[(rises > full[0]) & (rises < full[-1])]
    shares = steepness[found] / np.interp(found, full, steepness[full])
    since = found - full[full.searchsorted(found, "right") - 1]
    least_share = np.where(since < _LATEST_ECHO, _STEEPEST_ECHO, _WEAKEST_SHARE)
    beats = (since > 0) & (shares > least_share) & (steepness[found] > noise_floor_mmhg)
    return np.asarray(found[beats])
