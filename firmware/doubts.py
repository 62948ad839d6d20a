"""Why a reading is doubted, or withheld, as codes. Programs decide on these, never on a sentence.

This module is light, so that a diary or a page can import it without numpy.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum


class Doubt(StrEnum):
    """Why numbers that were read are not trusted."""

    # The wearer can help these.
    MOTION = "motion"
    IRREGULAR_PULSE = "irregular-pulse"
    WEAK_PULSE = "weak-pulse"
    OUTSIDE_RATIO2 = "outside-ratio2"
    METHODS_DISAGREE = "methods-disagree"
    TWO_PEAKS = "two-peaks"
    FLAT_ENVELOPE = "flat-envelope"
    # These lie with the sweep, the rig or the file.
    FEW_BEATS = "few-beats"
    NOISY_RIG = "noisy-rig"
    COARSE_RESOLUTION = "coarse-resolution"
    SLOW_SAMPLING = "slow-sampling"
    VALVE_NOISE = "valve-noise"
    IMPOSSIBLE_RATE = "impossible-rate"
    # Only release 0.2.0 raised these two.
    WIDE_ENVELOPE = "wide-envelope"
    SHORT_SWEEP = "short-sweep"
    OTHER = "other"
    """Stands for a stored sentence that no release wrote."""


class Reason(StrEnum):
    """Why the analysis gives no numbers. One that is also a `Doubt` has the same code."""

    # The wearer can help these.
    MOTION = "motion"
    NO_PULSE = "no-pulse"
    TOO_FEW_PULSES = "too-few-pulses"
    PULSES_PERSIST = "pulses-persist"
    UNUSUAL_PULSES = "unusual-pulses"
    # These lie with the sweep, the rig, the file or the choice of estimator.
    SHORT_OF_SYSTOLIC = "short-of-systolic"
    SHORT_OF_DIASTOLIC = "short-of-diastolic"
    NO_SWEEP = "no-sweep"
    CLIPPED_SENSOR = "clipped-sensor"
    NOISY_RIG = "noisy-rig"
    COARSE_RESOLUTION = "coarse-resolution"
    SLOW_SAMPLING = "slow-sampling"
    VALVE_NOISE = "valve-noise"
    IMPOSSIBLE_RATE = "impossible-rate"
    NO_ECG = "no-ecg"
    ESTIMATOR_REFUSED = "estimator-refused"


@dataclass(frozen=True, slots=True)
class Refusal:
    """No estimate, and why."""

    reason: str
    code: Reason = field(default=Reason.ESTIMATOR_REFUSED, compare=False, repr=False)


_IN_BRIEF: dict[str, str] = {
    Doubt.OUTSIDE_RATIO2: "outside the Ratio2 ranges",
    Doubt.METHODS_DISAGREE: "the methods do not agree",
    Doubt.WIDE_ENVELOPE: "a very wide envelope",
    Doubt.FLAT_ENVELOPE: "a flat envelope",
    Doubt.SHORT_SWEEP: "a short sweep",
    Doubt.NOISY_RIG: "a noisy rig",
    Doubt.IMPOSSIBLE_RATE: "an impossible rate",
}


def in_brief(code: str) -> str:
    """A few words for a doubt, even for one that only a later device knows."""
    return _IN_BRIEF.get(code, code.replace("-", " "))


# What release 0.2.0 put before the colon of each doubt. Stored data depends on it: never edit it.
_RELEASED_HEADINGS = {
    "motion": Doubt.MOTION,
    "irregular pulse": Doubt.IRREGULAR_PULSE,
    "weak pulse": Doubt.WEAK_PULSE,
    "small pulses": Doubt.WEAK_PULSE,
    "outside the ratio2 ranges": Doubt.OUTSIDE_RATIO2,
    "the methods do not agree": Doubt.METHODS_DISAGREE,
    "two humps": Doubt.TWO_PEAKS,
    "a very wide envelope": Doubt.WIDE_ENVELOPE,
    "a flat envelope": Doubt.FLAT_ENVELOPE,
    "few beats": Doubt.FEW_BEATS,
    "a short sweep": Doubt.SHORT_SWEEP,
    "a noisy rig": Doubt.NOISY_RIG,
    "coarse resolution": Doubt.COARSE_RESOLUTION,
    "slow sampling": Doubt.SLOW_SAMPLING,
    "valve noise": Doubt.VALVE_NOISE,
    "an impossible rate": Doubt.IMPOSSIBLE_RATE,
}
_RELEASED_MOST_UNCERTAINTY_MMHG = 10.0  # in 0.1.0


def released_doubt_codes(
    doubts: Sequence[str],
    flags: Iterable[str] = (),
    uncertainty_mmhg: float | None = None,
    *,
    in_ratio2_range: bool = True,
) -> tuple[str, ...]:
    """The codes of an untrusted reading from a release that had none.

    0.2.0 had sentences, and each gets one code. 0.1.0 had only what the other arguments tell.
    """
    if doubts:
        headings = (doubt.partition(":")[0].strip().lower() for doubt in doubts)
        return tuple(_RELEASED_HEADINGS.get(each, Doubt.OTHER).value for each in headings)
    codes = [str(flag) for flag in flags]
    if not in_ratio2_range:
        codes.append(Doubt.OUTSIDE_RATIO2.value)
    if (uncertainty_mmhg or 0) > _RELEASED_MOST_UNCERTAINTY_MMHG:
        codes.append(Doubt.METHODS_DISAGREE.value)
    return tuple(codes)
