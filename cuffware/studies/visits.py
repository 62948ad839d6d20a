"""One patient's part in a trial. A visit runs in a worker process, from plain values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from cuffware.cuff.backend import Scene
from cuffware.cuff.measuring import open_monitor
from cuffware.cuff.own_controller import Controller, measure_with
from cuffware.cuff.patients import Who, find_patient
from cuffware.cuff.recorded_patient import patient_behind
from cuffware.errors import InputError
from cuffware.options.patient import RANGES
from cuffware.results import Measurement
from cuffware.studies.pairs import Pair, Vitals
from cuffware.studies.tables import ManifestEntry, Skipped
from firmware.analysis import Method, analyze
from firmware.estimators.registry import ALL
from firmware.link.messages import Start
from firmware.mode import Mode
from firmware.reading import Reading, Status
from firmware.recording import Recording
from hal.board import load_board
from sim.body import AnyPatient
from sim.faults import Injection
from sim.replay import Reference


@dataclass(frozen=True, slots=True)
class Visit:
    """All that a worker sends back about one patient."""

    unread: Pair
    """The truth and the labels and, after a fault, its reason."""
    pairs: Mapping[str, Pair]
    """By estimator. A user's own are still to come."""
    recording: Recording | None
    """For those, unless the cycle ended in a fault."""
    facts: dict[str, Any]
    """Columns for the trial's table."""
    peak_above_sbp_mmhg: float | None
    late_faults: Sequence[Injection]


@dataclass(frozen=True, slots=True)
class Clinic:
    """What every visit of a trial has in common."""

    board: str | Path
    model: str | Path | None
    scene: Scene
    request: Start
    mode: Mode | None
    """None to replay each recording in its own."""
    methods: Sequence[Method]
    """The shipped ones only."""
    returns_recordings: bool
    controller: Controller | None = None

    @classmethod
    def of(
        cls,
        board: str | Path,
        model: str | Path | None,
        scene: Scene,
        mode: Mode | None,
        methods: Sequence[Method],
    ) -> "Clinic":
        """All the methods read the same sweep, which is that of whichever needs the longest."""
        furthest = max(methods, key=lambda method: method.extra_sweep_mmhg)
        estimator = ALL if furthest.own else furthest.estimator
        request = Start(estimator=estimator, ratio2=furthest.ratio2_rule)
        shipped = [method for method in methods if not method.own]
        return cls(board, model, scene, request, mode, shipped, len(shipped) < len(methods))

    def draw(self, seed: int) -> Visit:
        return self._see("random", Pair(Vitals(), subject=str(seed), source=f"seed {seed}"), seed)

    def admit(self, who: str | AnyPatient, name: str, seed: int) -> Visit:
        """Someone from a list. Their visits are one subject's, but a population's are not."""
        patient = find_patient(who, None, seed)
        subject = name if patient == find_patient(who, None, seed + 1) else str(seed)
        labels = Pair(Vitals(), subject=subject, source=f"{name}, seed {seed}")
        visit = self._see(patient, labels, seed)
        traits = {trait: float(getattr(patient, trait, math.nan)) for trait in RANGES}
        rhythm = str(getattr(patient, "rhythm", ""))
        return replace(visit, facts={**visit.facts, "rhythm": rhythm, **traits})

    def replay(self, entry: ManifestEntry, seed: int) -> Visit | Skipped:
        if isinstance(recording := entry.load(), Skipped):
            return recording
        original = analyze(recording, Method())
        try:
            patient = patient_behind(original, Reference(**asdict(entry.pair.reference)))
        except InputError as error:
            return entry.skipped(error)
        assert original.oscillogram is not None
        mode = self.mode or original.oscillogram.mode
        return self._see(patient, replace(entry.pair, phase=str(mode)), seed, mode)

    def _see(self, who: Who, labels: Pair, seed: int, mode: Mode | None = None) -> Visit:
        request = self.request.model_copy(update={"mode": mode or self.mode})
        measurement, late_faults = self._measure(
            replace(self.scene, patient=who, seed=seed), request
        )
        truth, faulted = measurement.truth, measurement.status is Status.FAULT
        assert truth is not None
        assert truth.peak_mmhg is not None
        pair = replace(labels, reference=Vitals(truth.sbp, truth.dbp, truth.map, truth.heart_rate))
        return Visit(
            pair.with_reading(measurement) if faulted else pair,
            {
                each.estimator: pair.with_reading(self._read(measurement, each))
                for each in self.methods
            },
            measurement.recording if self.returns_recordings and not faulted else None,
            {
                "seed": seed,
                "trip": str(measurement.trip or ""),
                "duration_s": measurement.duration_s,
                "peak_mmhg": truth.peak_mmhg,
            },
            truth.peak_mmhg - truth.sbp if truth.sbp else None,
            late_faults,
        )

    def _measure(self, scene: Scene, request: Start) -> tuple[Measurement, list[Injection]]:
        if self.controller:
            return measure_with(self.controller, load_board(self.board), scene), []
        with open_monitor(self.board, scene, self.model) as monitor:
            [measurement] = monitor.readings(request, None)
            return measurement, monitor.faults_to_come

    def _read(self, measurement: Measurement, method: Method) -> Reading:
        final = self.controller or measurement.status is Status.FAULT
        if final or measurement.recording is None or measurement.estimator == method.estimator:
            return measurement
        return analyze(measurement.recording, method)


def with_own_estimators(visit: Visit, methods: Sequence[Method]) -> Visit:
    """These run in the user's own process, so they need not pickle and are never out of date."""
    pair, recording = visit.unread, visit.recording
    own = {
        each.estimator: pair.with_reading(analyze(recording, each)) if recording else pair
        for each in methods
        if each.own
    }
    return replace(visit, pairs={**visit.pairs, **own}, recording=None)
