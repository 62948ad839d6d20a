"""The control loop, the same on every backend. One tick is:

read sample ─> live analysis ─> controller ─> safety gate ─> outputs ─> renew lease
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from firmware.control.controller import Controller
from firmware.control.cycle import Cycle, CycleStatus, Frame, Plan, Recorder
from firmware.control.endpoint import Progress
from firmware.control.live import LiveAnalysis
from firmware.control.sampler import Sampler
from firmware.control.states import IDLE_STATES, State
from firmware.control.stops import Stops
from firmware.demand import HOLD, VENT, VENT_BY_CUT_OFF, Demand
from firmware.endings import Cause, StopReason
from firmware.safety.diagnosis import Evidence, diagnose
from firmware.safety.gate import Gate
from firmware.safety.interlock import Interlock
from firmware.safety.trip import Trip
from firmware.signal.oscillogram import Oscillogram
from hal.interfaces import Rig
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S

FRAME_S = 0.1  # smooth to the eye, and within what a serial line carries

_ZEROED = frozenset(State) - {State.ZERO}
_SWEEPING = frozenset({State.INFLATE, State.MEASURE_RISING, State.MEASURE_FALLING})
_AFTERMATH_S = 5.0  # a faulty sensor cannot say when the cuff is empty, so allow it this long
_DIAGNOSE_EVERY_S = 0.4  # how the cuff vents is evidence, and a valve needs this long to show it


class _Waiting(NamedTuple):
    """A start that the interlock holds back. Until it is due, the cuff stays empty."""

    plan: Plan
    asked_s: float
    due_s: float


class Loop:
    """Call `tick` for as long as the rig is open. Between ticks, `start` and `stop` at will."""

    def __init__(self, rig: Rig) -> None:
        self.busy = False
        """Whether a cycle is under way, or waiting for the arm's rest."""
        self.cuff_mmhg = math.nan
        self.interlock = Interlock(rig.board.limits, rig.memory, rig.clock.now_s())
        self.stops = Stops(rig.button, self.interlock)
        self._rig = rig
        self._throttle = rig.throttle
        self._sampler = Sampler(rig)
        self._controller = Controller(rig.board, throttles=self._throttle is not None)
        self._gate = Gate(rig.board.limits)
        self._recorder = Recorder(0.0)
        self._live = LiveAnalysis(self._recorder)
        self._waiting: _Waiting | None = None
        self._outputs = VENT
        self._framed_s = 0.0
        rig.let_go()

    @property
    def status(self) -> CycleStatus:
        return self._controller.status

    @property
    def state(self) -> State:
        return self.status.state

    @property
    def now_s(self) -> float:
        return self._rig.clock.now_s()

    @property
    def oscillogram(self) -> Oscillogram | None:
        """The pulses of the sweep so far, to be drawn."""
        so_far = None if self._waiting else self._live.provisional
        return so_far.oscillogram if so_far else None

    def rest_left_s(self) -> float:
        """How long until the arm has had a whole rest."""
        return self.interlock.rest_left_s(self.now_s)

    def start(self, plan: Plan) -> None:
        """Begin a cycle as soon as may be, if none is under way. Raises LockedOutError."""
        assert not self.busy
        now_s, interlock = self.now_s, self.interlock
        self.stops.allow_start(now_s)
        rest_s = self.rest_left_s() if plan.on_arm and interlock.arm_is_tired else 0.0
        self._waiting = _Waiting(plan, now_s, now_s + max(rest_s, interlock.lockout_left_s(now_s)))
        self.busy, self._framed_s = True, now_s
        with self.away():
            interlock.begin()
        self._begin_if_due(self._waiting, self.now_s)

    def stop(self, reason: StopReason) -> None:
        """Vent at the next tick. Safe to call from a signal handler or another thread."""
        self.stops.ask(reason)

    @contextmanager
    def away(self) -> Iterator[None]:
        """For slow work while pump and valve are off. A press meanwhile is still a stop."""
        try:
            with self.stops.listening():
                yield
        finally:
            self.stops.heed(self.now_s, busy=self.busy)

    def tick(self) -> Frame | None:
        """Wait for the next sample and act on it. Gives a frame ten times a second of a cycle."""
        controller, stops = self._controller, self.stops
        now_s, sensed_mmhg, guard_sensed_mmhg = self._sampler.next()
        stops.poll(now_s, self.busy, self.cuff_mmhg)
        if self._waiting:
            self._begin_if_due(self._waiting, now_s)
        under_way = self.busy and not self._waiting
        if under_way and stops.reason:
            controller.stop(stops.reason)

        progress = self._observe(now_s, sensed_mmhg) if under_way else None
        demand = controller.step(now_s, sensed_mmhg, guard_sensed_mmhg, progress)
        status = controller.status
        self.cuff_mmhg = sensed_mmhg - status.offsets.cuff_mmhg
        guard_mmhg = guard_sensed_mmhg - status.offsets.guard_mmhg
        permitted = self._through_gate(now_s, guard_mmhg, demand, status) if under_way else VENT
        by_cut_off = permitted is VENT_BY_CUT_OFF
        if (outputs := HOLD if by_cut_off else permitted) != self._outputs:
            self._drive(now_s - status.started_s, outputs)
        self._renew_lease(withhold=by_cut_off)

        if under_way and not self._gate.armed:
            self._end_if_over(now_s, guard_mmhg)
        frame_is_due = now_s - self._framed_s >= FRAME_S if self.busy else under_way
        return self._frame(now_s) if frame_is_due else None

    def cycle(self) -> Cycle:
        """The cycle that has just ended."""
        status, recorder = self.status, self._recorder
        return Cycle(
            recording=recorder.recording(),
            states=tuple((round(at_s - status.started_s, 3), to) for at_s, to in status.history),
            waited_s=recorder.waited_s,
            duration_s=recorder.duration_s,
            timing=self._sampler.timing(),
            trip=status.trip,
            diagnosis=recorder.diagnosis,
            stop=status.stop,
            stopped_late=None if status.trip or status.stop else self.stops.reason,
            cut_off_failed=status.cut_off_failed,
            highest_mmhg=recorder.highest_mmhg,
            offsets=status.offsets,
            pump_offset_mmhg=recorder.pump_offset_mmhg,
            service_values=status.service_values,
            outputs=tuple(recorder.outputs),
        )

    def _begin_if_due(self, waiting: _Waiting, now_s: float) -> None:
        """A cycle that is stopped while it waits begins too, and ends in the same tick."""
        if now_s >= waiting.due_s or self.stops.reason:
            self._waiting, self._framed_s = None, now_s
            board = self._rig.board
            self._recorder = Recorder(waited_s=min(waiting.due_s, now_s) - waiting.asked_s)
            self._live = LiveAnalysis(self._recorder)
            self._gate = Gate(board.limits, guard_hose=board.pneumatics.guard_hose)
            self._sampler.restart()
            self._controller.start(now_s, waiting.plan)

    def _observe(self, now_s: float, sensed_mmhg: float) -> Progress | None:
        status = self._controller.status
        time_s, cuff_mmhg = now_s - status.started_s, sensed_mmhg - status.offsets.cuff_mmhg
        if status.state not in _ZEROED or not math.isfinite(cuff_mmhg):
            return None
        if status.plan.virtual_pulses:
            cuff_mmhg += status.plan.virtual_pulses(time_s, cuff_mmhg)
        self._recorder.add(time_s, cuff_mmhg, self._outputs.pump_duty, self._sampler.ecg_mv())
        return self._live.follow(time_s) if status.state in _SWEEPING else None

    def _through_gate(
        self, now_s: float, guard_mmhg: float, demand: Demand, status: CycleStatus
    ) -> Demand:
        controller, gate, recorder = self._controller, self._gate, self._recorder
        cuff_mmhg = self.cuff_mmhg
        if cuff_mmhg > recorder.highest_mmhg or guard_mmhg > recorder.highest_mmhg:
            recorder.highest_mmhg = max(recorder.highest_mmhg, cuff_mmhg, guard_mmhg)
        # The first demand for more than venting arms the gate: the sensor is zeroed by then.
        if not gate.was_armed:
            if demand != VENT and not gate.arm(now_s, cuff_mmhg):
                controller.fail(Trip.NO_ZERO)
            elif math.isnan(cuff_mmhg + guard_mmhg) and not gate.armed:
                controller.fail(Trip.NO_SAMPLE)
        if status.state in IDLE_STATES:
            gate.disarm()
        if demand.pump_duty and self.stops.button.touched:  # even if it is only a bounce
            demand = demand._replace(pump_duty=0.0)
        permitted = gate.permit(now_s, cuff_mmhg, guard_mmhg, demand)
        if gate.trip:
            controller.fail(gate.trip, while_pumping=demand.pump_duty > 0)
        return permitted

    def _drive(self, time_s: float, outputs: Demand) -> None:
        before = self._outputs
        self._recorder.outputs.append((time_s, outputs))
        if outputs.pump_duty != before.pump_duty:
            self._rig.pump.drive(outputs.pump_duty)
        if outputs.valve_open != before.valve_open or outputs.throttle != before.throttle:
            duty = outputs.valve_duty
            if self._throttle and 0 < duty < 1:
                self._throttle(duty)
            else:
                (self._rig.valve.close if duty == 1 else self._rig.valve.open)()
        self._outputs = outputs

    def _renew_lease(self, *, withhold: bool) -> None:
        """Without it the cut-off takes the power, which even a shorted switch must obey."""
        if self._gate.armed and not (withhold or self.stops.reason):
            self._rig.lease.renew()
        elif self._rig.report_alive:
            self._rig.report_alive()

    def _end_if_over(self, now_s: float, guard_mmhg: float) -> None:
        status, recorder = self.status, self._recorder
        if status.trip:
            since_s = now_s - status.since_s
            full = self.cuff_mmhg > DEFLATED_MMHG or guard_mmhg > DEFLATED_MMHG
            self.busy = since_s < (MAX_EXHAUST_S if full else _AFTERMATH_S)
            if since_s - recorder.diagnosed_s >= _DIAGNOSE_EVERY_S or not self.busy:
                recorder.diagnosed_s = since_s
                self._diagnose(status.trip, status, guard_mmhg)
        else:
            self.busy = status.state not in IDLE_STATES
        if not self.busy:
            with self.away():
                self._settle_up(now_s, status)

    def _diagnose(self, trip: Trip, status: CycleStatus, guard_mmhg: float) -> None:
        recorder = self._recorder
        if recorder.diagnosis and recorder.diagnosis.cause is Cause.HOSE_BLOCKED:
            return  # The air may trickle out, but the hose is still at fault.
        # An open wire that a pull-down drains looks like a loss of air, until it reaches the rail.
        blind = trip is Trip.NO_SAMPLE or math.isnan(self.cuff_mmhg)
        evidence = Evidence(
            trip,
            status.tripped_while_pumping,
            recorder.recording(),
            status.since_s - status.started_s,
            self._gate.collapse_s,
            self._sampler.sensor_error if blind else None,
            guard_mmhg if self._rig.board.pneumatics.guard_hose else None,
        )
        if (diagnosis := diagnose(evidence)) != recorder.diagnosis and diagnosis.latches:
            with self.away():
                self.interlock.latch(trip, diagnosis.cause, diagnosis.words)
        recorder.diagnosis = diagnosis

    def _settle_up(self, now_s: float, status: CycleStatus) -> None:
        plan = status.plan
        self._recorder.duration_s = round(now_s - status.started_s, 3)
        # Virtual pulses follow the sensed pressure, offset and all, so it does not shift them.
        if status.pause and not (status.trip or status.stop or plan.virtual_pulses):
            self._recorder.take_off_pump_offset(
                status.pause, bleed=self._rig.board.pneumatics.bleed
            )
        if self._gate.was_armed:
            self.interlock.squeezed(status.started_s, now_s, on_arm=plan.on_arm)
        self.stops.end_cycle(now_s, tripped=bool(status.trip) and plan.on_arm)
        self.interlock.end()

    def _frame(self, now_s: float) -> Frame:
        self._framed_s = now_s
        if self._waiting:
            resting = f"The cuff rests for another {self._waiting.due_s - now_s:.0f} s."
            return Frame(0.0, State.REST, (), warning=resting)
        status, recorder = self.status, self._recorder
        seen = now_s - status.started_s, status.state, recorder.unframed_mmhg()
        if recorder.diagnosis:
            return Frame(*seen, warning=recorder.diagnosis.words)
        return Frame(*seen, *self._live.so_far)
