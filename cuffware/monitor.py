"""A monitor: an open rig and its control loop, whose cycles come out as measurements."""

from collections.abc import Callable
from dataclasses import replace

from cuffware.backend import Backend
from cuffware.interrupts import on_interrupt
from cuffware.options import parse_patient
from cuffware.results import Measurement
from firmware.analysis import Method, analyze
from firmware.control.cycle import Cycle, Frame
from firmware.control.loop import Loop
from firmware.control.plan import Plan, Script
from firmware.estimators.registry import EXTRA_SWEEP_MMHG
from firmware.mode import Mode
from firmware.reading import Reading, Status
from sim.virtual import VirtualPatient
from sim.world import Truth

Watch = Callable[[Frame], None]
"""Called from the control loop ten times a second, so it must return at once."""


class Monitor:
    def __init__(self, backend: Backend) -> None:
        self.loop = Loop(backend.rig)
        self.board = backend.rig.board
        self._world = backend.world
        self._patient = backend.world.patient if backend.world else None
        self._seed = backend.seed
        self._virtual: VirtualPatient | None = None

    def plan_measurement(
        self,
        mode: Mode,
        method: Method,
        virtual_patient: str | None = None,
        seed: int | None = None,
    ) -> Plan:
        """Get ready to measure the arm or, given a virtual patient, a cuff round a rigid can."""
        self._virtual = None
        if virtual_patient is not None:
            seed = self._seed if seed is None else seed
            self._virtual = VirtualPatient(parse_patient(virtual_patient, None, seed), seed)
        if self._world:
            self._world.fit(None if self._virtual else self._patient)
        pulses = self._virtual.pulse_mmhg if self._virtual else None
        return Plan(mode, EXTRA_SWEEP_MMHG.get(method.estimator, 0.0), pulses)

    def plan_service(self, script: Script) -> Plan:
        """Get ready to test the rig, with the cuff round a rigid can."""
        if self._world:
            self._world.fit(None)
        return Plan(script=script)

    def run(self, plan: Plan, watch: Watch | None = None) -> Cycle:
        """One whole cycle."""
        loop = self.loop
        loop.start(plan)
        with on_interrupt(loop.stop):
            while loop.busy:
                if (frame := loop.tick()) and watch:
                    watch(frame)
        return loop.cycle()

    def conclude(self, cycle: Cycle, method: Method) -> Measurement:
        """The measurement for the cycle that has just ended."""
        simulated = bool(self._world or self._virtual)
        metadata = {"board": self.board.name, "simulated": str(simulated).lower()}
        recording = replace(cycle.recording, metadata=metadata)
        if cycle.cut_short:
            status = Status.FAULT if cycle.trip else Status.NO_READING
            reading = Reading(status=status, reason=cycle.cut_short, recording=recording)
        else:
            reading = analyze(recording, method)
        return Measurement(
            **vars(reading),
            duration_s=cycle.duration_s,
            peak_mmhg=round(float(recording.cuff_mmhg.max(initial=0.0)), 1),
            simulated=simulated,
            truth=self._truth(),
            seed=self._seed if simulated else None,
            board=self.board.name,
            trip=cycle.trip,
            timing=cycle.timing,
            states=cycle.states,
        )

    def _truth(self) -> Truth | None:
        world = self._world.truth() if self._world else None
        if self._virtual is None:
            return world
        patient = self._virtual.patient
        return Truth(
            sbp=patient.sbp_mmhg,
            dbp=patient.dbp_mmhg,
            map=round(self._virtual.map_mmhg, 1),
            heart_rate=patient.heart_rate_bpm,
            peak_mmhg=world.peak_mmhg if world else None,
            final_mmhg=world.final_mmhg if world else None,
        )
