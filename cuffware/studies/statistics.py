"""The errors of some pairs, and the grades that the BHS and ISO 81060-2 protocols give them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import optimize, special, stats

from cuffware.studies.pairs import Pair
from firmware.recording import Floats

ISO_SUBJECTS, ISO_PAIRS = 85, 255
FEWEST_GRADED = 25
"""With fewer pairs, a share's standard error can pass the 10 points between two BHS grades."""

_ISO_MEAN_MMHG, _ISO_SD_MMHG = 5.0, 8.0
# Criterion 2 tabulates the SD that keeps 85% of subjects' mean errors within 10 mmHg.
_ISO_TOLERANCE_MMHG, _ISO_SHARE = 10.0, 0.85
_ISO_TABLE_DOUBT_MMHG = 0.03  # the computed limit is up to 0.02 from the published one

_BHS_BANDS_MMHG = (5, 10, 15)
_BHS_LEAST_PERCENT = {"A": (60, 85, 95), "B": (50, 75, 90), "C": (40, 65, 85), "D": (0, 0, 0)}


class IsoVerdict(StrEnum):
    MET = "met"
    NOT_MET = "not-met"
    UNDECIDED = "undecided"


@dataclass(frozen=True, slots=True)
class Bhs:
    percent_within_5: float
    percent_within_10: float
    percent_within_15: float
    grade: str


@dataclass(frozen=True, slots=True)
class Iso:
    enough_subjects: bool
    """Without 85 subjects and 255 pairs, the verdicts are arithmetic and support no claim."""
    criterion_1: IsoVerdict
    criterion_2: IsoVerdict | None
    sd_of_subject_means: float | None
    sd_of_subject_means_limit: float | None


@dataclass(frozen=True, slots=True)
class Agreement:
    """An error is the reading less the reference. What too few pairs cannot tell is None."""

    pairs: int
    refused_percent: float
    """Of the references, those with no reading to count."""
    subjects: int
    reference_mean: float | None = None
    reference_sd: float | None = None
    mean_error: float | None = None
    sd_of_error: float | None = None
    mean_absolute_error: float | None = None
    paired_t_test_p: float | None = None
    bhs: Bhs | None = None
    iso_81060_2: Iso | None = None
    graded: bool = False
    """Whether there are enough pairs for `bhs` and `iso_81060_2` to be more than chance."""


def agreement(pairs: Sequence[Pair], vital: str, *, trusted_only: bool = False) -> Agreement | None:
    """Of `sbp`, `dbp`, `map` or `heart_rate`. None if no pair has a reference for it."""
    referenced = [pair for pair in pairs if getattr(pair.reference, vital) is not None]
    if not referenced:
        return None
    read = counted(referenced, vital, trusted_only=trusted_only)
    refused_percent = round(100 * (1 - len(read) / len(referenced)), 1)
    if not read:
        return Agreement(0, refused_percent, 0)
    references, errors = references_and_errors(read, vital)
    subject_means = _subject_means(read, errors)
    has_grades = vital in ("sbp", "dbp")
    return Agreement(
        pairs=len(read),
        refused_percent=refused_percent,
        subjects=len(subject_means),
        reference_mean=_rounded(references.mean()),
        reference_sd=_sd(references),
        mean_error=_rounded(errors.mean()),
        sd_of_error=_sd(errors),
        mean_absolute_error=_rounded(np.abs(errors).mean()),
        paired_t_test_p=_p_value(errors),
        bhs=_bhs(errors) if has_grades else None,
        iso_81060_2=_iso(errors, subject_means) if has_grades else None,
        graded=has_grades and len(read) >= FEWEST_GRADED,
    )


def counted(pairs: Sequence[Pair], vital: str, *, trusted_only: bool = False) -> list[Pair]:
    """The pairs that have both a reference and a reading."""
    return [
        pair
        for pair in pairs
        if None not in (getattr(pair.reference, vital), getattr(pair.measured, vital))
        and (pair.trusted or not trusted_only)
    ]


def references_and_errors(pairs: Sequence[Pair], vital: str) -> tuple[Floats, Floats]:
    references = np.array([getattr(pair.reference, vital) for pair in pairs], dtype=float)
    return references, np.array([pair.error(vital) for pair in pairs], dtype=float)


def criterion_2_limit_mmhg(mean_error_mmhg: float) -> float | None:
    """The largest SD of subjects' mean errors that passes. Past a mean error of 5, none does."""
    if abs(mean_error_mmhg) > _ISO_MEAN_MMHG:
        return None

    def surplus(sd_mmhg: float) -> float:
        edges_mmhg = np.array([-_ISO_TOLERANCE_MMHG, _ISO_TOLERANCE_MMHG])
        below, above = special.ndtr((edges_mmhg - mean_error_mmhg) / sd_mmhg)
        return float(above - below - _ISO_SHARE)

    return _rounded(optimize.brentq(surplus, 1.0, _ISO_TOLERANCE_MMHG))


def _subject_means(pairs: Sequence[Pair], errors: Floats) -> Floats:
    """A pair without a subject could be anyone's, so it adds no subject."""
    by_subject = defaultdict(list)
    for pair, error in zip(pairs, errors, strict=True):
        if pair.subject:
            by_subject[pair.subject].append(error)
    return np.array([np.mean(own) for own in by_subject.values()])


def _p_value(errors: Floats) -> float | None:
    return float(f"{stats.ttest_1samp(errors, 0).pvalue:.3g}") if np.ptp(errors) else None


def _bhs(errors: Floats) -> Bhs:
    within = np.array([100 * np.sum(np.abs(errors) <= band) for band in _BHS_BANDS_MMHG])
    percent = within / len(errors)
    grade = next(name for name, least in _BHS_LEAST_PERCENT.items() if (percent >= least).all())
    within_5, within_10, within_15 = percent.round(1).tolist()
    return Bhs(within_5, within_10, within_15, grade)


def _iso(errors: Floats, subject_means: Floats) -> Iso | None:
    if (sd_mmhg := _sd(errors)) is None:
        return None
    mean_mmhg = _rounded(errors.mean())
    first_met = abs(mean_mmhg) <= _ISO_MEAN_MMHG and sd_mmhg <= _ISO_SD_MMHG
    between_mmhg, limit_mmhg = _sd(subject_means), criterion_2_limit_mmhg(mean_mmhg)
    return Iso(
        enough_subjects=len(subject_means) >= ISO_SUBJECTS and len(errors) >= ISO_PAIRS,
        criterion_1=IsoVerdict.MET if first_met else IsoVerdict.NOT_MET,
        criterion_2=None if between_mmhg is None else _criterion_2(between_mmhg, limit_mmhg),
        sd_of_subject_means=between_mmhg,
        sd_of_subject_means_limit=limit_mmhg,
    )


def _criterion_2(sd_mmhg: float, limit_mmhg: float | None) -> IsoVerdict:
    if limit_mmhg is None:
        return IsoVerdict.NOT_MET
    if _rounded(abs(sd_mmhg - limit_mmhg)) <= _ISO_TABLE_DOUBT_MMHG:
        return IsoVerdict.UNDECIDED
    return IsoVerdict.MET if sd_mmhg < limit_mmhg else IsoVerdict.NOT_MET


def _sd(values: Floats) -> float | None:
    return _rounded(values.std(ddof=1)) if len(values) > 1 else None


def _rounded(value: float | np.floating) -> float:
    return round(float(value), 2)
