"""Whether to believe a reading: the signal's quality, Ratio2, and how far the methods agree.

Each doubt is a few words, a colon, what was seen, and what to do.
"""

import math
from dataclasses import replace

import numpy as np

from firmware.doubts import Doubt, in_brief
from firmware.estimators import combined, maa, neural, registry
from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.model import Fit, Ratios
from firmware.estimators.registry import DEFAULT_ESTIMATOR
from firmware.reading import Reading, doubt_codes_of
from firmware.signal import causes
from firmware.signal.causes import Sampling
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.rhythm import PulseTiming

_MOST_UNCERTAINTY_MMHG = 10.0  # the error that ISO 81060-2 takes as tolerable
_MOST_FROM_DEFAULT_MMHG = 12.0  # more than twice the default's usual error
_MOST_ROUNDING_SHARE = 0.08  # of the largest pulse; past this, simulated errors often exceed 15
_DEEPEST_DIP_SHARE = 0.12  # breathing dips a real envelope by up to 0.1
_SLIGHT_DIP_SHARE, _BESIDE_MMHG, _WIDER = 0.06, 10.0, 1.12  # guesses, tried on simulated dips
_WIDE_PULSE_PRESSURE_MMHG = 80.0  # from here, arterial traces read too narrow

# The uncertainty's terms, fitted to simulated patients on clean and poor signals. Those for
# inflation, small pulses and a flat flank are raised, because real arms err more there.
_LEAST_MMHG, _MORE_RISING_MMHG, _OF_WIDTH, _WIDTH_AT_SHARE = 3.2, 1.5, 0.04, 0.7
_OF_SPREAD, _OF_SWEEP_PER_BEAT, _MMHG_PER_SAMPLE_S = 0.75, 0.25, 32.0
_NOISE_MMHG = 36.0  # if its SD were the height of the largest pulse
_WIDE_NOISE_MMHG, _HARMLESS_SHARE = 350.0, 0.045  # the wide network leans on the pulses' shape
_QUICK_PERIOD_S = 0.6  # a quicker pulse's own bends pass for noise, by the square of its rate
_IRREGULAR_MMHG = 18.0  # if the intervals' SD were their mean
_AMPLE_PULSE_MMHG, _SMALL_PULSE_MMHG = 2.0, 4.0  # the second is for a pulse half as large
_RATIO_PLAY, _USUAL_PLAY_OF_WIDTH = 0.08, 0.27
_POOR_SIGNAL_MMHG = 2.5  # a term that is this large is named before a larger one

_WIDE_NOTE = (
    "The two numbers are far apart, and a cuff then tends to put them too close together. "
    "The upper one may really be up to 10 higher, or the lower one up to 10 lower."
)
_SENTENCES = {
    Doubt.MOTION: "Motion: the pressure jumped or the pulses scattered, as when an arm moves. "
    "Rest the arm, keep still and do not talk.",
    Doubt.IRREGULAR_PULSE: "Irregular pulse: the beats came unevenly, and their pressures differ. "
    "Go by the mean of several readings. This is not a diagnosis.",
    Doubt.WEAK_PULSE: "Weak pulse: the pulses are too slight to place the pressures well. "
    "Fit the cuff snugly on the bare upper arm.",
    Doubt.OUTSIDE_RATIO2: "Outside the Ratio2 ranges: the pulses' shape does not suit these "
    "pressures. Refit the cuff and measure again.",
    Doubt.TWO_PEAKS: "Two peaks: the pulses shrink and grow again, so either may hold systolic or "
    "diastolic. Rest for a minute and measure again, in deflation mode.",
    Doubt.METHODS_DISAGREE: "The methods do not agree: the envelope's shape is unusual. "
    "Refit the cuff and measure again.",
    Doubt.FEW_BEATS: "Few beats: the pressure moved too far between them. Sweep more slowly.",
    Doubt.FLAT_ENVELOPE: "A flat envelope: the pulses fade so slowly that no pressure stands out. "
    "Refit the cuff and measure again.",
}


def judged(
    reading: Reading, fit: Fit, sampling: Sampling, timing: PulseTiming, rigs_fault: Refusal | None
) -> Reading:
    """With its uncertainty, doubts and verdict. The default checks an estimator chosen by name."""
    oscillogram = reading.oscillogram
    if not (oscillogram and reading.estimator):
        raise ValueError("Only numbers that were read from a recording can be judged.")
    outcomes: combined.Outcomes
    if reading.estimator == DEFAULT_ESTIMATOR:
        refusals = {name: Refusal(reason) for name, reason in reading.refusals.items()}
        outcomes = {**reading.estimates, **refusals}
    else:
        outcomes = registry.run(DEFAULT_ESTIMATOR, oscillogram, fit)
    own, default = reading.estimates[reading.estimator], outcomes[DEFAULT_ESTIMATOR]
    envelope = oscillogram.envelope
    errors = _errors_mmhg(oscillogram, outcomes, fit, sampling, timing)
    least_mmhg = _LEAST_MMHG, _MORE_RISING_MMHG * oscillogram.sweep.rising
    width_mmhg = envelope.width_mmhg(_WIDTH_AT_SHARE)
    uncertainty_mmhg = math.hypot(*least_mmhg, _OF_WIDTH * width_mmhg, *errors.values())

    found: list[Doubt | Refusal | None] = [*map(Doubt, reading.flags), rigs_fault]
    if _has_two_peaks(oscillogram, own.dbp):
        found.append(Doubt.TWO_PEAKS)
    if sampling.rounding_mmhg > _MOST_ROUNDING_SHARE * envelope.height_mmhg:
        found.append(causes.coarse_sensor(sampling))
    if round(uncertainty_mmhg, 1) > _MOST_UNCERTAINTY_MMHG:
        # A poor signal also roughens the envelope and parts the methods, so it is named first.
        rigs = {k: v for k, v in errors.items() if isinstance(k, Refusal) and v > _POOR_SIGNAL_MMHG}
        found.append(max(rigs or errors, key=errors.__getitem__))
    if reading.ratio2 and not reading.ratio2.in_range:
        found.append(Doubt.OUTSIDE_RATIO2)
    doubts = dict(_worded(each) for each in found if each)
    apart_mmhg = _MOST_FROM_DEFAULT_MMHG
    if isinstance(default, Estimate):
        apart_mmhg = max(abs(own.sbp - default.sbp), abs(own.dbp - default.dbp))
    if apart_mmhg >= _MOST_FROM_DEFAULT_MMHG:
        doubts[Doubt.METHODS_DISAGREE.value] = _contradicted(reading.estimator, default)
    return replace(
        reading,
        uncertainty_mmhg=round(math.hypot(uncertainty_mmhg, apart_mmhg), 1),
        doubts=tuple(doubts.values()),
        doubt_codes=tuple(doubts),
        trusted=not doubts,
        notes=(_WIDE_NOTE,) * (own.sbp - own.dbp >= _WIDE_PULSE_PRESSURE_MMHG),
    )


def doubts_in_brief(reading: Reading) -> list[str]:
    """A few words for each doubt, even of a reading from a device that sends no codes."""
    return list(map(in_brief, doubt_codes_of(reading)))


def _has_two_peaks(oscillogram: Oscillogram, dbp_mmhg: float) -> bool:
    """A slight dip counts too if the pulses go on widening below DBP, as they do only above it."""
    if not _SLIGHT_DIP_SHARE < (dip_share := oscillogram.envelope.dip_share) <= _DEEPEST_DIP_SHARE:
        return dip_share > _DEEPEST_DIP_SHARE
    cuff_mmhg, pulses = oscillogram.whole_pulses
    fullness = np.array([(pulse.mean() - pulse.min()) / np.ptp(pulse) for pulse in pulses])
    below = fullness[cuff_mmhg < dbp_mmhg - _BESIDE_MMHG]
    beside = fullness[np.abs(cuff_mmhg - dbp_mmhg) <= _BESIDE_MMHG]
    return bool(len(below) and len(beside) and np.median(below) > _WIDER * np.median(beside))


def _worded(doubt: Doubt | Refusal) -> tuple[str, str]:
    """Its code and its sentence. A fault of the rig has the words with which it would refuse."""
    if isinstance(doubt, Refusal):
        return doubt.code.value, doubt.reason
    return doubt.value, _SENTENCES[doubt]


def _contradicted(estimator: str, default: Estimate | Refusal) -> str:
    says = f"{default.sbp:.0f}/{default.dbp:.0f}" if isinstance(default, Estimate) else "no reading"
    return (
        f"The methods do not agree: the default gives {says}, far from what {estimator} gives. "
        "Prefer the default, or measure again."
    )


def _errors_mmhg(
    oscillogram: Oscillogram,
    outcomes: combined.Outcomes,
    fit: Fit,
    sampling: Sampling,
    timing: PulseTiming,
) -> dict[Doubt | Refusal, float]:
    """The default estimator's, by source. They are independent, so their squares add."""
    envelope, noise_mmhg = oscillogram.envelope, oscillogram.unstepped.noise_mmhg
    used_mmhg = oscillogram.beats.cuff_mmhg[oscillogram.core & oscillogram.sound]
    wide_share = neural.wide_share(oscillogram, fit)
    noise = max(noise_mmhg, sampling.rounding_mmhg) / envelope.height_mmhg
    harmless = _HARMLESS_SHARE * max(_QUICK_PERIOD_S / oscillogram.beats.period_s, 1) ** 2
    blur_mmhg = wide_share * _WIDE_NOISE_MMHG * max(noise - harmless, 0)
    intervals = timing.intervals_s / timing.intervals_s.mean()
    errors: dict[Doubt | Refusal, float] = {
        causes.noisy_rig(sampling, noise_mmhg): _NOISE_MMHG * noise + blur_mmhg,
        causes.slow_sampling(sampling): _MMHG_PER_SAMPLE_S / sampling.rate_hz,
        Doubt.METHODS_DISAGREE: _OF_SPREAD * combined.spread_mmhg(outcomes, wide_share),
        Doubt.FEW_BEATS: _OF_SWEEP_PER_BEAT * np.ptp(used_mmhg) / (len(used_mmhg) - 1),
        Doubt.IRREGULAR_PULSE: _IRREGULAR_MMHG * intervals.std(),
        Doubt.WEAK_PULSE: _SMALL_PULSE_MMHG * (_AMPLE_PULSE_MMHG / envelope.height_mmhg - 1),
        Doubt.FLAT_ENVELOPE: _flatness_mmhg(envelope, fit.ratios),
    }
    return {source: max(float(mmhg), 0.0) for source, mmhg in errors.items()}


def _flatness_mmhg(envelope: Envelope, ratios: Ratios) -> float:
    """How much further than usual MAA's points move for a little play in its ratios."""
    plays = (-_RATIO_PLAY, _RATIO_PLAY)
    highs = [maa.falls_to_mmhg(envelope, ratios.systolic + each, above=True) for each in plays]
    # Diastolic lies near the top, where any envelope is flat.
    lows = [maa.falls_to_mmhg(envelope, ratios.diastolic + each / 2, above=False) for each in plays]
    usual_mmhg = _USUAL_PLAY_OF_WIDTH * envelope.width_mmhg(_WIDTH_AT_SHARE)
    return max(highs[0] - highs[1], lows[1] - lows[0]) - usual_mmhg
