"""Pulse harmonics (Abolarin): each pulse as a constant and four harmonics.

MAP is where one of those eight parameters is greatest. SBP and DBP are where it changes most
abruptly, in a region on either side.
"""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import median_filter
from scipy.signal import butter, find_peaks, sosfiltfilt

from firmware.estimators.estimate import Estimate, Refusal, in_the_artery
from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ
from firmware.signal.ecg import NO_ECG, r_peaks_in_sweep_s
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import SHORT_OF_DIASTOLIC, SHORT_OF_SYSTOLIC, TOO_FEW_PULSES

PARAMETERS = ("dc", "a0", "a1", "a2", "a3", "phi1", "phi2", "phi3")

_ORDERS = np.arange(1, 5)  # as in the thesis
_FEWEST_PULSES = 5
_PEAKS = 3  # as in the thesis
# From MAP. The thesis takes thirds of the pulse count, which move with the inflation pressure.
_SYSTOLIC_REGION_OF_MAP = (0.2, 0.65)  # the pulse pressure grows with the mean
_DIASTOLIC_REGION_MMHG = (-40.0, -3.0)

_BAND = butter(2, (0.5, 25.0), "bandpass", fs=GRID_HZ, output="sos")  # section 3.4

_SPIKE_OF_LARGEST = 1.5  # the thesis has 3.5 mmHg, which is a normal pulse in other cuffs
_NEIGHBOURS = 3  # on each side
_MOST_SDS = 2.5
_SLACK_OF_LARGEST = 0.15  # breathing alone moves a pulse nearly this much


class Baseline(StrEnum):
    """The ways to take the sweep out from under the pulses (section 3.4)."""

    PER_PULSE = "per-pulse"
    """A line under each pulse, from foot to foot."""
    R_PEAKS = "r-peaks"
    """A smooth curve through the pressure at each R peak."""
    BAND_PASS = "band-pass"


class Repair(StrEnum):
    RESCALE = "rescale"
    """Scale the pulse to the trend of its neighbours."""
    REPLACE = "replace"
    """Take a good pulse of like length from the same side of the peak, and scale that."""


CHOICES = (PARAMETERS, tuple(Baseline), tuple(Repair))


@dataclass(frozen=True, slots=True)
class Variant:
    parameter: str = "a0"
    baseline: Baseline = Baseline.PER_PULSE
    repair: Repair = Repair.RESCALE

    @classmethod
    def named(cls, name: str) -> "Variant":
        """From a name such as `harmonic:a1:band-pass`. The choices may come in any order."""
        words = name.split(":")
        return cls(
            next((each for each in PARAMETERS if each in words), USUAL.parameter),
            next((each for each in Baseline if each in words), USUAL.baseline),
            next((each for each in Repair if each in words), USUAL.repair),
        )


USUAL = Variant()


def estimate(oscillogram: Oscillogram, variant: Variant = USUAL) -> Estimate | Refusal:
    table = parameters(oscillogram, variant)
    if isinstance(table, Refusal):
        return table
    cuff_mmhg, values = table["cuff_mmhg"], table[variant.parameter]
    if variant.parameter.startswith("phi"):
        values = np.unwrap(values)
    smooth = Envelope.through(cuff_mmhg, values)
    in_core = oscillogram.envelope.share_at(smooth.cuff_mmhg) > 0.5
    mean_mmhg = smooth.cuff_mmhg[np.where(in_core, smooth.amplitude_mmhg, -np.inf).argmax()]

    from_mean_mmhg = smooth.cuff_mmhg - mean_mmhg
    change = np.abs(np.gradient(smooth.amplitude_mmhg))
    above = _most_abrupt(from_mean_mmhg, change, *np.multiply(_SYSTOLIC_REGION_OF_MAP, mean_mmhg))
    below = _most_abrupt(from_mean_mmhg, change, *_DIASTOLIC_REGION_MMHG)
    if above is None or below is None:
        return SHORT_OF_SYSTOLIC if above is None else SHORT_OF_DIASTOLIC
    return in_the_artery(oscillogram, sbp=mean_mmhg + above, dbp=mean_mmhg + below, map=mean_mmhg)


def parameters(oscillogram: Oscillogram, variant: Variant = USUAL) -> dict[str, Floats] | Refusal:
    """`cuff_mmhg` and the eight parameters, with a value for each pulse in order of time."""
    wave = oscillations_mmhg(oscillogram, variant.baseline)
    if wave is None:
        return NO_ECG
    sound = np.flatnonzero(oscillogram.sound[:-1])
    if len(sound) < _FEWEST_PULSES:
        return TOO_FEW_PULSES
    first, end = sound[0], sound[-1] + 1
    feet = oscillogram.beats.foot[first : end + 1]
    pulses = [wave[start : max(stop, start + 2)] for start, stop in pairwise(feet)]
    pulses = repaired(pulses, ~oscillogram.sound[first:end], variant.repair)
    columns = np.array([fit_pulse(pulse) for pulse in pulses]).T
    return {
        "cuff_mmhg": oscillogram.beats.cuff_mmhg[first:end],
        **dict(zip(PARAMETERS, columns, strict=True)),
    }


def fit_pulse(pulse: Floats) -> Floats:
    """The eight parameters of one period. Time counts from where the fundamental's phase is 0."""
    angles = np.outer(np.linspace(0, 2 * np.pi, len(pulse), endpoint=False), _ORDERS)
    basis = np.column_stack((np.ones(len(pulse)), np.sin(angles), np.cos(angles)))
    weights = np.linalg.lstsq(basis, pulse, rcond=None)[0]
    sines, cosines = np.split(weights[1:], 2)
    phasors = sines + 1j * cosines
    phases = np.angle(phasors * np.exp(-1j * _ORDERS * np.angle(phasors[0])))
    return np.concatenate((weights[:1], np.abs(phasors), phases[1:]))


def _most_abrupt(at_mmhg: Floats, change: Floats, low: float, high: float) -> float | None:
    """The mean place of the most prominent peaks, each counted by its prominence."""
    inside = (at_mmhg >= low) & (at_mmhg <= high)
    peaks, found = find_peaks(np.pad(change[inside], 1), prominence=0)
    if not len(peaks):
        return None
    best = found["prominences"].argsort()[-_PEAKS:]
    return float(np.average(at_mmhg[inside][peaks[best] - 1], weights=found["prominences"][best]))


def oscillations_mmhg(oscillogram: Oscillogram, baseline: Baseline) -> Floats | None:
    """A value for each sample of the sweep. None if it takes an ECG, and there is none."""
    time_s, signal = oscillogram.sweep.time_s, oscillogram.unstepped.mmhg
    if baseline is Baseline.BAND_PASS:
        return np.asarray(sosfiltfilt(_BAND, signal))
    if baseline is Baseline.PER_PULSE:
        feet = np.unique(oscillogram.beats.foot)
        return np.asarray(signal - np.interp(time_s, time_s[feet], signal[feet]))
    r_peaks_s = r_peaks_in_sweep_s(oscillogram)
    if not len(r_peaks_s):
        return None
    through_r_peaks = PchipInterpolator(r_peaks_s, np.interp(r_peaks_s, time_s, signal))
    return np.asarray(signal - through_r_peaks(time_s))


def outlying(heights: Floats) -> NDArray[np.bool_]:
    """Spikes, pulses far from their neighbours, and pulses that go against the slope."""
    largest = median_filter(heights, 2 * _NEIGHBOURS - 1, mode="mirror").max()
    slack = _SLACK_OF_LARGEST * largest
    padded = np.pad(heights, _NEIGHBOURS, mode="reflect")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    others = np.delete(windows, _NEIGHBOURS, axis=1)
    adjacent = others[:, _NEIGHBOURS - 1 : _NEIGHBOURS + 1]

    spike = heights > _SPIKE_OF_LARGEST * largest
    far = np.abs(heights - others.mean(axis=1)) > np.maximum(_MOST_SDS * others.std(axis=1), slack)
    beyond_both = np.maximum(heights - adjacent.max(axis=1), adjacent.min(axis=1) - heights)
    against_slope = beyond_both > 2 * slack
    return np.asarray(spike | far | against_slope)


def repaired(pulses: list[Floats], spoiled: NDArray[np.bool_], repair: Repair) -> list[Floats]:
    """The pulses in the same order. `spoiled` marks those already known to be bad."""
    heights = np.array([np.ptp(pulse) for pulse in pulses])
    bad = spoiled | outlying(heights)
    good = np.flatnonzero(~bad)
    if not len(good):
        return pulses
    peak = good[heights[good].argmax()]
    mended = list(pulses)
    for index in np.flatnonzero(bad).tolist():
        source = index
        if repair is Repair.REPLACE:
            same_side = good[good <= peak] if index < peak else good[good >= peak]
            unlike = [abs(len(pulses[other]) - len(pulses[index])) for other in same_side]
            source = same_side[np.lexsort((np.abs(same_side - index), unlike))[0]]
        trend = np.interp(index, good, heights[good])
        mended[index] = pulses[source] * trend / max(heights[source], 1e-9)
    return mended
