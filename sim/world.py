"""Everything outside the firmware, on a virtual clock. A seed repeats it exactly."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from random import Random

from hal.board import Board
from hal.limits import DEFLATED_MMHG
from sim.body import AnyPatient, body_of
from sim.faults import Damage, Fault, Habits, Injection
from sim.pneumatics import Air, Plumbing
from sim.transducer import Transducer

MAX_STEP_S = 0.005
CUT_OFF_S = 0.3  # without a heartbeat for this long, pump and valve lose power
GUARDIAN_S = 0.3  # and without a sign of life for this long, the guardian drives their pins low
CAN_ML_PER_MMHG = 1.0  # a cuff round a rigid can

_CATCH_UP_S = 0.05
_COVERING = 0.75  # a larger cuff covers more artery, though not in proportion: a guess
_SEEDS_APART = 2**32
_GUARD_SPAN_ERROR = 0.02  # what IEC 80601-2-30 allows a calibrated manometer


@dataclass(frozen=True, slots=True)
class Truth:
    """The world's own values, whatever the sensor said; None is not simulated, or unknown."""

    sbp: float | None
    dbp: float | None
    map: float | None
    heart_rate: float | None
    peak_mmhg: float | None
    final_mmhg: float | None


class World:
    """A rig and a patient, or with `patient=None` a rig whose cuff is round a rigid can.

    It is also the rig's Clock, Lease and Memory. Time passes only while the firmware sleeps, at
    `speed` times real time at most.
    """

    def __init__(
        self,
        board: Board,
        patient: AnyPatient | None,
        *,
        seed: int,
        faults: Iterable[Injection] = (),
        plumbing: Plumbing | None = None,
        speed: float = math.inf,
    ) -> None:
        self._board = board
        self.air = Air(
            self._as_built(plumbing or Plumbing()), proportional=board.pneumatics.proportional_valve
        )
        self.random = Random(f"noise {seed}")
        """For the noise of whatever senses this world."""
        self.pump_duty = 0.0
        self.valve_duty = 0.0
        """The mean level of the valve's gate: 0 opens it, and 1 shuts it."""
        self.button_pressed = False
        self.faults: dict[Fault, float] = {}
        """The faults that have begun, and when."""

        self._arm_covered = self.air.plumbing.cuff_size**_COVERING
        # One for each fitting, so that a reading does not depend on how long the cuff stood idle.
        self._hearts = (Random(f"heart {each}") for each in count(seed, _SEEDS_APART))
        self.sensor = Transducer(self.random.gauss(0, 2.0))
        self.damage = Damage(self.air.plumbing, Habits(self.random, Random(f"tapping {seed}")))
        guard = Random(f"guard {seed}")
        span = 1 + guard.uniform(-_GUARD_SPAN_ERROR, _GUARD_SPAN_ERROR)
        self.guard = Transducer(guard.gauss(0, 2.0), span)
        self._remembered: str | None = None
        self._time_s = 0.0
        self._renewed_s = self._alive_s = -math.inf
        self.has_cut_off, self.has_guardian = board.has_cut_off, True
        self._speed = speed
        self._real_origin_s = time.monotonic()
        self.fit(patient)
        self.schedule(faults)

    def schedule(self, faults: Iterable[Injection]) -> None:
        """Set the faults to come, with their times counted from now."""
        pending = (replace(each, at_s=self._time_s + each.at_s) for each in faults)
        self._pending = sorted(pending, reverse=True)

    def mend(self, plumbing: Plumbing) -> None:
        """Be rid of every fault, and fit these parts."""
        self.air.plumbing, self.sensor.held_mmhg = self._as_built(plumbing), None
        self._arm_covered = plumbing.cuff_size**_COVERING
        self.damage = Damage(self.air.plumbing, self.damage.habits)
        self.faults.clear()
        self.schedule(())

    def fit(self, patient: AnyPatient | None) -> None:
        """Put the cuff on an arm, or on the can. The truth is counted from here."""
        self.patient = patient
        self.air.cuff_ml_per_mmhg = patient.cuff_ml_per_mmhg if patient else CAN_ML_PER_MMHG
        self.body = body_of(patient, next(self._hearts)) if patient else None
        self._arm_ml = self.body.volume_ml(0.0, 0.0) if self.body else 0.0
        self._fitted_s = self._time_s
        self.peak_mmhg, self.inflated_s = self.air.cuff_mmhg, 0.0

    def now_s(self) -> float:
        return self._time_s

    def sleep_until(self, deadline_s: float) -> None:
        while (left_s := deadline_s - self._time_s) > 1e-9:
            self._step(left_s if left_s < 1.01 * MAX_STEP_S else MAX_STEP_S)
            if self.damage.stalled_until_s > deadline_s:
                deadline_s = self.damage.stalled_until_s
        if self._speed < math.inf:
            self._keep_pace()

    def renew(self) -> None:
        self._renewed_s = self._alive_s = self._time_s

    def report_alive(self) -> None:
        self._alive_s = self._time_s

    def recall(self) -> str | None:
        return self._remembered

    def keep(self, text: str) -> None:
        self._remembered = text

    @property
    def valve_open(self) -> bool:
        return not self.valve_duty

    @valve_open.setter
    def valve_open(self, is_open: bool) -> None:
        self.valve_duty = float(not is_open)

    @property
    def powered(self) -> bool:
        """Whether the cut-off lets power through to pump and valve."""
        renewed = self._time_s - self._renewed_s <= CUT_OFF_S
        return renewed or self.damage.cut_off_stuck or not self.has_cut_off

    @property
    def button_down(self) -> bool:
        return self.button_pressed or self.damage.button_held

    def sensed_mmhg(self, bandwidth_hz: float, *, guard: bool = False) -> float:
        """What a noiseless transducer puts out. Faults strike the main one, not the guard."""
        line_mmhg = self.air.sensor_mmhg + self.air.ripple_mmhg(bandwidth_hz)
        if guard and not self.damage.guard_joined:
            own_hose = self._board.pneumatics.guard_hose
            return self.guard.output_mmhg(self.air.cuff_mmhg if own_hose else line_mmhg)
        if self.faults:
            return self.sensor.damaged_mmhg(line_mmhg, self.damage, self._time_s)
        return self.sensor.output_mmhg(line_mmhg)

    def ecg_mv(self) -> float:
        return self.body.ecg_mv(self._time_s - self._fitted_s) if self.body else 0.0

    def truth(self) -> Truth:
        cuff = round(self.peak_mmhg, 1), round(self.air.cuff_mmhg, 1)
        return Truth(*(self.body.vitals if self.body else (None, None, None, None)), *cuff)

    def _as_built(self, plumbing: Plumbing) -> Plumbing:
        bleeds = self._board.pneumatics.bleed
        return plumbing if bleeds else replace(plumbing, bleed_conductance=0.0)

    def _step(self, step_s: float) -> None:
        air, damage = self.air, self.damage
        while self._pending and self._pending[-1].at_s <= self._time_s:
            fault = self._pending.pop().fault
            self.faults[fault] = self._time_s
            damage.strike(fault, self._time_s)
            air.plumbing = damage.plumbing
        self._time_s = now_s = self._time_s + step_s

        arm_ml = self.body.volume_ml(now_s - self._fitted_s, air.cuff_mmhg) if self.body else 0.0
        if damage.squeezes_ml:
            arm_ml += sum(ml(now_s - from_s) for ml, from_s in damage.squeezes_ml.items())
        squeeze_ml, self._arm_ml = (arm_ml - self._arm_ml) * self._arm_covered, arm_ml
        if self.powered:
            alive = now_s - self._alive_s <= GUARDIAN_S or not self.has_guardian
            duty = 1.0 if damage.pump_shorted else self.pump_duty * alive
            valve_duty = 1.0 if damage.valve_shorted else self.valve_duty * alive
            air.step(step_s, duty, valve_duty, squeeze_ml)
        else:
            air.step(step_s, 0.0, 0.0, squeeze_ml)
        if air.cuff_mmhg > self.peak_mmhg:
            self.peak_mmhg = air.cuff_mmhg
        if air.cuff_mmhg > DEFLATED_MMHG:
            self.inflated_s += step_s

    def _keep_pace(self) -> None:
        due_s = self._time_s / self._speed
        # Time lost to a pause, such as an analysis, is not made up in a rush.
        self._real_origin_s = max(self._real_origin_s, time.monotonic() - due_s - _CATCH_UP_S)
        if (early_s := self._real_origin_s + due_s - time.monotonic()) > 0:
            time.sleep(early_s)
