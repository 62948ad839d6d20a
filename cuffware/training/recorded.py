"""`cuffware.train`: fit a model to a manifest's recordings, and test it on unseen subjects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cuffware.errors import InputError, checks_types
from cuffware.files import check_writable
from cuffware.files.model_file import MODEL_SUFFIXES, write_model
from cuffware.studies.pairs import Pair
from cuffware.studies.statistics import Agreement, agreement, counted
from cuffware.studies.tables import ManifestEntry, Skipped, read_manifest
from cuffware.training.offsets import FEWEST_PAIRS, corrected_by_the_others, correction_for
from cuffware.training.tuning import Example, subject_weights, tuned
from firmware.analysis import Method, analyze, read
from firmware.estimators.model import Correction, Fit, Model, Ratios, shipped_model
from firmware.estimators.registry import DEFAULT_ESTIMATOR
from firmware.mode import Mode

FEWEST_SUBJECTS, FEWEST_RECORDINGS = 5, 10

_ESTIMATORS = (DEFAULT_ESTIMATOR, "maa", "neural", "neural-paper")
_MOST_FOLDS = 25
_REFUSAL_MMHG = 15.0  # what a refusal costs when before and after are compared
_LEAST_GAIN_MMHG = 0.2  # a smaller one is luck


@dataclass(frozen=True, slots=True)
class Agreements:
    sbp: Agreement | None
    dbp: Agreement | None


@dataclass(frozen=True, slots=True)
class Phase:
    """What became of the sweeps that go one way."""

    phase: Mode
    recordings: int
    subjects: int
    fitted: bool
    """If not, the model keeps the shipped values for this phase."""
    ratios: Ratios
    before: Mapping[str, Agreements] = field(default_factory=dict)
    after: Mapping[str, Agreements] = field(default_factory=dict)
    """Each subject read by a fit that had not seen them. Empty if there was too little data."""
    correction: Correction | None = None
    """All that was fitted, if there were too few subjects for more."""


@dataclass(frozen=True, slots=True)
class Training:
    phases: tuple[Phase, ...]
    skipped: tuple[Skipped, ...]
    model: Model = field(repr=False)

    def __repr__(self) -> str:
        phases = (
            f"{each.phase} {'' if each.fitted else 'not '}fitted to {each.recordings} recordings"
            for each in self.phases
        )
        return f"<Training: {'; '.join(phases)}; {len(self.skipped)} skipped>"


@checks_types
def train(manifest: str | Path, output: str | Path) -> Training:
    """Fit MAA's ratios and the networks to a manifest's recordings, and write the model.

    With too few subjects for that, it fits only an offset for SBP and one for DBP.

    A bad row or recording is skipped. A bad table, or too little data, raises InputError.

    Examples:
        >>> found = cuffware.train("manifest.csv", "mine.json")
        >>> print(cuffware.analyze("arm.csv", model="mine.json").status)
        ok
    """
    check_writable(output, MODEL_SUFFIXES)
    entries, skipped = read_manifest(manifest)
    loaded = [_example(entry) for entry in entries if entry.pair.reference.sbp]
    examples = [each for each in loaded if isinstance(each, Example)]
    skipped += [each for each in loaded if isinstance(each, Skipped)]

    (up, inflation), (down, deflation) = (
        _train_phase(phase, [each for each in examples if each.oscillogram.sweep.rising == rising])
        for phase, rising in ((Mode.INFLATION, True), (Mode.DEFLATION, False))
    )
    if not any(each.after or each.correction for each in (up, down)):
        raise InputError(
            f"Too little data in {str(manifest)!r}: {up.recordings} usable inflations and "
            f"{down.recordings} deflations, of {up.subjects} and {down.subjects} subjects. An "
            f"offset needs {FEWEST_PAIRS} of one kind, and a full fit {FEWEST_RECORDINGS} from "
            f"{FEWEST_SUBJECTS} subjects. Record more people, with 'cuffware collect'."
        )
    origin = (
        f"the shipped model, tuned on {sum(e.recordings for e in (up, down) if e.fitted)} sweeps"
    )
    model = Model(format=2, origin=origin, inflation=inflation, deflation=deflation)
    write_model(model, output)
    return Training((up, down), tuple(sorted(skipped, key=lambda row: row.line)), model)


def _example(entry: ManifestEntry) -> Example | Skipped:
    if isinstance(recording := entry.load(), Skipped):
        return recording
    reading = analyze(recording, Method("maa"))
    if reading.reason or reading.oscillogram is None:
        return Skipped(entry.row.line, entry.row.text("file"), str(reading.reason))
    return Example.of(entry.pair, replace(reading.oscillogram, raw=None))


def _train_phase(phase: Mode, examples: Sequence[Example]) -> tuple[Phase, Fit]:
    shipped = shipped_model().fit(rising=phase is Mode.INFLATION)
    # Recordings without a subject could all be of one person, so they count as one.
    subjects = sorted({each.pair.subject for each in examples})
    untried = Phase(phase, len(examples), len(subjects), fitted=False, ratios=shipped.ratios)
    if len(subjects) < FEWEST_SUBJECTS or len(examples) < FEWEST_RECORDINGS:
        return _offset_only(untried, examples, shipped)

    unseen_by: dict[str, Fit] = {}
    for fold in range(min(len(subjects), _MOST_FOLDS)):
        left_out = subjects[fold::_MOST_FOLDS]
        fit = tuned(shipped, [each for each in examples if each.pair.subject not in left_out])
        unseen_by |= dict.fromkeys(left_out, fit)
    before = {name: [_pair(each, name, shipped) for each in examples] for name in _ESTIMATORS}
    after = {
        name: [_pair(each, name, unseen_by[each.pair.subject]) for each in examples]
        for name in _ESTIMATORS
    }
    gains_mmhg = [
        _miss_mmhg(old) - _miss_mmhg(new)
        for old, new in zip(before[DEFAULT_ESTIMATOR], after[DEFAULT_ESTIMATOR], strict=True)
    ]
    fitted = bool(np.average(gains_mmhg, weights=subject_weights(examples)) > _LEAST_GAIN_MMHG)
    fit = tuned(shipped, examples) if fitted else shipped
    tried = replace(untried, before=_errors(before), after=_errors(after))
    return replace(tried, fitted=fitted, ratios=fit.ratios), fit


def _offset_only(untried: Phase, examples: Sequence[Example], shipped: Fit) -> tuple[Phase, Fit]:
    pairs = [_pair(each, DEFAULT_ESTIMATOR, shipped) for each in examples]
    if len(counted(pairs, "sbp")) < FEWEST_PAIRS:
        return untried, shipped
    phase = replace(untried, fitted=True, correction=correction_for(pairs))
    if unseen := corrected_by_the_others(pairs):
        before, after = (_errors({DEFAULT_ESTIMATOR: each}) for each in (pairs, unseen))
        phase = replace(phase, before=before, after=after)
    return phase, shipped.model_copy(update={"correction": phase.correction})


def _pair(example: Example, estimator: str, fit: Fit) -> Pair:
    model = Model(format=2, origin="", inflation=fit, deflation=fit)
    return example.pair.with_reading(read(example.oscillogram, Method(estimator, model=model)))


def _miss_mmhg(pair: Pair) -> float:
    measured, reference = pair.measured, pair.reference
    if not (measured.sbp and measured.dbp and reference.sbp and reference.dbp):
        return _REFUSAL_MMHG
    return (abs(measured.sbp - reference.sbp) + abs(measured.dbp - reference.dbp)) / 2


def _errors(pairs: Mapping[str, Sequence[Pair]]) -> dict[str, Agreements]:
    return {
        name: Agreements(agreement(own, "sbp"), agreement(own, "dbp"))
        for name, own in pairs.items()
    }
