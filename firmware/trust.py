"""Whether to believe a reading: the signal's quality, Ratio2, and how far the methods agree.

Each doubt is a few words, a colon, what was seen, and what to do.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from firmware.estimators import combined, registry
from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.model import Model
from firmware.estimators.registry import DEFAULT_ESTIMATOR
from firmware.estimators.uncertainty import Source, errors_mmhg
from firmware.reading import Reading
from firmware.signal import causes
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import WEAK_PULSE_MMHG, Flag
from firmware.signal.rhythm import Rhythm
from firmware.signal.sensor import Sampling

MOST_UNCERTAINTY_MMHG = 10.0  # the error that ISO 81060-2 takes as tolerable

_MOST_FROM_DEFAULT_MMHG = 12.0  # more than twice the default's usual error
_MOST_ROUNDING_SHARE = 0.08  # of the largest pulse; past this, simulated errors often exceed 15
_DEEPEST_DIP_SHARE = 0.12  # breathing dips a real envelope by up to 0.1
_POOR_SIGNAL_MMHG = 2.5

_FLAGGED = {
    Flag.MOTION: "Motion: the pressure lurched or the pulses scattered, as when an arm moves. "
    "Rest the arm, keep still and do not talk.",
    Flag.IRREGULAR_PULSE: "Irregular pulse: the beats came unevenly, and their pressures differ. "
    "Take the mean of three readings. This is not a diagnosis.",
    Flag.WEAK_PULSE: f"Weak pulse: the largest is under {WEAK_PULSE_MMHG} mmHg. "
    "Fit the cuff snugly on the bare upper arm.",
}
_OUT_OF_RANGE = (
    "Outside the Ratio2 ranges: the pulses' shape does not suit these pressures. "
    "Refit the cuff and measure again."
)
_TWO_HUMPS = (
    "Two humps: the pulses shrink and grow again, so either may hold systolic or diastolic. "
    "Rest for a minute and measure again, in deflation mode."
)
_UNCERTAIN = {
    Source.METHOD: "A very wide envelope: small differences between arms move its ends a long way. "
    "Check that the cuff is wide enough for the arm.",
    Source.DISAGREEMENT: "The methods do not agree: the envelope's shape is unusual. "
    "Refit the cuff and measure again.",
    Source.FEW_BEATS: "Few beats: the pressure moved too far between them. Sweep more slowly.",
    Source.SMALL_PULSES: "Small pulses: they are too slight to place the pressures well. "
    "Fit the cuff snugly on the bare upper arm.",
    Source.FLAT_FLANK: "A flat envelope: the pulses fade so slowly that no pressure stands out. "
    "Refit the cuff and measure again.",
    Source.SHORT_SWEEP: "A short sweep: it ended just before the pulses had faded. "
    "Sweep 20 mmHg further at that end.",
    Source.IRREGULARITY: _FLAGGED[Flag.IRREGULAR_PULSE],
}


def judged(
    reading: Reading, model: Model, sampling: Sampling, rhythm: Rhythm, rigs_fault: str | None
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

    doubts = [_FLAGGED[flag] for flag in reading.flags]
    doubts += [rigs_fault] if rigs_fault else []
    doubts += _signals_doubts(oscillogram, sampling, errors)
    if reading.ratio2 and not reading.ratio2.in_range:
        doubts.append(_OUT_OF_RANGE)
    apart_mmhg = _MOST_FROM_DEFAULT_MMHG
    if isinstance(default, Estimate):
        apart_mmhg = max(abs(own.sbp - default.sbp), abs(own.dbp - default.dbp))
    if apart_mmhg >= _MOST_FROM_DEFAULT_MMHG:
        doubts.append(_contradicted(reading.estimator, default))
    return replace(
        reading,
        uncertainty_mmhg=round(math.hypot(*errors.values(), apart_mmhg), 1),
        doubts=tuple({_brief(each): each for each in doubts}.values()),
        trusted=not doubts,
    )


def doubts_in_brief(reading: Reading) -> list[str]:
    """A few words for each doubt."""
    if reading.doubts:
        return list(map(_brief, reading.doubts))
    # A device of the first release sends no sentences, and had only these doubts.
    doubts = [_FLAGGED[flag] for flag in reading.flags]
    if reading.ratio2 and not reading.ratio2.in_range:
        doubts.append(_OUT_OF_RANGE)
    if (reading.uncertainty_mmhg or 0) > MOST_UNCERTAINTY_MMHG:
        doubts.append(_UNCERTAIN[Source.DISAGREEMENT])
    return list(map(_brief, doubts))


def _brief(doubt: str) -> str:
    return doubt[0].lower() + doubt[1:].partition(":")[0]


def _signals_doubts(
    oscillogram: Oscillogram, sampling: Sampling, errors: Mapping[Source, float]
) -> Iterator[str]:
    envelope = oscillogram.envelope
    if envelope.dip_share > _DEEPEST_DIP_SHARE:
        yield _TWO_HUMPS
    if sampling.rounding_mmhg > _MOST_ROUNDING_SHARE * envelope.height_mmhg:
        yield causes.coarse_sensor(sampling)
    if round(math.hypot(*errors.values()), 1) > MOST_UNCERTAINTY_MMHG:
        rigs = {
            Source.NOISE: causes.noisy_rig(sampling, oscillogram.unstepped.noise_mmhg),
            Source.RESOLUTION: causes.coarse_sensor(sampling),
            Source.SLOW_SAMPLING: causes.slow_sampling(sampling),
        }
        # A poor signal also roughens the envelope and parts the methods, so it is named first.
        poor = max(errors[source] for source in rigs) > _POOR_SIGNAL_MMHG
        yield (_UNCERTAIN | rigs)[max(rigs if poor else errors, key=errors.__getitem__)]


def _contradicted(estimator: str, default: Estimate | Refusal) -> str:
    says = f"{default.sbp:.0f}/{default.dbp:.0f}" if isinstance(default, Estimate) else "no reading"
    return (
        f"The methods do not agree: the default gives {says}, far from what {estimator} gives. "
        "Prefer the default, or measure again."
    )
