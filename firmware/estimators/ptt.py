"""Pulse transit time (Forouzanfar et al.): no ratios, but it needs an ECG.

A pulse is slowest where the artery is unloaded. So the delay to its peak is longest with the cuff
at SBP, to its trough at DBP, and to its middle at MAP.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import make_smoothing_spline

from firmware.estimators.estimate import Estimate, Refusal, in_the_artery
from firmware.recording import Floats
from firmware.signal.ecg import NO_ECG, delays, r_peaks_in_sweep_s
from firmware.signal.oscillogram import Oscillogram

_NO_MAXIMUM = (
    "The pulse's delay has no clear maximum near {} pressure. Many arms show none. "
    "Choose another estimator."
)

_BEYOND_CORE_MMHG = 35.0
_CORE_SHARE = 0.6
_FEWEST_DELAYS = 5
_OUTLIER_SDS = 3.0
_GRID_MMHG = 0.25
_SMOOTHING_MMHG = 3.5
_LEAST_FALL_S = 0.004  # on both sides of a maximum
_LEAST_FALL_SCATTERS = 2.5
_NEAR_THE_TOP = 0.2  # of the rise to it


def estimate(oscillogram: Oscillogram) -> Estimate | Refusal:
    r_peaks_s = r_peaks_in_sweep_s(oscillogram)
    if not len(r_peaks_s):
        return NO_ECG
    found = delays(oscillogram, r_peaks_s)
    at_mmhg = np.interp(found.r_peak_s, oscillogram.sweep.time_s, oscillogram.sweep.cuff_mmhg)

    # The paper searches between fixed pressures. The envelope gives limits that suit anyone.
    envelope = oscillogram.envelope
    low = envelope.below_peak_mmhg(_CORE_SHARE) or envelope.cuff_mmhg[0]
    high = envelope.above_peak_mmhg(_CORE_SHARE) or envelope.cuff_mmhg[-1]
    at_peak = _Top.of(at_mmhg, found.peak_s, envelope.peak_cuff_mmhg, high + _BEYOND_CORE_MMHG)
    at_trough = _Top.of(at_mmhg, found.trough_s, low - _BEYOND_CORE_MMHG, high)
    if at_peak is None or at_trough is None:
        return Refusal(_NO_MAXIMUM.format("diastolic" if at_peak else "systolic"))
    # Above DBP the pulse starts so gently that its trough seems as late for a good while yet.
    sbp, dbp = at_peak.highest_mmhg, at_trough.start_mmhg
    at_crossing = _Top.of(
        at_mmhg, found.crossing_s, dbp - _BEYOND_CORE_MMHG, high + _BEYOND_CORE_MMHG
    )
    if at_crossing and dbp < (mean := (at_crossing.start_mmhg + at_crossing.end_mmhg) / 2) < sbp:
        return in_the_artery(oscillogram, sbp=sbp, dbp=dbp, map=mean)
    return in_the_artery(oscillogram, sbp=sbp, dbp=dbp)


@dataclass(frozen=True, slots=True)
class _Top:
    """The pressures over which a delay is near its longest."""

    start_mmhg: float
    highest_mmhg: float
    end_mmhg: float

    @classmethod
    def of(cls, at_mmhg: Floats, delay_s: Floats, low: float, high: float) -> "_Top | None":
        """None unless the delay clearly falls on both sides, between `low` and `high`."""
        searched = (at_mmhg > low) & (at_mmhg < high)
        at_mmhg, first = np.unique(at_mmhg[searched], return_index=True)
        at_mmhg, delay_s = _without_outliers(at_mmhg, delay_s[searched][first])
        if len(at_mmhg) < _FEWEST_DELAYS or np.ptp(at_mmhg) < _SMOOTHING_MMHG:
            return None
        # This penalty smooths over the same span of pressure however many beats fall in it.
        penalty = _SMOOTHING_MMHG**4 * len(at_mmhg) / np.ptp(at_mmhg)
        spline = make_smoothing_spline(at_mmhg, delay_s, lam=penalty)
        grid_mmhg = np.arange(at_mmhg[0], at_mmhg[-1], _GRID_MMHG)
        smooth_s = spline(grid_mmhg)
        top = int(smooth_s.argmax())
        below_s, above_s = smooth_s[top] - smooth_s[top::-1], smooth_s[top] - smooth_s[top:]
        scatter_s = (delay_s - spline(at_mmhg)).std()
        if min(below_s.max(), above_s.max()) < max(_LEAST_FALL_S, _LEAST_FALL_SCATTERS * scatter_s):
            return None
        near_s = min(_NEAR_THE_TOP * below_s.max(), above_s.max())
        start, end = top - (below_s >= near_s).argmax(), top + (above_s >= near_s).argmax()
        return cls(*grid_mmhg[[start, top, end]].tolist())


def _without_outliers(at_mmhg: Floats, delay_s: Floats) -> tuple[Floats, Floats]:
    """The paper's rule: drop what lies far from a parabola, until nothing does."""
    while len(at_mmhg) >= _FEWEST_DELAYS:
        residuals_s = delay_s - Polynomial.fit(at_mmhg, delay_s, 2)(at_mmhg)
        kept = np.abs(residuals_s) <= _OUTLIER_SDS * residuals_s.std()
        if kept.all():
            break
        at_mmhg, delay_s = at_mmhg[kept], delay_s[kept]
    return at_mmhg, delay_s
