"""The state machine. Time, a sample and the pulses' progress go in, and a demand comes out.

It is pure: no clock, no sleep, no thread, no I/O. Each state has one method, which gives either
the demand for this tick or the event that ends the state.
"""

import math
from collections.abc import Callable
from typing import Any

from firmware.control import endpoint
from firmware.control.cycle import CycleState, CycleStatus, Plan, Proof
from firmware.control.deflation import STEP_MMHG, Descent, Stepper
from firmware.control.endpoint import Progress
from firmware.control.inflation import (
    FILL_MMHG_PER_S,
    PAUSE_S,
    SILENT_MMHG,
    SLACK_MMHG,
    USUAL_PERIOD_S,
    Pause,
    RampRegulator,
    ramp_mmhg_per_s,
)
from firmware.control.sampler import Offsets, ZeroFinder
from firmware.control.scripts import Sample, air_comes_back, cut_off_works, valve_opens
from firmware.control.states import TRANSITIONS, Event, State
from firmware.demand import HOLD, VENT, Demand
from firmware.endings import StopReason
from firmware.mode import Mode
from firmware.safety.trip import Trip
from hal.board import Board
from hal.limits import DEFLATED_MMHG

# These keep the controller clear of the gate, which then never has to step in.
HEADROOM_MMHG = 20.0  # below the board's limit: more than a pump adds while it runs down
_SPARE_S = 20.0  # of the board's time limit: twice the slowest lawful vent
_ZERO_TIMEOUT_S = 10.0  # as long as that vent
_VENT_TIMEOUT_S = 20.0  # and twice as long, so that the gate names a stuck valve first

_EMPTY_MMHG = 4.0  # a guess at how far a sound sensor drifts in one cycle
_STILL_MMHG, _STILL_S = 1.5, 0.3  # more than the pulses in an empty cuff
_BLEED_MMHG, _BLEED_S = 2.0, 5.0  # a bleed or a part-open valve that gives less is blocked
_CUT_OFF_PROVED_FOR_S = 24 * 3600.0  # a guess: a second part rarely fails within a day of it


class Controller:
    def __init__(self, board: Board, *, throttles: bool = False) -> None:
        """`throttles` says that the valve can be held part open."""
        self._board = board
        self._throttles = throttles
        self._min_pump_duty = board.pneumatics.min_pump_duty
        self._longest_s = board.limits.max_inflated_s - _SPARE_S
        self._ceiling_mmhg = board.limits.max_cuff_mmhg - HEADROOM_MMHG
        self._proved_offset_mmhg = 0.0
        self._cut_off_due_s = -math.inf if board.has_cut_off else math.inf
        self._now_s = self._step_s = self._cuff_mmhg = self._guard_mmhg = 0.0
        self._cycle = self._new_cycle(CycleStatus(Plan(), 0.0, State.IDLE, 0.0, Offsets(0.0, 0.0)))
        self._handlers: dict[State, Callable[[], Demand | Event]] = {
            State.IDLE: lambda: VENT,
            State.ZERO: self._zero,
            State.INFLATE: self._inflate,
            State.MEASURE_RISING: self._measure_rising,
            State.MEASURE_FALLING: self._measure_falling,
            State.SERVICE: self._service,
            State.VENT: self._vent,
            State.REST: self._rest,
            State.FAULT: lambda: VENT,
        }

    @property
    def status(self) -> CycleStatus:
        """Of the cycle under way, or else of the last."""
        return self._cycle.status

    def start(self, now_s: float, plan: Plan) -> None:
        """Begin a cycle. Legal only in the idle states."""
        self._now_s, last = now_s, self.status
        self._cycle = self._new_cycle(CycleStatus(plan, now_s, last.state, now_s, last.offsets))
        self._fire(Event.START)

    def stop(self, reason: StopReason) -> None:
        if self.status.state not in (State.VENT, State.FAULT):  # by then the sweep is complete
            self._report(stop=reason)
        cycle = self._cycle  # After a stop the valve never shuts again, even for a proof.
        cycle.proof, cycle.cut_off_is_due, cycle.hose_is_due = None, False, False
        self._fire(Event.STOP)

    def fail(self, trip: Trip, *, while_pumping: bool = False) -> None:
        self._fire(self._trip(trip, while_pumping=while_pumping))

    def step(
        self, now_s: float, sensed_mmhg: float, guard_sensed_mmhg: float, progress: Progress | None
    ) -> Demand:
        """The pressures are as the sensors gave them, with their offsets still in."""
        cycle = self._cycle
        status = cycle.status
        self._step_s, self._now_s = now_s - self._now_s, now_s
        self._cuff_mmhg = sensed_mmhg - status.offsets.cuff_mmhg
        self._guard_mmhg = guard_sensed_mmhg - status.offsets.guard_mmhg
        if progress is not cycle.heard:
            self._follow(progress)
        outcome = self._go_on_with(cycle.proof) if cycle.proof else None
        outcome = outcome or self._handlers[status.state]()
        if isinstance(outcome, Demand):
            return outcome
        self._fire(outcome)
        return self.step(now_s, sensed_mmhg, guard_sensed_mmhg, None)

    # The states, in the order of a cycle.

    def _zero(self) -> Demand | Event:
        cycle, plan, last = self._cycle, self.status.plan, self.status.offsets
        sensed = Offsets(self._cuff_mmhg + last.cuff_mmhg, self._guard_mmhg + last.guard_mmhg)
        if (offsets := cycle.zero_finder.offsets(self._now_s, sensed)) is None:
            return self._trip(Trip.NO_ZERO) if self._elapsed_s() > _ZERO_TIMEOUT_S else VENT
        self._report(offsets=offsets)
        # Air behind a valve that is stuck shut passes for an offset, and hides as much pressure.
        unproved = offsets.cuff_mmhg > self._proved_offset_mmhg + _EMPTY_MMHG
        if plan.script_mmhg == math.inf or (unproved and plan.script_mmhg != 0):
            self._begin_proof(self._prove_valve())
        if plan.script is None:
            cycle.cut_off_is_due = self._now_s >= self._cut_off_due_s
            cycle.hose_is_due = True
            return Event.ZEROED
        next(plan.script)
        return Event.ZEROED_FOR_SERVICE

    def _inflate(self) -> Demand | Event:
        cycle, cuff_mmhg, progress = self._cycle, self._cuff_mmhg, self._cycle.progress
        if cycle.reads_rising and cuff_mmhg >= SLACK_MMHG:
            return Event.SLACK_TAKEN_UP
        if cycle.target_mmhg is None:
            if self._sweep_end(rising=True):
                top_mmhg = endpoint.deflation_top_mmhg(cuff_mmhg, progress)
                cycle.target_mmhg = top_mmhg + STEP_MMHG * cycle.in_steps
        elif cycle.top_ups and progress and progress.faded:
            # The pulses overrule a target that dates from before any drift of the sensor.
            enough_mmhg = cuff_mmhg + cycle.top_ups * endpoint.TOP_UP_PAST_PULSES_MMHG
            cycle.target_mmhg = min(cycle.target_mmhg, enough_mmhg)
        if cuff_mmhg >= (cycle.target_mmhg or math.inf) or self._at_the_ceiling():
            cycle.top_mmhg = max(cuff_mmhg, self._guard_mmhg)
            cycle.stepper, cycle.descent = Stepper(self._now_s), Descent(self._now_s)
            return Event.TARGET_REACHED
        return self._pump(FILL_MMHG_PER_S)

    def _measure_rising(self) -> Demand | Event:
        cycle = self._cycle
        status = cycle.status
        if status.pause:
            paused_for_s = self._now_s - status.started_s - status.pause.time_s
            return HOLD if paused_for_s <= PAUSE_S else Event.SYSTOLIC_PASSED
        if cycle.regulator.min_duty > self._min_pump_duty:  # It cannot ramp.
            cycle.reads_rising = False
            return Event.POOR_SIGNAL
        if (end := self._sweep_end(rising=True)) is None:
            silent = self._cuff_mmhg < SILENT_MMHG
            return self._pump(FILL_MMHG_PER_S if silent else cycle.ramp_mmhg_per_s)
        if end is Event.SYSTOLIC_PASSED:
            self._report(pause=Pause(self._now_s - status.started_s, cycle.period_s))
            return HOLD
        cycle.reads_rising, cycle.target_mmhg = False, self._cuff_mmhg + endpoint.FALLBACK_MMHG
        return end

    def _measure_falling(self) -> Demand | Event:
        cycle = self._cycle
        if end := self._sweep_end(rising=False):
            return self._top_up() if end is Event.STARTED_TOO_LOW else end
        if self._level_for_s(_BLEED_MMHG) > _BLEED_S:
            cycle.in_steps = True
        seen = self._now_s, self._cuff_mmhg, cycle.period_s, cycle.beat_s
        if cycle.in_steps:
            return VENT if cycle.stepper.valve_open(*seen) else HOLD
        return Demand(0.0, False, cycle.descent.duty(*seen)) if self._throttles else HOLD

    def _service(self) -> Demand | Event:
        script = self.status.plan.script
        assert script is not None
        try:
            return script.send(self._sample())
        except StopIteration as finished:
            self._report(service_values=finished.value)
            return Event.NOTHING_MORE

    def _vent(self) -> Demand | Event:
        """Waits to see zero again, for a sensor that has drifted spoils the reading."""
        cycle = self._cycle
        if cycle.cut_off_is_due:
            cycle.cut_off_is_due = False
            if self._cuff_mmhg > DEFLATED_MMHG:
                return self._begin_proof(self._prove_cut_off())
        if self._cuff_mmhg <= _EMPTY_MMHG and self._level_for_s(_STILL_MMHG) > _STILL_S:
            return self._begin_proof(self._prove_hose()) if cycle.hose_is_due else Event.EMPTY
        return self._trip(Trip.ZERO_MOVED) if self._elapsed_s() > _VENT_TIMEOUT_S else VENT

    def _rest(self) -> Demand | Event:
        return Event.RESTED if self._elapsed_s() >= self._board.limits.min_rest_s else VENT

    # The proofs. Each gives the event that it leads to, if any.

    def _prove_valve(self) -> Proof:
        if not (yield from valve_opens()):
            return self._trip(Trip.NO_EXHAUST)
        self._proved_offset_mmhg = self.status.offsets.cuff_mmhg
        return None

    def _prove_cut_off(self) -> Proof:
        """Until it works, it is tried at every reading."""
        if works := (yield from cut_off_works(midway=self.status.pause is not None)):
            self._cut_off_due_s = self._now_s + _CUT_OFF_PROVED_FOR_S
        self._report(cut_off_failed=works is False)
        return None

    def _prove_hose(self) -> Proof:
        return self._trip(Trip.REBOUND) if (yield from air_comes_back()) else Event.EMPTY

    def _begin_proof(self, proof: Proof) -> Demand:
        self._cycle.proof = proof
        return next(proof)

    def _go_on_with(self, proof: Proof) -> Demand | Event | None:
        try:
            return proof.send(self._sample())
        except StopIteration as finished:
            self._cycle.proof = None
            event: Event | None = finished.value
            return event

    # What the states share.

    def _new_cycle(self, status: CycleStatus) -> CycleState:
        now_s, mode, pneumatics = status.started_s, status.plan.mode, self._board.pneumatics
        return CycleState(
            status,
            ZeroFinder(now_s),
            RampRegulator(self._min_pump_duty, 0.0),
            Stepper(now_s),
            Descent(now_s),
            ramp_mmhg_per_s=ramp_mmhg_per_s(USUAL_PERIOD_S, closely=status.plan.extra_mmhg > 0),
            reads_rising=mode is Mode.INFLATION,
            in_steps=mode is Mode.STEP or not (pneumatics.bleed or self._throttles),
        )

    def _report(self, **changes: Any) -> None:
        self._cycle.status = self._cycle.status._replace(**changes)

    def _fire(self, event: Event) -> None:
        cycle, now_s = self._cycle, self._now_s
        if (state := TRANSITIONS[self.status.state, event]) is not self.status.state:
            self._report(state=state, since_s=now_s, history=(*self.status.history, (now_s, state)))
            cycle.faded_at_mmhg, cycle.level_mmhg, cycle.level_since_s = None, math.inf, now_s
            cycle.heard = cycle.progress = None
            if state not in (State.INFLATE, State.SERVICE):
                cycle.proof = None

    def _trip(self, trip: Trip, *, while_pumping: bool = False) -> Event:
        if self.status.trip is None:
            self._report(trip=trip, tripped_while_pumping=while_pumping)
        return Event.TRIP

    def _follow(self, progress: Progress | None) -> None:
        cycle = self._cycle
        cycle.heard, cycle.progress = progress, None
        if progress is None:
            return
        cycle.period_s, cycle.beat_s = progress.period_s, cycle.status.started_s + progress.beat_s
        closely = cycle.status.plan.extra_mmhg > 0
        cycle.ramp_mmhg_per_s = ramp_mmhg_per_s(progress.period_s, closely=closely)
        if progress.rising == (cycle.status.state is State.MEASURE_FALLING):
            return  # These are the pulses of the sweep before this one.
        cycle.progress = progress
        if not progress.faded:
            cycle.faded_at_mmhg = None
        elif cycle.faded_at_mmhg is None:
            cycle.faded_at_mmhg = self._cuff_mmhg

    def _sweep_end(self, *, rising: bool) -> Event | None:
        cycle = self._cycle
        if rising:
            at_limit = self._at_the_ceiling()
        else:
            at_limit = self._time_left_s() <= 0 or cycle.stepper.has_no_effect
        extra_mmhg = cycle.status.plan.extra_mmhg
        return endpoint.sweep_end(
            rising, self._cuff_mmhg, cycle.progress, cycle.faded_at_mmhg, extra_mmhg, at_limit
        )

    def _top_up(self) -> Event:
        """Try again from higher up, if there is room above and time for a longer try."""
        cycle = self._cycle
        mean_try_s = (self._now_s - self.status.started_s) / (cycle.top_ups + 1)
        no_room = cycle.top_mmhg >= self._ceiling_mmhg or self._time_left_s() < 1.5 * mean_try_s
        if no_room or cycle.top_ups == endpoint.MOST_TOP_UPS:
            return Event.NOTHING_MORE
        cycle.top_ups += 1
        cycle.target_mmhg = cycle.top_mmhg + endpoint.TOP_UP_MMHG
        cycle.regulator = RampRegulator(cycle.regulator.min_duty, self._cuff_mmhg)
        return Event.STARTED_TOO_LOW

    def _pump(self, mmhg_per_s: float) -> Demand:
        return Demand(self._cycle.regulator.duty(self._step_s, self._cuff_mmhg, mmhg_per_s), False)

    def _level_for_s(self, fall_mmhg: float) -> float:
        """How long it is since the pressure last fell by this much."""
        cycle = self._cycle
        if self._cuff_mmhg < cycle.level_mmhg - fall_mmhg:
            cycle.level_mmhg, cycle.level_since_s = self._cuff_mmhg, self._now_s
        return self._now_s - cycle.level_since_s

    def _at_the_ceiling(self) -> bool:
        return self._cuff_mmhg >= self._ceiling_mmhg or self._guard_mmhg >= self._ceiling_mmhg

    def _time_left_s(self) -> float:
        return self._cycle.status.started_s + self._longest_s - self._now_s

    def _elapsed_s(self) -> float:
        return self._now_s - self._cycle.status.since_s

    def _sample(self) -> Sample:
        return Sample(self._now_s, self._cuff_mmhg, self._guard_mmhg)
