"""A monitor: a rig on this computer, real or simulated, with its control loop."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from importlib.metadata import version

from cuffware.cuff.backend import Backend
from cuffware.cuff.device import Device, Watch
from cuffware.cuff.interrupts import on_interrupt
from cuffware.cuff.patients import requested_patient
from cuffware.errors import InputError
from cuffware.files.model_file import read_model
from cuffware.options import parse_method, within
from cuffware.results import Measurement, labelled
from firmware.analysis import Method, analyze
from firmware.control.controller import HEADROOM_MMHG
from firmware.control.cycle import Cycle, Plan
from firmware.control.loop import Loop
from firmware.control.series import Series
from firmware.estimators.model import Model
from firmware.link.messages import Identity, Start, StartService, UploadPart
from firmware.link.upload import Upload
from firmware.reading import Reading, Status
from firmware.service import SHARE_OF_TIME_LIMIT, ServiceResult, plan_for
from sim.body import AnyPatient
from sim.faults import Injection
from sim.virtual import VirtualPatient
from sim.world import Truth, World


class Monitor(Device):
    def __init__(self, backend: Backend) -> None:
        self.loop = Loop(backend.rig)
        self.board = backend.rig.board
        self.world: World | None = backend.world
        """None on real hardware."""
        self.upload = Upload()
        self._model: Model = read_model(self.board.model)
        self._backend = backend
        self._between_cycles = ExitStack()
        self._patient = backend.world.patient if backend.world else None
        self._faults_from_s: float | None = None
        self._virtual: VirtualPatient | None = None
        self._method, self._seed = Method(model=self._model), backend.seed
        self._version = version("cuffware")

    def identity(self) -> Identity:
        return Identity(
            firmware=self._version,
            board=self.board.name,
            simulated=self.world is not None,
            sample_rate_hz=self.board.sample_rate_hz,
            max_cuff_mmhg=self.board.limits.max_cuff_mmhg,
            max_inflated_s=self.board.limits.max_inflated_s,
            bleed=self.board.pneumatics.bleed,
            guard=self._backend.rig.guard is not None,
            cut_off=self.board.has_cut_off,
        )

    def refit(self, patient: AnyPatient) -> None:
        """Simulate this patient from the next cycle on."""
        if self.world is None:
            raise InputError(
                "This cuff is real hardware, so it has no simulated patient to change."
            )
        self._patient = patient

    def plan(self, request: Start | StartService) -> Plan:
        """Get ready for a cycle. In a simulation that includes fitting the cuff."""
        if isinstance(request, StartService):
            limits = self.board.limits
            within("The pressure", request.mmhg or 20, 20, limits.max_cuff_mmhg - HEADROOM_MMHG)
            within("The time", request.seconds or 0, 0, SHARE_OF_TIME_LIMIT * limits.max_inflated_s)
            self._set_scene(on_arm=False)
            return plan_for(request.service, request.mmhg, request.seconds)
        self._method = self._method_for(request)
        self._seed, self._virtual = self._backend.seed, None
        if request.virtual_patient is not None:
            self._seed = self._seed if request.seed is None else request.seed
            patient = requested_patient(request.virtual_patient, self.upload, self._seed)
            self._virtual = VirtualPatient(patient, self._seed)
        self._set_scene(on_arm=self._virtual is None)
        pulses = self._virtual.pulse_mmhg if self._virtual else None
        return Plan(request.mode, self._method.extra_sweep_mmhg, pulses)

    def measurement(self, cycle: Cycle) -> Measurement:
        """The result of the cycle that was planned last."""
        simulated = bool(self.world or self._virtual)
        recording = labelled(cycle.recording, self.board.name, simulated=simulated)
        if cycle.cut_short:
            status = Status.FAULT if cycle.trip else Status.NO_READING
            reason, code = cycle.cut_short, cycle.reason_code
            reading = Reading(status=status, reason=reason, reason_code=code, recording=recording)
        else:
            reading = analyze(recording, self._method)
        source = self._virtual or self.world
        notes = (
            *cycle.notes,
            *(source.body.notes if source and source.body else ()),
            *reading.notes,
        )
        return Measurement(
            **vars(replace(reading, notes=notes)),
            duration_s=cycle.duration_s,
            peak_mmhg=round(float(recording.cuff_mmhg.max(initial=0.0)), 1),
            simulated=simulated,
            truth=self._truth(),
            seed=self._seed if simulated else None,
            board=self.board.name,
            trip=cycle.trip,
            timing=cycle.timing,
            states=cycle.states,
            outputs=cycle.outputs,
        )

    def service_result(self, request: StartService, cycle: Cycle) -> ServiceResult:
        return ServiceResult.of(request.service, cycle, guarded=self._backend.rig.guard is not None)

    def run_on_can(self, plan: Plan) -> Cycle:
        """A procedure of the caller's own. It has the safety gate behind it, like any other."""
        self._set_scene(on_arm=False)
        return self._run(plan, None)

    @property
    def faults_to_come(self) -> list[Injection]:
        """Those whose time has not come, though a cycle has run."""
        if self.world is None or self._faults_from_s is None:
            return []
        elapsed_s = self.world.now_s() - self._faults_from_s
        return [each for each in self._backend.faults if each.at_s > elapsed_s]

    def clear(self) -> None:
        self.loop.interlock.clear()

    def close(self) -> None:
        """Stop listening to the button for a series that was left unfinished."""
        self._between_cycles.close()

    def _readings(self, request: Start, watch: Watch | None) -> Iterator[Measurement]:
        series = Series(self.loop, request.count, request.every_s)
        while True:
            cycle = self._run(self.plan(request), watch)
            with self._between_cycles:  # which lasts while the caller shows and stores the result
                self._between_cycles.enter_context(self.loop.away())
                yield self.measurement(cycle)
            if not self._await_turn(series):
                return

    def _upload(self, part: UploadPart) -> None:
        self.upload.add(part)

    def _service(self, request: StartService, watch: Watch | None) -> ServiceResult:
        return self.service_result(request, self._run(self.plan(request), watch))

    def _run(self, plan: Plan, watch: Watch | None) -> Cycle:
        loop = self.loop
        self.close()
        loop.start(plan)
        with on_interrupt(loop.stop):
            while loop.busy:
                if (frame := loop.tick()) and watch:
                    watch(frame)
        return loop.cycle()

    def _await_turn(self, series: Series) -> bool:
        """False if the series is over."""
        with on_interrupt(self.loop.stop):
            while series.to_come:
                self.loop.tick()
                if series.take_turn():
                    return True
        return False

    def _method_for(self, request: Start) -> Method:
        return parse_method(request.estimator, request.ratio2, self._model, request.height)

    def _set_scene(self, *, on_arm: bool) -> None:
        if world := self.world:
            world.fit(self._patient if on_arm else None)
            if self._backend.faults and self._faults_from_s is None:
                world.schedule(self._backend.faults)
                self._faults_from_s = world.now_s()

    def _truth(self) -> Truth | None:
        world = self.world.truth() if self.world else None
        if self._virtual is None:
            return world
        return Truth(
            *self._virtual.body.vitals,
            peak_mmhg=world.peak_mmhg if world else None,
            final_mmhg=world.final_mmhg if world else None,
        )
