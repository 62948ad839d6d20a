"""Finds each heartbeat in a sweep by its upstroke, measures it, and picks out the outliers.

Only the upstroke is measured. It is over in a fifth of a second, so a wandering baseline has
little time to distort it, and a beat is known long before the next one begins.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ, MIN_CUFF_MMHG, Indices, Mask, samples
from firmware.signal.steps import Unstepped, peaks
from firmware.signal.sweep import Sweep

_LONGEST_PERIOD = samples(60 / 30)  # the slowest heart that is read
_RIVALS = samples(1.6)  # reaches from a dicrotic wave back to its beat
_ECHO_SHARE = 0.55  # a dicrotic wave is less steep than this share of its beat
_REFRACTORY_PERIODS = 0.6  # past the dicrotic wave
_LONGEST_LEAD = samples(0.2)  # from the foot to the steepest point
_LONGEST_TAIL = samples(0.28)  # from there to the peak

_MIN_LIKENESS = 0.5
_NEIGHBOURS, _MOST_OF_NEIGHBOURS, _LEAST_OF_NEIGHBOURS = 5, 1.6, 0.5
_SLACK_OF_LARGEST = 0.1  # small pulses scatter widely and do no harm
_NARROWEST_SD_MMHG = 20.0  # of a real envelope, taken as a Gaussian
_TREND_NEIGHBOURS, _SHIFT_MMHG = 9, 2.0  # a baseline that shifts by this in a beat is an artefact
_SHIFT_OF_PULSE = 0.7  # a small cuff makes more of the pulses, and of all else


@dataclass(frozen=True, slots=True, eq=False)
class Beats:
    """The pulses of one sweep, in order of time, as columns."""

    period_s: float
    """The typical interval."""
    time_s: Floats
    """At the steepest point of the upstroke."""
    cuff_mmhg: Floats
    amplitude_mmhg: Floats
    foot: Indices
    """Where in the sweep's samples each pulse begins."""
    trend_mmhg_per_s: Floats
    likeness: Floats
    """Correlation with the sweep's mean upstroke: 1 for a perfect match."""
    blanked: Mask
    """Whether a valve step fell on the pulse."""

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def misshapen(self) -> Mask:
        return self.likeness <= _MIN_LIKENESS


def find_beats(sweep: Sweep, unstepped: Unstepped) -> Beats | None:
    """The beats of a sweep, or None if it shows no rhythm."""
    signal, steepness = unstepped.mmhg, unstepped.steepness_mmhg
    period = _period(steepness, unstepped.rises)
    if period is None or len(signal) < 2 * period:
        return None

    lead = min(_LONGEST_LEAD, round(0.35 * period))
    tail = min(_LONGEST_TAIL, round(0.45 * period))
    upstrokes = peaks(steepness, _REFRACTORY_PERIODS * period)
    upstrokes = upstrokes[(upstrokes >= lead) & (upstrokes < len(signal) - tail)]
    if len(upstrokes) < 2:
        return None

    offsets = np.arange(-lead, tail + 1)
    windows = upstrokes[:, None] + offsets
    trend = _trend_per_sample(signal, upstrokes, period)
    pulses = signal[windows] - trend[:, None] * offsets
    amplitude_mmhg = pulses[:, lead:].max(axis=1) - pulses[:, :lead].min(axis=1)
    return Beats(
        period_s=period / GRID_HZ,
        time_s=sweep.start_s + upstrokes / GRID_HZ,
        cuff_mmhg=sweep.cuff_mmhg[upstrokes],
        amplitude_mmhg=amplitude_mmhg,
        foot=upstrokes - lead + pulses[:, :lead].argmin(axis=1),
        trend_mmhg_per_s=trend * GRID_HZ,
        likeness=_likeness(pulses, amplitude_mmhg),
        blanked=np.asarray(unstepped.blanked[windows].any(axis=1)),
    )


def _period(steepness: Floats, rises: Indices) -> int | None:
    """The median interval between dominant upstrokes, giving most weight to the clearest."""
    at = rises[steepness[rises] >= _ECHO_SHARE * maximum_filter1d(steepness, _RIVALS)[rises]]
    if len(at) < 3:
        return None
    intervals = at[1:] - at[:-1]
    order = intervals.argsort(kind="stable")
    clarity = _capped(np.minimum(steepness[at[1:]], steepness[at[:-1]]))
    weight = (clarity[order] ** 2).cumsum()
    period = int(intervals[order[weight.searchsorted(weight[-1] / 2)]])
    return period if period <= _LONGEST_PERIOD else None


def _trend_per_sample(signal: Floats, at: Indices, period: int) -> Floats:
    """The slope between the means of the periods before and after, in which pulses cancel."""
    total = np.concatenate(([0.0], signal.cumsum()))
    centre = np.minimum(np.maximum(at, period), len(signal) - period)
    before, after = total[centre] - total[centre - period], total[centre + period] - total[centre]
    return np.asarray((after - before) / period**2)


def _likeness(pulses: Floats, amplitude_mmhg: Floats) -> Floats:
    slopes = pulses[:, 2:] - pulses[:, :-2]
    shapes = slopes / np.sqrt((slopes * slopes).sum(axis=1, keepdims=True) + 1e-12)
    template = _capped(amplitude_mmhg) @ shapes
    return np.asarray(shapes @ template / np.sqrt(template @ template + 1e-12))


def _capped(weights: Floats) -> Floats:
    """Weights in which the top fifth count alike, so that no artefact outvotes the pulses."""
    return np.asarray(np.minimum(weights, np.sort(weights)[4 * (len(weights) - 1) // 5]))


def baseline_shifts(beats: Beats) -> Mask:
    """The beats under which the cuff's level left its trend, as when an arm moves."""
    steady = median_filter(beats.trend_mmhg_per_s, _TREND_NEIGHBOURS, mode="reflect")
    large_mmhg = np.sort(beats.amplitude_mmhg)[2 * len(beats) // 3]
    shift_mmhg = np.abs(beats.trend_mmhg_per_s - steady) * beats.period_s
    return np.asarray(shift_mmhg > max(_SHIFT_MMHG, _SHIFT_OF_PULSE * large_mmhg))


def sound(beats: Beats, shifted: Mask) -> Mask:
    """The beats that look like pulses, on a steady baseline, in keeping with their neighbours."""
    kept = (beats.cuff_mmhg > MIN_CUFF_MMHG) & ~(beats.misshapen | beats.blanked | shifted)
    amplitude = beats.amplitude_mmhg[kept]
    if len(amplitude) >= _NEIGHBOURS:
        usual = median_filter(amplitude, _NEIGHBOURS, mode="mirror")
        slack = _SLACK_OF_LARGEST * usual.max()
        # On a fast sweep the top beat's neighbours are already well down the flanks.
        apart = np.abs(beats.trend_mmhg_per_s[kept]) * beats.period_s / _NARROWEST_SD_MMHG
        top = usual * np.exp(np.minimum(apart, 1.5) ** 2 / 2)
        too_large = amplitude > _MOST_OF_NEIGHBOURS * top + slack
        too_small = amplitude < _LEAST_OF_NEIGHBOURS * usual - slack
        kept[kept] = ~(too_large | too_small)
    return kept
