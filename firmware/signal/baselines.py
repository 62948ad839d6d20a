"""Three ways to take the sweep out from under the pulses (Abolarin, section 3.4)."""

from enum import StrEnum

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.signal import butter, sosfiltfilt

from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ
from firmware.signal.ecg import r_peaks_in_sweep_s
from firmware.signal.oscillogram import Oscillogram

_BAND = butter(2, (0.5, 25.0), "bandpass", fs=GRID_HZ, output="sos")


class Baseline(StrEnum):
    PER_PULSE = "per-pulse"
    """A line under each pulse, from foot to foot."""
    R_PEAKS = "r-peaks"
    """A smooth curve through the pressure at each R peak."""
    BAND_PASS = "band-pass"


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
