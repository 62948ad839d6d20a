"""An artery model fitted to the envelope, with SBP and DBP among its parameters.

A pulse is as large as the change in the artery's area between DBP and SBP, at that cuff pressure.
"""

import numpy as np
from scipy.optimize import leastsq

from firmware.doubts import Reason
from firmware.estimators.estimate import Estimate, Refusal, in_the_artery
from firmware.recording import Floats
from firmware.signal.oscillogram import Oscillogram

POOR_FIT = Refusal(
    "The envelope is not the shape that an artery gives. Keep still and try again.",
    Reason.UNUSUAL_PULSES,
)

# One envelope cannot tell a stiff artery from a narrow pulse, so the law is held near a usual one.
# Its rates are per pulse pressure, for wide pulses come with stiff arteries.
_USUAL_COLLAPSE, _USUAL_STRETCH = 4.0, 1.7
_LOG_RATE_SD = 0.1
_USUAL_FLOOR, _FLOOR_SD = 0.15, 0.05  # what the cuff's edges pass on, as a share of the height
_SHARE_SD = 0.1
_STIFFENING = 0.25  # a fuller cuff makes more pressure of the same volume, by this power
_PEAK_AND_FOOT = np.array([[1.0], [0.0]])  # in pulse pressures above DBP
_LEAST_SHARE = 0.45
_EVERY = 3  # of the envelope's points; its neighbours are far from independent
_WORST_RESIDUAL = 0.12  # root mean square, as a share of the height


def estimate(oscillogram: Oscillogram) -> Estimate | Refusal:
    envelope = oscillogram.envelope
    cuff_mmhg = envelope.cuff_mmhg
    cuff_mmhg = cuff_mmhg[envelope.spans(cuff_mmhg, _LEAST_SHARE, _LEAST_SHARE)][::_EVERY]
    if len(cuff_mmhg) < _EVERY:
        return POOR_FIT
    shares = envelope.share_at(cuff_mmhg)
    cuff_gain = (cuff_mmhg / envelope.peak_cuff_mmhg) ** _STIFFENING

    def residuals(parameters: Floats) -> Floats:
        dbp, log_pulse, log_collapse, log_stretch, height, floor = parameters
        transmural = _PEAK_AND_FOOT - (cuff_mmhg - dbp) / np.exp(log_pulse)
        rates = _USUAL_COLLAPSE * np.exp(log_collapse), _USUAL_STRETCH * np.exp(log_stretch)
        areas = _area(transmural, *rates)
        fitted = height * cuff_gain * (areas[0] - areas[1]) + floor
        unusual = (
            log_collapse / _LOG_RATE_SD,
            log_stretch / _LOG_RATE_SD,
            (floor - _USUAL_FLOOR) / _FLOOR_SD,
        )
        return np.concatenate(((fitted - shares) / _SHARE_SD, unusual))

    width_mmhg = np.ptp(cuff_mmhg)
    start = [cuff_mmhg[0] + 0.25 * width_mmhg, np.log(0.7 * width_mmhg), 0, 0, 0.4, _USUAL_FLOOR]
    with np.errstate(all="ignore"):  # the solver may try a wild step, and then takes it back
        best, _, fit, *_ = leastsq(residuals, start, ftol=1e-5, full_output=True)
    dbp, log_pulse = best[:2].tolist()
    residual = _SHARE_SD * np.sqrt(np.mean(fit["fvec"][: len(shares)] ** 2))
    if not (residual < _WORST_RESIDUAL and log_pulse < np.log(2 * width_mmhg)):
        return POOR_FIT
    return in_the_artery(oscillogram, sbp=dbp + np.exp(log_pulse), dbp=dbp)


def _area(transmural: Floats, collapse: float, stretch: float) -> Floats:
    """Two exponentials that meet with one slope (Forouzanfar et al., equation 4)."""
    shut = np.exp(collapse * np.minimum(transmural, 0))
    return np.asarray(shut - collapse / stretch * np.expm1(-stretch * np.maximum(transmural, 0)))
