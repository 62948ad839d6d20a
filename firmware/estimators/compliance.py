"""Vessel compliance (Koohi et al.): the `c` of the artery law `ln(a Pt + b) / (1 + exp(-c Pt))`."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import butter, sosfiltfilt
from scipy.special import expit

from firmware import ratio2
from firmware.estimators.estimate import Estimate, cuff_excess_mmhg
from firmware.recording import Floats
from firmware.signal.oscillogram import Oscillogram

# Table I.
_A_PER_MMHG, _B = 0.03, 3.0
_HARMONICS_MMHG, _PHASE_RAD = (10.0, 9.0), 1.2
_USUAL_PER_MMHG = 0.1

_SWEPT_PER_MMHG = np.arange(20, 301) / 1000
_POINTS_PER_BEAT = 100
_MOST_BEATS = 100
_SAME_RATIO = 0.05  # neighbouring real pulses differ by more

_SLACK_MMHG, _STIFFENING = 20.0, 0.5  # a cuff's own compliance falls as it fills
_SQUEEZES = np.linspace(0.05, 0.95, 10)  # under the cuff's edges, as shares of its pressure
_USUAL_EDGE, _EDGE_SD = 0.3, 0.15
_PRESSURE_SD_MMHG = 5.0
_SHARE_SD = 0.03


@dataclass(frozen=True, slots=True)
class Compliance:
    """Each is `c`, per mmHg. The larger, the softer the artery."""

    envelope_fit: float
    ratio_sweep: float
    """The paper's answer, which means little unless the range below is narrow."""
    ratio_sweep_range: tuple[float, float]
    """The least and greatest `c` that fit about as well."""


def compliance(oscillogram: Oscillogram, pressure: Estimate) -> Compliance:
    residuals = ratio_residuals(oscillogram, pressure)
    fitting = _SWEPT_PER_MMHG[residuals <= residuals.min() + _SAME_RATIO].tolist()
    return Compliance(
        envelope_fit=round(fit_to_envelope(oscillogram, pressure), 3),
        ratio_sweep=float(_SWEPT_PER_MMHG[residuals.argmin()]),
        ratio_sweep_range=(fitting[0], fitting[-1]),
    )


def fit_to_envelope(oscillogram: Oscillogram, pressure: Estimate) -> float:
    """The law fitted to every beat of the core. SBP and DBP may move a little."""
    beats, used = oscillogram.beats, oscillogram.core & oscillogram.sound
    volumes = beats.amplitude_mmhg[used] / (beats.cuff_mmhg[used] + _SLACK_MMHG) ** _STIFFENING
    around_mmhg = beats.cuff_mmhg[used] - cuff_excess_mmhg(oscillogram)
    outside_mmhg = np.outer(np.append(_SQUEEZES, 1), around_mmhg)
    given = np.array([pressure.sbp, pressure.dbp, _USUAL_EDGE])
    doubt = np.array([_PRESSURE_SD_MMHG, _PRESSURE_SD_MMHG, _EDGE_SD])

    def residuals(parameters: Floats) -> Floats:
        sbp, dbp, edge, c = parameters
        swings = _area(sbp - outside_mmhg, c) - _area(dbp - outside_mmhg, c)
        swing = (1 - edge) * swings[-1] + edge * swings[:-1].mean(axis=0)
        fitted = swing * (swing @ volumes) / (swing @ swing + 1e-12)
        scatter = _SHARE_SD * volumes.max()
        return np.hstack(((fitted - volumes) / scatter, (parameters[:3] - given) / doubt))

    bounds = [0, 0, 0, _SWEPT_PER_MMHG[0]], [np.inf, np.inf, 1, _SWEPT_PER_MMHG[-1]]
    start = np.append(given, _USUAL_PER_MMHG)
    return float(least_squares(residuals, start, bounds=bounds, x_scale=start).x[-1])


def ratio_residuals(oscillogram: Oscillogram, pressure: Estimate) -> Floats:
    """For each `c` swept, how far a simulated sweep's Ratio2 is from the measured one."""
    beats, envelope = oscillogram.beats, oscillogram.envelope
    count = min(len(beats), _MOST_BEATS)
    cuff_mmhg = np.linspace(envelope.cuff_mmhg[-1], envelope.cuff_mmhg[0], count * _POINTS_PER_BEAT)
    blood_mmhg = pressure.dbp + (pressure.sbp - pressure.dbp) * np.tile(_pulse(), count)
    areas = _area(blood_mmhg - cuff_mmhg, _SWEPT_PER_MMHG[:, None])
    rate_hz = _POINTS_PER_BEAT / beats.period_s
    band = butter(2, ratio2.PUBLISHED_BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    pulses = sosfiltfilt(band, areas).reshape(len(areas), count, _POINTS_PER_BEAT)
    peaks, troughs = pulses.max(axis=2), pulses.min(axis=2)
    at_mmhg = cuff_mmhg[::_POINTS_PER_BEAT]
    simulated = [
        ratios[ratio2.published_pick(ratios, at_mmhg, at_mmhg[heights.argmax()])]
        for ratios, heights in zip(np.abs(peaks / (troughs - 1e-12)), peaks - troughs, strict=True)
    ]
    return np.asarray(np.abs(np.array(simulated) - ratio2.published(oscillogram, pressure).ratio))


def _pulse() -> Floats:
    """Equation 7, from foot to foot, 0 at diastolic and 1 at systolic."""
    angle = np.linspace(0, 2 * np.pi, _POINTS_PER_BEAT, endpoint=False)
    first, second = _HARMONICS_MMHG
    swing = first * np.cos(angle) + second * np.cos(2 * angle + _PHASE_RAD)
    return np.asarray(np.roll(swing - swing.min(), -swing.argmin()) / np.ptp(swing))


def _area(transmural_mmhg: Floats, c: Floats | float) -> Floats:
    """Equation 9, with a floor where its logarithm would turn negative."""
    stretch = np.log(np.maximum(_A_PER_MMHG * transmural_mmhg + _B, 1))
    return np.asarray(stretch * expit(c * transmural_mmhg))
