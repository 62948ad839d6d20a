"""A simulated rig, as lent to a user's own controller. Time passes, and nothing protects the arm.

The converter runs freely at the board's sample rate. A read gives its newest conversion, and waits
for the next if that one has been read already. Every other call takes a moment, so a loop that
polls and never sleeps gets on too.
"""

import math
from array import array

import numpy as np

from firmware.demand import VENT, Demand
from firmware.recording import Recording
from hal.devices import PressureSensor
from hal.errors import SensorError
from hal.interfaces import Rig
from sim.world import World

_CALL_S = 1e-5  # about what a call to a driver takes on a Pi
_SPIN_CALLS, _SPIN_S = 20, 5e-4  # a loop that only waits is moved on in larger steps
_SLACK_S = 1e-9


class OutOfTime(BaseException):
    """Ends a controller that has not returned. `except Exception` does not catch it."""


class Timekeeper:
    """The controller's clock. It moves the world on, and records each conversion."""

    def __init__(self, rig: Rig, world: World, limit_s: float) -> None:
        self.limit_s = limit_s
        self.time_s = 0.0
        self.conversions = 0
        self.converters = [_Converter(self, each) for each in (rig.pressure, rig.guard) if each]
        self._world = world
        self._period_s = 1 / rig.board.sample_rate_hz
        self._due_s = 0.0
        self._calls = 0
        self._times_s, self._cuff_mmhg = array("d"), array("d")

    def take_a_moment(self) -> None:
        self._calls += 1
        self.time_s += _CALL_S if self._calls < _SPIN_CALLS else _SPIN_S
        if self.time_s >= self._due_s:
            self._convert()

    def wait_until(self, deadline_s: float) -> None:
        if not deadline_s > self.time_s:  # as NaN is not
            self.take_a_moment()
        else:
            self._calls, self.time_s = 0, deadline_s
            self._convert()

    def wait_for_a_conversion(self) -> None:
        self.wait_until(self._due_s)

    def catch_up(self) -> None:
        """Before an output changes, if that is noticeably after the last conversion."""
        if self.time_s - self._world.now_s() > _SPIN_S:
            self._world.sleep_until(self.time_s)

    def recording(self) -> Recording:
        """Of the main sensor, less its offset."""
        cuff_mmhg = np.array(self._cuff_mmhg) - self._world.sensor.offset_mmhg
        return Recording(np.round(self._times_s, 6), np.round(cuff_mmhg, 4))

    def _convert(self) -> None:
        world, main = self._world, self.converters[0]
        while self._due_s <= self.time_s + _SLACK_S:
            if self._due_s > self.limit_s:
                self.time_s = self._due_s
                raise OutOfTime
            world.sleep_until(self._due_s)
            now_s = world.now_s()  # which is later, after a stall
            for converter in self.converters:
                converter.convert()
            if math.isfinite(main.mmhg):
                self._times_s.append(now_s)
                self._cuff_mmhg.append(main.mmhg)
            self.conversions += 1
            self._due_s = (math.floor(now_s / self._period_s + 1e-6) + 1) * self._period_s
            if now_s > self.time_s:
                self.time_s = now_s


class _Converter:
    def __init__(self, timekeeper: Timekeeper, sensor: PressureSensor) -> None:
        self.mmhg = math.nan
        self._timekeeper, self._sensor = timekeeper, sensor
        self._error: str | None = None
        self._fresh = False

    def convert(self) -> None:
        self._fresh = True
        try:
            self.mmhg, self._error = self._sensor.read_mmhg(), None
        except SensorError as error:
            self.mmhg, self._error = math.nan, str(error)

    def read_mmhg(self) -> float:
        self._timekeeper.take_a_moment()
        if not self._fresh:
            self._timekeeper.wait_for_a_conversion()
        self._fresh = False
        if self._error:
            raise SensorError(self._error)
        return self.mmhg


class LentDevices:
    """Pump, valve, button, clock, lease and ECG in one."""

    def __init__(self, rig: Rig, world: World, timekeeper: Timekeeper) -> None:
        self.outputs: list[tuple[float, Demand]] = []
        self._rig, self._world, self._timekeeper = rig, world, timekeeper
        self._duties = 0.0, 0.0
        world.has_cut_off = world.has_guardian = False

    def as_rig(self) -> Rig:
        pressure, *others = self._timekeeper.converters
        guard = others[0] if others else None
        ecg = self if self._rig.ecg else None
        return Rig(self._rig.board, self, self, pressure, self, self, self, ecg, guard)

    def drive(self, duty: float) -> None:
        self._set(_within_range(duty), self._duties[1])

    def open(self) -> None:
        self._set(self._duties[0], 0.0)

    def close(self) -> None:
        self._set(self._duties[0], 1.0)

    def throttle(self, duty: float) -> None:
        duty = _within_range(duty)
        self._set(self._duties[0], duty if self._rig.throttle else float(duty > 0))

    def is_pressed(self) -> bool:
        self._timekeeper.take_a_moment()
        return self._rig.button.is_pressed()

    def read_mv(self) -> float:
        self._timekeeper.take_a_moment()
        self._timekeeper.catch_up()
        return self._rig.ecg.read_mv() if self._rig.ecg else 0.0

    def now_s(self) -> float:
        self._timekeeper.take_a_moment()
        return self._timekeeper.time_s

    def sleep_until(self, deadline_s: float) -> None:
        self._timekeeper.wait_until(deadline_s)

    def renew(self) -> None:
        """The first heartbeat fits the cut-off. A controller that gives none has none."""
        self._timekeeper.take_a_moment()
        self._world.has_cut_off = self._rig.board.has_cut_off
        self._world.renew()

    def _set(self, pump_duty: float, valve_duty: float) -> None:
        self._timekeeper.take_a_moment()
        if (pump_duty, valve_duty) != self._duties:
            self._timekeeper.catch_up()
            self._duties = self._world.pump_duty, self._world.valve_duty = pump_duty, valve_duty
            demand = Demand(pump_duty, False, valve_duty) if valve_duty else VENT
            self.outputs.append((self._timekeeper.time_s, demand._replace(pump_duty=pump_duty)))


def _within_range(duty: float) -> float:
    """As the pin drivers take it."""
    return min(float(duty), 1.0) if duty > 0 else 0.0
