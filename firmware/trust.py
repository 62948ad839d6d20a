"""Whether to believe a reading: the signal's quality, Ratio2, and how far the methods agree.

Each doubt is a few words, a colon, what was seen, and what to do.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from firmware.doubts import Doubt, in_brief
from firmware.estimators import combined, maa, registry
from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.model import Model
from firmware.estimators.registry import DEFAULT_ESTIMATOR
from firmware.reading import Reading, doubt_codes_of
from firmware.signal import causes
from firmware.signal.causes import Sampling
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.rhythm import PulseTiming

MOST_UNCERTAINTY_MMHG = 10.0  # the error that ISO 81060-2 takes as tolerable

_MOST_FROM_DEFAULT_MMHG = 12.0  # more than twice the default's usual error
_MOST_ROUNDING_SHARE = 0.08  # of the largest pulse; past this, simulated errors often exceed 15
_DEEPEST_DIP_SHARE = 0.12  # breathing dips a real envelope by up to 0.1
_POOR_SIGNAL_MMHG = 2.5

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
    Doubt.WIDE_ENVELOPE: "A very wide envelope: small differences between arms move its ends a "
    "long way. Check that the cuff is wide enough for the arm.",
    Doubt.METHODS_DISAGREE: "The methods do not agree: the envelope's shape is unusual. "
    "Refit the cuff and measure again.",
    Doubt.FEW_BEATS: "Few beats: the pressure moved too far between them. Sweep more slowly.",
    Doubt.FLAT_ENVELOPE: "A flat envelope: the pulses fade so slowly that no pressure stands out. "
    "Refit the cuff and measure again.",
    Doubt.SHORT_SWEEP: "A short sweep: it ended just before the pulses had faded. "
    "Sweep 20 mmHg further at that end.",
}

_LEAST_MMHG, _MORE_RISING_MMHG = 2.0, 2.0
_CORE_SHARE = 0.7
_OF_WIDTH = 0.06  # ratios differ between arms, which matters more on a wide envelope
_OF_SPREAD = 0.75
_OF_SWEEP_PER_BEAT = 0.25
_NOISE_MMHG, _ROUNDING_MMHG = 33.0, 36.0  # if their SD were the height of the largest pulse
_MMHG_PER_SAMPLE_S = 32.0
_IRREGULAR_MMHG = 9.0  # if the intervals' SD were their mean
_AMPLE_PULSE_MMHG, _SMALL_PULSE_MMHG = 2.0, 4.0  # the second is for a pulse half as large
_RATIO_PLAY = 0.08
_USUAL_PLAY_OF_WIDTH = 0.27


def judged(
    reading: Reading,
    model: Model,
    sampling: Sampling,
    rhythm: PulseTiming,
    rigs_fault: Refusal | None,
) -> Reading:
    """With its uncertainty, doubts and verdict. The default checks an estimator chosen by name."""
    oscillogram = reading.oscillogram
    if not (oscillogram and oscillogram.raw and reading.estimator):
        raise ValueError("Only numbers that were read from a recording can be judged.")
    outcomes: combined.Outcomes
    if reading.estimator == DEFAULT_ESTIMATOR:
        refusals = {name: Refusal(reason) for name, reason in reading.refusals.items()}
        outcomes = {**reading.estimates, **refusals}
    else:
        outcomes = registry.run(DEFAULT_ESTIMATOR, oscillogram, model)
    ratios = model.fit(rising=oscillogram.sweep.rising).ratios
    errors = errors_mmhg(oscillogram, outcomes, ratios, sampling, rhythm)
    own, default = reading.estimates[reading.estimator], outcomes[DEFAULT_ESTIMATOR]

    found = [Doubt(flag) for flag in reading.flags]
    found += [Doubt(rigs_fault.code)] if rigs_fault else []
    found += _signals_doubts(oscillogram, sampling, errors)
    if reading.ratio2 and not reading.ratio2.in_range:
        found.append(Doubt.OUTSIDE_RATIO2)
    rigs = [causes.noisy_rig(sampling, oscillogram.unstepped.noise_mmhg)]
    rigs += [causes.coarse_sensor(sampling), causes.slow_sampling(sampling)]
    rigs += [rigs_fault] if rigs_fault else []
    sentences = _SENTENCES | {Doubt(each.code): each.reason for each in rigs}
    doubts = {doubt: sentences[doubt] for doubt in found}
    apart_mmhg = _MOST_FROM_DEFAULT_MMHG
    if isinstance(default, Estimate):
        apart_mmhg = max(abs(own.sbp - default.sbp), abs(own.dbp - default.dbp))
    if apart_mmhg >= _MOST_FROM_DEFAULT_MMHG:
        doubts[Doubt.METHODS_DISAGREE] = _contradicted(reading.estimator, default)
    return replace(
        reading,
        uncertainty_mmhg=round(math.hypot(*errors.values(), apart_mmhg), 1),
        doubts=tuple(doubts.values()),
        doubt_codes=tuple(doubt.value for doubt in doubts),
        trusted=not doubts,
    )


def doubts_in_brief(reading: Reading) -> list[str]:
    """A few words for each doubt, even of a reading from a device that sends no codes."""
    return list(map(in_brief, doubt_codes_of(reading)))


def _signals_doubts(
    oscillogram: Oscillogram, sampling: Sampling, errors: Mapping[Doubt, float]
) -> Iterator[Doubt]:
    envelope = oscillogram.envelope
    if envelope.dip_share > _DEEPEST_DIP_SHARE:
        yield Doubt.TWO_PEAKS
    if sampling.rounding_mmhg > _MOST_ROUNDING_SHARE * envelope.height_mmhg:
        yield Doubt.COARSE_RESOLUTION
    if round(math.hypot(*errors.values()), 1) > MOST_UNCERTAINTY_MMHG:
        # A poor signal also roughens the envelope and parts the methods, so it is named first.
        rigs = Doubt.NOISY_RIG, Doubt.COARSE_RESOLUTION, Doubt.SLOW_SAMPLING
        poor = max(errors[each] for each in rigs) > _POOR_SIGNAL_MMHG
        worst = max(rigs if poor else errors, key=errors.__getitem__)
        if worst is Doubt.NOISY_RIG:
            worst = Doubt(causes.noisy_rig(sampling, oscillogram.unstepped.noise_mmhg).code)
        yield worst


def _contradicted(estimator: str, default: Estimate | Refusal) -> str:
    says = f"{default.sbp:.0f}/{default.dbp:.0f}" if isinstance(default, Estimate) else "no reading"
    return (
        f"The methods do not agree: the default gives {says}, far from what {estimator} gives. "
        "Prefer the default, or measure again."
    )


def errors_mmhg(
    oscillogram: Oscillogram,
    outcomes: combined.Outcomes,
    ratios: maa.Ratios,
    sampling: Sampling,
    rhythm: PulseTiming,
) -> dict[Doubt, float]:
    """The default estimator's, by source. They are independent, so their squares add."""
    envelope = oscillogram.envelope
    width_mmhg, height_mmhg = envelope.width_mmhg(_CORE_SHARE), envelope.height_mmhg
    used_mmhg = oscillogram.beats.cuff_mmhg[oscillogram.core & oscillogram.sound]
    rising_mmhg = _MORE_RISING_MMHG * oscillogram.sweep.rising
    play_mmhg, unseen_mmhg = _flanks_mmhg(envelope, ratios)
    errors = {
        Doubt.WIDE_ENVELOPE: np.linalg.norm((_LEAST_MMHG, rising_mmhg, _OF_WIDTH * width_mmhg)),
        Doubt.METHODS_DISAGREE: _OF_SPREAD * combined.spread_mmhg(outcomes),
        Doubt.FEW_BEATS: _OF_SWEEP_PER_BEAT * np.ptp(used_mmhg) / (len(used_mmhg) - 1),
        Doubt.NOISY_RIG: _NOISE_MMHG * oscillogram.unstepped.noise_mmhg / height_mmhg,
        Doubt.COARSE_RESOLUTION: _ROUNDING_MMHG * sampling.rounding_mmhg / height_mmhg,
        Doubt.SLOW_SAMPLING: _MMHG_PER_SAMPLE_S / sampling.rate_hz,
        Doubt.IRREGULAR_PULSE: _IRREGULAR_MMHG
        * rhythm.intervals_s.std()
        / rhythm.intervals_s.mean(),
        Doubt.WEAK_PULSE: _SMALL_PULSE_MMHG * (_AMPLE_PULSE_MMHG / height_mmhg - 1),
        Doubt.FLAT_ENVELOPE: play_mmhg - _USUAL_PLAY_OF_WIDTH * width_mmhg,
        Doubt.SHORT_SWEEP: 2 * unseen_mmhg,
    }
    return {source: max(float(mmhg), 0.0) for source, mmhg in errors.items()}


def _flanks_mmhg(envelope: Envelope, ratios: maa.Ratios) -> tuple[float, float]:
    """How far MAA's points move for a little play in its ratios, and lie beyond the sweep."""
    plays = (-_RATIO_PLAY, 0, _RATIO_PLAY)
    highs = [maa.falls_to_mmhg(envelope, ratios.systolic + each, above=True) for each in plays]
    # Diastolic lies near the top, where any envelope is flat.
    lows = [maa.falls_to_mmhg(envelope, ratios.diastolic + each / 2, above=False) for each in plays]
    unseen_mmhg = max(highs[1] - envelope.cuff_mmhg[-1], envelope.cuff_mmhg[0] - lows[1])
    return max(highs[0] - highs[2], lows[2] - lows[0]), unseen_mmhg
