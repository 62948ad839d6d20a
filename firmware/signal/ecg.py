"""Finds the R peaks of a single-lead ECG, whichever way up it is."""

import numpy as np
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
