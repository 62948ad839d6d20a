"""Finds the R peaks of an ECG, whichever way up, and each pulse's delay from them."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import butter, find_peaks, sosfiltfilt

from firmware.doubts import Reason, Refusal
from firmware.recording import Floats
from firmware.signal.oscillogram import Oscillogram

NO_ECG = Refusal(
    "This method needs an ECG, and no clear one was recorded. "
    "Check the electrodes, or choose another estimator.",
    Reason.NO_ECG,
)

_RATE_HZ = 1000
_QRS_BAND = butter(2, (8.0, 25.0), "bandpass", fs=_RATE_HZ, output="sos")  # above T, below hum
_REFRACTORY = round(0.25 * _RATE_HZ)
_LONGEST_INTERVAL = 2 * _RATE_HZ
_HALF_QRS = round(0.05 * _RATE_HZ)
_SETTLING = round(0.2 * _RATE_HZ)  # the filter rings at both ends
_SHARE_OF_USUAL = 0.25
_NEIGHBOURS = 7
_OVER_BACKGROUND = 2.5  # the peaks of noise are under twice its median
_UPRIGHT_ODDS = 1.3  # an S wave may be as deep as R is tall
_FEWEST = 5

_STEP_S = 0.0005  # the delays differ by a few milliseconds from beat to beat
_UPSTROKE_AFTER_R_S = (0.05, 0.5)
_LONGEST_PERIODS = 1.6
_LONGEST_LEAD_S = 0.25  # from the trough to the steepest point
_LONGEST_TAIL_S = 0.25  # from there to the peak


def r_peaks_s(time_s: Floats, ecg: Floats) -> Floats:
    """When each R peak came. Empty if the signal is not an ECG."""
    grid_s = np.arange(time_s[0], time_s[-1], 1 / _RATE_HZ)
    if len(grid_s) < _LONGEST_INTERVAL or not np.ptp(ecg) > 0:
        return grid_s[:0]
    qrs = sosfiltfilt(_QRS_BAND, np.interp(grid_s, time_s, ecg))
    strength = np.sqrt(np.abs(uniform_filter1d(qrs**2, 2 * _HALF_QRS)))
    peaks = find_peaks(strength, distance=_REFRACTORY)[0]
    each_second = maximum_filter1d(strength, _LONGEST_INTERVAL)[::_RATE_HZ]
    usual = median_filter(each_second, _NEIGHBOURS, mode="reflect")
    peaks = peaks[strength[peaks] > _SHARE_OF_USUAL * usual[peaks // _RATE_HZ]]
    peaks = peaks[(peaks >= _SETTLING) & (peaks < len(qrs) - _SETTLING)]
    if len(peaks) < _FEWEST or np.median(strength[peaks]) < _OVER_BACKGROUND * np.median(strength):
        return grid_s[:0]

    # One polarity for all, or the mark would jump between R and S from beat to beat.
    complexes = qrs[peaks[:, None] + np.arange(-_HALF_QRS, _HALF_QRS)]
    if np.median(_UPRIGHT_ODDS * complexes.max(axis=1) + complexes.min(axis=1)) < 0:
        complexes = -complexes
    return np.asarray(grid_s[peaks - _HALF_QRS + complexes.argmax(axis=1)])


def r_peaks_in_sweep_s(oscillogram: Oscillogram) -> Floats:
    raw, sweep = oscillogram.raw, oscillogram.sweep
    if raw is None or raw.ecg is None:
        return np.empty(0)
    kept = (raw.time_s >= sweep.start_s) & (raw.time_s <= sweep.time_s[-1]) & np.isfinite(raw.ecg)
    return r_peaks_s(raw.time_s[kept], raw.ecg[kept]) if kept.any() else np.empty(0)


@dataclass(frozen=True, slots=True, eq=False)
class Delays:
    """Columns, with a row for each sound beat that has an R peak before it and another after."""

    r_peak_s: Floats
    trough_s: Floats
    crossing_s: Floats
    """To where the upstroke crosses the pulse's median."""
    peak_s: Floats


def delays(oscillogram: Oscillogram, r_peaks_s: Floats) -> Delays:
    beats = oscillogram.beats
    signal = CubicSpline(oscillogram.sweep.time_s, oscillogram.unstepped.mmhg)
    soonest_s, latest_s = _UPSTROKE_AFTER_R_S
    rows = []
    for upstroke_s in beats.time_s[oscillogram.sound]:
        after = int(r_peaks_s.searchsorted(upstroke_s - soonest_s))
        if not 0 < after < len(r_peaks_s):
            continue
        start_s, end_s = r_peaks_s[after - 1 : after + 1]
        late = upstroke_s - start_s > latest_s or upstroke_s > end_s - soonest_s
        if late or end_s - start_s > _LONGEST_PERIODS * beats.period_s:
            continue
        # A line through the R peaks takes out the sweep and, unlike a filter, moves no landmark.
        pulse = signal(np.arange(start_s, end_s, _STEP_S))
        pulse -= np.linspace(pulse[0], pulse[-1], len(pulse))
        landmarks_s = _landmarks_s(pulse, upstroke_s - start_s)
        if landmarks_s[0] > 0:  # a trough at the R peak itself is the baseline's, not the pulse's
            rows.append((start_s, *landmarks_s))
    return Delays(*np.reshape(rows, (-1, 4)).T)


def _landmarks_s(pulse: Floats, upstroke_s: float) -> Floats:
    first, upstroke, last = (
        max(round((upstroke_s + offset_s) / _STEP_S), 0)
        for offset_s in (-_LONGEST_LEAD_S, 0, _LONGEST_TAIL_S)
    )
    trough = first + pulse[first:upstroke].argmin()
    peak = upstroke + pulse[upstroke:last].argmax()
    # The mean would stand for a different arterial pressure in each pulse, as the artery's law
    # bends it. The median stands for the same one in all.
    crossing = trough + (pulse[trough : peak + 1] >= np.median(pulse)).argmax()
    return np.array([trough, crossing, peak]) * _STEP_S
