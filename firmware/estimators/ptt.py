"""Pulse transit time (Forouzanfar et al.): no ratios, but it needs an ECG.

A pulse is slowest where the artery is unloaded. So the delay to its peak is longest with the cuff
at SBP, to its trough at DBP, and to its middle at MAP.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import make_smoothing_spline

from firmware.estimators.estimate import Estimate, Refusal, checked
from firmware.recording import Floats
from firmware.signal.delays import delays
from firmware.signal.ecg import NO_ECG, r_peaks_in_sweep_s
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.tissue import around_artery_mmhg, lead_mmhg

_BEYOND_HUMP_MMHG = 20.0
_HUMP_SHARE = 0.6
_FEWEST_DELAYS = 5
_OUTLIER_SDS = 3.0
_GRID_MMHG = 0.25
_SMOOTHING_MMHG = 3.5
_LEAST_FALL_S = 0.004  # on both sides of a maximum
_LEAST_FALL_SCATTERS = 1.5
_NEAR_THE_TOP = 0.2  # of the rise to it


def estimate(oscillogram: Oscillogram) -> Estimate | Refusal:
    r_peaks_s = r_peaks_in_sweep_s(oscillogram)
    if not len(r_peaks_s):
        return Refusal(NO_ECG)
    found = delays(oscillogram, r_peaks_s)
    at_mmhg = around_artery_mmhg(oscillogram, found.r_peak_s)

    # The paper searches between fixed pressures. The envelope gives limits that suit anyone.
    envelope, lead = oscillogram.envelope, lead_mmhg(oscillogram)
    low = (envelope.below_peak_mmhg(_HUMP_SHARE) or envelope.cuff_mmhg[0]) - lead
    high = (envelope.above_peak_mmhg(_HUMP_SHARE) or envelope.cuff_mmhg[-1]) - lead
    searches = {
        "systolic": (found.peak_s, (low + high) / 2 - _BEYOND_HUMP_MMHG, high + _BEYOND_HUMP_MMHG),
        "diastolic": (found.trough_s, low - _BEYOND_HUMP_MMHG, high),
        "mean": (found.crossing_s, low, high),
    }
    longest = {}
    for name, (delay_s, start_mmhg, end_mmhg) in searches.items():
        searched = (at_mmhg > start_mmhg) & (at_mmhg < end_mmhg)
        longest[name] = _longest_at_mmhg(at_mmhg[searched], delay_s[searched], name == "diastolic")
    sbp, dbp, mean = longest.values()
    if sbp is None or dbp is None:
        return Refusal(
            f"The pulse's delay has no clear maximum near {'dia' if sbp else 'sy'}stolic pressure. "
            "Sweep further and more slowly, or choose another estimator."
        )
    return checked(sbp=sbp, dbp=dbp, map=mean if mean and dbp < mean < sbp else None)


def _longest_at_mmhg(at_mmhg: Floats, delay_s: Floats, onset: bool) -> float | None:
    at_mmhg, first = np.unique(at_mmhg, return_index=True)
    at_mmhg, delay_s = _without_outliers(at_mmhg, delay_s[first])
    if len(at_mmhg) < _FEWEST_DELAYS:
        return None
    # This penalty smooths over the same span of pressure however many beats fall in it.
    penalty = _SMOOTHING_MMHG**4 * len(at_mmhg) / np.ptp(at_mmhg)
    spline = make_smoothing_spline(at_mmhg, delay_s, lam=penalty)
    grid_mmhg = np.arange(at_mmhg[0], at_mmhg[-1], _GRID_MMHG)
    smooth_s = spline(grid_mmhg)
    top = int(smooth_s.argmax())
    rise_s, fall_s = smooth_s[top] - smooth_s[: top + 1].min(), smooth_s[top] - smooth_s[top:].min()
    scatter_s = (delay_s - spline(at_mmhg)).std()
    if min(rise_s, fall_s) < max(_LEAST_FALL_S, _LEAST_FALL_SCATTERS * scatter_s):
        return None
    if onset:
        top = np.flatnonzero(smooth_s[:top] < smooth_s[top] - _NEAR_THE_TOP * rise_s)[-1]
    return float(grid_mmhg[top])


def _without_outliers(at_mmhg: Floats, delay_s: Floats) -> tuple[Floats, Floats]:
    """The paper's rule: drop what lies far from a parabola, until nothing does."""
    while len(at_mmhg) >= _FEWEST_DELAYS:
        misses_s = delay_s - Polynomial.fit(at_mmhg, delay_s, 2)(at_mmhg)
        kept = np.abs(misses_s) <= _OUTLIER_SDS * misses_s.std()
        if kept.all():
            break
        at_mmhg, delay_s = at_mmhg[kept], delay_s[kept]
    return at_mmhg, delay_s
