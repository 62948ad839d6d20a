"""The control loop, the same on every backend. One tick is:

read sample ─> signal chain ─> controller ─> safety gate ─> outputs ─> renew lease
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from firmware.control.controller import Controller
from firmware.control.cycle import Cycle, Frame
from firmware.control.plan import Plan
from firmware.control.run import Run
from firmware.control.sampler import Sampler
from firmware.control.states import AT_EASE, State
from firmware.control.stops import Stops
from firmware.demand import LET_GO, Demand
from firmware.safety.diagnosis import TAKE_IT_OFF, diagnose
from firmware.safety.gate import Gate
from firmware.safety.interlock import Interlock
from firmware.safety.trip import LATCHING, Trip
from firmware.signal.oscillogram import Oscillogram
from hal.interfaces import Rig
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S

FRAME_S = 0.1

_ZEROED = frozenset(State) - {State.ZERO}
_AFTERMATH_S = 5.0  # a faulty sensor cannot say when the cuff is empty, so allow it this long


class Loop:
    """Call `tick` for as long as the rig is open. Between ticks, `start` and `stop` at will."""

    def __init__(self, rig: Rig) -> None:
        now_s = rig.clock.now_s()
        self.busy = False
        """Whether a cycle is under way, or waiting for the arm's rest."""
        self.cuff_mmhg = math.nan
        self.interlock = Interlock(rig.board.limits, rig.memory, now_s)
        self.stops = Stops(rig.button, self.interlock)
        self._rig = rig
        self._sampler = Sampler(rig)
        self._throttle = rig.throttle
        self._controller = Controller(rig.board, throttles=self._throttle is not None)
        self._gate = Gate(rig.board.limits)
        self._outputs = LET_GO
        self._run = Run(Plan(), now_s, now_s, now_s)
        rig.let_go()

    @property
    def state(self) -> State:
        return self._controller.state

    @property
    def now_s(self) -> float:
        return self._rig.clock.now_s()

    @property
    def oscillogram(self) -> Oscillogram | None:
        """The pulses of the sweep so far, to be drawn."""
        so_far = self._run.follower.provisional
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
        self._run = Run(plan, now_s, now_s + max(rest_s, interlock.lockout_left_s(now_s)), now_s)
        self.busy = True
        with self.away():
            interlock.begin()
        self._begin_if_due(self.now_s)

    def stop(self, reason: str) -> None:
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
        now_s, sensed = self._sampler.next()
        controller, run = self._controller, self._run
        self.stops.poll(now_s, busy=self.busy, empty=self.cuff_mmhg <= DEFLATED_MMHG)
        under_way = self.busy and self._begin_if_due(now_s)
        if under_way and self.stops.reason:
            if controller.state not in (State.VENT, State.FAULT):  # by then the reading is complete
                run.stopped_by = self.stops.reason
            controller.stop()

        cuff_mmhg, progress = sensed.cuff_mmhg - controller.offsets.cuff_mmhg, None
        if under_way and controller.state in _ZEROED and math.isfinite(cuff_mmhg):
            progress = run.observe(
                now_s, controller.state, cuff_mmhg, self._outputs.pump_duty, self._sampler.ecg_mv()
            )
        demand = controller.step(now_s, sensed, progress)
        self.cuff_mmhg, guard_mmhg = controller.cuff_mmhg, controller.guard_mmhg
        self._drive(now_s, self._through_gate(now_s, guard_mmhg, demand) if under_way else LET_GO)
        self._renew_lease()
        if under_way:
            self._end_if_over(now_s)
        frame_is_due = now_s - run.framed_s >= FRAME_S if self.busy else under_way
        return run.frame(now_s, controller.state) if frame_is_due else None

    def cycle(self) -> Cycle:
        """The cycle that has just ended."""
        run, course = self._run, self._controller.course
        return Cycle(
            recording=run.recorder.recording(),
            states=tuple((round(run.time_s(at_s), 3), state) for at_s, state in course.history),
            waited_s=min(run.due_s, course.started_s) - run.asked_s,
            duration_s=round(run.time_s(run.framed_s), 3),
            timing=self._sampler.timing(),
            trip=course.trip,
            cut_short=run.warning or run.stopped_by,
            stopped_late=None if run.warning or run.stopped_by else self.stops.reason,
            highest_mmhg=run.highest_mmhg,
            offsets=self._controller.offsets,
            pump_offset_mmhg=run.pump_offset_mmhg,
            service_values=course.service_values,
            outputs=tuple(run.outputs),
        )

    def _begin_if_due(self, now_s: float) -> bool:
        """A cycle that is stopped while it waits begins too, and ends in the same tick."""
        run = self._run
        if run.started_s is None and (now_s >= run.due_s or self.stops.reason):
            self._sampler.restart()
            self._controller.start(now_s, run.plan)
            run.started_s = run.framed_s = now_s
        return run.started_s is not None

    def _through_gate(self, now_s: float, guard_mmhg: float, demand: Demand) -> Demand:
        controller, gate, run = self._controller, self._gate, self._run
        # The gate is armed by the first demand for more than letting go: the sensor is zeroed then.
        if demand != LET_GO and not run.armed:
            run.armed = gate.arm(now_s, self.cuff_mmhg)
            if not run.armed:
                controller.fail(Trip.NO_ZERO)
        elif not run.armed and math.isnan(self.cuff_mmhg + guard_mmhg):
            controller.fail(Trip.NO_SAMPLE)
        if controller.state in AT_EASE:
            gate.disarm()
        if self.stops.gestures.touched:  # sooner than it can be told from a bounce
            demand = demand._replace(pump_duty=0.0)
        run.highest_mmhg = max(run.highest_mmhg, self.cuff_mmhg, guard_mmhg)  # NaN never wins
        permitted = gate.permit(now_s, self.cuff_mmhg, guard_mmhg, demand)
        if gate.trip and run.armed and not controller.course.trip:
            run.tripped_while_pumping = demand.pump_duty > 0
            controller.fail(gate.trip)
        return permitted

    def _drive(self, now_s: float, outputs: Demand) -> None:
        if outputs == self._outputs:
            return
        self._run.outputs.append((self._run.time_s(now_s), outputs))
        if outputs.pump_duty != self._outputs.pump_duty:
            self._rig.pump.drive(outputs.pump_duty)
        if outputs.valve_duty != self._outputs.valve_duty:
            if self._throttle and 0 < outputs.valve_duty < 1:
                self._throttle(outputs.valve_duty)
            else:
                (self._rig.valve.close if outputs.valve_duty == 1 else self._rig.valve.open)()
        self._outputs = outputs

    def _renew_lease(self) -> None:
        """Without it the cut-off takes the power, which even a shorted switch must obey."""
        if self._gate.armed and not self.stops.reason:
            self._rig.lease.renew()
        elif self._rig.report_alive:
            self._rig.report_alive()

    def _end_if_over(self, now_s: float) -> None:
        run, course = self._run, self._controller.course
        if course.trip:
            tripped_s = course.history[-1][0]
            longest_s = MAX_EXHAUST_S if self.cuff_mmhg > DEFLATED_MMHG else _AFTERMATH_S
            self.busy = now_s - tripped_s < longest_s
            if run.warning is None or not self.busy:
                with self.away():
                    self._explain(course.trip, run.time_s(tripped_s))
        else:
            self.busy = self.state not in AT_EASE
        if not self.busy:
            with self.away():
                self._settle_up(now_s)

    def _explain(self, trip: Trip, tripped_s: float) -> None:
        run = self._run
        # An open wire that a pull-down drains looks like a loss of air, until it reaches the rail.
        blind = trip is Trip.NO_SAMPLE or math.isnan(self.cuff_mmhg)
        sensor_error = self._sampler.sensor_error if blind else None
        run.warning = diagnose(trip, run.recorder.recording(), tripped_s, sensor_error)
        obeyed = trip is Trip.OVER_PRESSURE and run.tripped_while_pumping
        if (trip in LATCHING and not obeyed) or TAKE_IT_OFF in run.warning:
            self.interlock.latch(trip, run.warning)

    def _settle_up(self, now_s: float) -> None:
        run, course = self._run, self._controller.course
        # Virtual pulses follow the sensed pressure, offset and all, so it does not shift them.
        if course.paused_s and not (course.trip or run.stopped_by or run.plan.virtual_pulses):
            run.pump_offset_mmhg = run.recorder.take_off_pump_offset(
                run.time_s(course.paused_s), course.period_s, bleed=self._rig.board.pneumatics.bleed
            )
        if run.armed:
            self.interlock.squeezed(course.started_s, now_s, on_arm=run.plan.on_arm)
        self.stops.end_cycle(now_s, tripped=bool(course.trip) and run.plan.on_arm)
        self.interlock.end()
