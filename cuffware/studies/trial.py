"""`cuffware.trial`: measure simulated or replayed patients, and score them against the truth."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median

from joblib import Parallel, cpu_count, delayed  # type: ignore[import-untyped]

from cuffware.cuff.backend import Scene
from cuffware.cuff.own_controller import (
    Controller,
    controller_name,
    say_what_a_controller_ignores,
)
from cuffware.cuff.patients import Who, name_or_patient
from cuffware.errors import InputError, check_type, checks_types, no_effect
from cuffware.options import parse_mode, parse_patient, within
from cuffware.options.scene import WhichRig
from cuffware.studies.methods import Estimators, parse_methods
from cuffware.studies.scores import Result, result
from cuffware.studies.study import Row, Study
from cuffware.studies.tables import Skipped, read_manifest
from cuffware.studies.visits import Clinic, Visit, with_own_estimators
from firmware.analysis import Method
from firmware.mode import Mode
from hal.board import load_board

_MOST_PATIENTS = 100_000  # a few hours on two cores
_MOST_JOBS = 256

_Task = Callable[[int], Visit | Skipped]
"""One patient's visit, given its seed."""


class _DefaultCount(int): ...


class _DefaultMode(str): ...


# Equal to what a caller might give, yet told from it: with a manifest they mean "as recorded".
_PATIENTS = _DefaultCount(100)
_MODE = _DefaultMode(Mode.INFLATION)


@dataclass(frozen=True, slots=True, repr=False)
class Trial(Study):
    patients: int
    seed: int
    board: str
    mode: Mode | None
    """None if each recording was replayed in its own."""
    faults: int
    """Cycles that ended in a fault. They count as refused."""
    median_duration_s: float
    median_peak_above_sbp_mmhg: float | None
    """None if no patient's SBP is known."""
    results: tuple[Result, ...]
    skipped: tuple[Skipped, ...] = ()
    """The rows of a manifest that could not be replayed."""
    _facts: tuple[Row, ...] = field(default=(), repr=False, compare=False)
    """More columns for each patient."""

    def _rows(self) -> Iterator[Row]:
        return (row | facts for row, facts in zip(Study._rows(self), cycle(self._facts)))


@checks_types
def trial(
    patients: int | Iterable[Who] = _PATIENTS,
    *,
    board: str | Path = "sim",
    mode: str = _MODE,
    estimator: Estimators | None = None,
    ratio2: str = "robust",
    model: str | Path | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Callable[[], None] | None = None,
    manifest: str | Path | None = None,
    rig: WhichRig | None = None,
    fault: str | Iterable[str] = (),
    controller: Controller | None = None,
) -> Trial:
    """Measure so many random patients, or each in a list of what `measure` takes as `patient`.

    The arguments are the options of `cuffware trial`. `estimator` may be your own function, or a
    list of functions and names.

    With a `manifest` its recordings are replayed instead: all of them unless `patients` is given,
    and each in its own mode unless `mode` is.

    `controller` is your own function, to drive the rig in place of our firmware.

    `progress` is called after each patient. A bad argument raises InputError.

    Examples:
        >>> study = cuffware.trial(["120/80", "elderly"], estimator="maa", jobs=1)
        >>> len(study.results[0].pairs)
        2
    """
    if jobs is not None:
        within("The number of jobs", jobs, 1, _MOST_JOBS)
    described, sweep = load_board(board), None if manifest and mode is _MODE else parse_mode(mode)
    methods = parse_methods(estimator, ratio2, model or described.model)
    faults = [fault] if isinstance(fault, str) else list(fault)
    scene = Scene(simulate=True, faults=faults, rig=rig)
    clinic = Clinic.of(board, model, scene, sweep, methods)
    if controller:  # It runs in this process, so that it need not pickle.
        say_what_a_controller_ignores(mode=mode is not _MODE, estimator=estimator, model=model)
        methods, jobs, sweep = [Method(controller_name(controller))], 1, None
        clinic = replace(clinic, methods=methods, returns_recordings=False, controller=controller)

    skipped: list[Skipped] = []
    tasks: list[_Task]
    if isinstance(patients, Iterable):
        if manifest:
            raise InputError("A manifest is a list of patients already. Give one or the other.")
        tasks = _listed(clinic, patients)
    else:
        within("The number of patients", patients, 1, _MOST_PATIENTS)
        if manifest:
            entries, skipped = read_manifest(manifest, needs_references=False)
            chosen = entries if patients is _PATIENTS else entries[:patients]
            tasks = [partial(clinic.replay, entry) for entry in chosen]
        else:
            tasks = [clinic.draw] * patients

    workers = Parallel(min(jobs or cpu_count(), len(tasks) or 1), return_as="generator")
    visits: list[Visit] = []
    for outcome in workers(delayed(task)(int(seed) + i) for i, task in enumerate(tasks)):
        if isinstance(outcome, Skipped):
            skipped.append(outcome)
        else:
            visits.append(with_own_estimators(outcome, methods))
        if progress:
            progress()
    skipped.sort(key=lambda row: row.line)
    if not visits:
        raise InputError(
            f"{manifest}: No row can be replayed. On line {skipped[0].line}: {skipped[0].reason}"
        )
    _say_if_faults_came_late(visits)
    peaks_mmhg = [mmhg for visit in visits if (mmhg := visit.peak_above_sbp_mmhg) is not None]
    return Trial(
        patients=len(visits),
        seed=int(seed),
        board=described.name,
        mode=sweep,
        faults=sum(bool(visit.facts["trip"]) for visit in visits),
        median_duration_s=round(median(visit.facts["duration_s"] for visit in visits), 1),
        median_peak_above_sbp_mmhg=round(median(peaks_mmhg), 1) if peaks_mmhg else None,
        results=tuple(
            result([visit.pairs[name] for visit in visits], name, simulated=True)
            for name in (method.estimator for method in methods)
        ),
        skipped=tuple(skipped),
        _facts=tuple(visit.facts for visit in visits),
    )


def _listed(clinic: Clinic, patients: Iterable[Who]) -> list[_Task]:
    """Every file is read and every name checked before anyone is measured."""
    listed = [patients] if isinstance(patients, str) else list(islice(patients, _MOST_PATIENTS + 1))
    within("The number of patients", len(listed), 1, _MOST_PATIENTS)
    known: dict[Who, _Task] = {}
    for number, who in enumerate(listed, 1):
        check_type("patients", who, Who)
        if who not in known:
            name = str(who) if isinstance(who, str | Path) else f"patient {number}"
            if isinstance(found := name_or_patient(who), str):
                parse_patient(found, None, seed=0)
            known[who] = partial(clinic.admit, found, name)
    return [known[who] for who in listed]


def _say_if_faults_came_late(visits: Sequence[Visit]) -> None:
    for late, count in Counter(each for visit in visits for each in visit.late_faults).items():
        no_effect(
            f"In {count} of {len(visits)} measurements, --fault {late.fault}@{late.at_s:g}",
            "they had ended by then",
        )
