"""The safety gate. Nothing reaches pump or valve except through `permit`.

It denies by default: until it is armed, and from its first trip on, the answer is to vent.
Each check says what must be true, so that NaN fails it.
"""

import math

from firmware.demand import VENT, Demand
from firmware.safety.actuators import COLLAPSE_S, ActuatorMonitor, collapse_s
from firmware.safety.stuck_sensor import StuckSensorCheck
from firmware.safety.trip import Trip
from hal.board import Limits
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S

OVERSHOOT_MMHG = 8.0  # the cuff may gain this much between a trip and the valve opening
LEAST_MMHG = -6.0  # a cuff holds no vacuum, so less than this is the sensor's error
MAX_TICK_GAP_S = 11 / 64  # the quickest cut-off may have let air out by 0.19 s
MAX_FROZEN_S = 1.0  # a live converter's noise changes its reading many times in this
APART_MMHG, APART_SHARE = 4.0, 1 / 16  # more than two sensors, each within 2.5%, may differ
HOSE_DROP_SHARE = 0.5  # of the cuff's pressure, in a vent; four real rigs have 0.17 to 0.3
MAX_APART_S = 0.125  # their filters differ, which shows for a moment at a valve's edge


class Gate:
    """A gate serves one cycle."""

    def __init__(self, limits: Limits, *, guard_hose: bool = False) -> None:
        self.armed = self.was_armed = False
        self.trip: Trip | None = None
        """The check that failed."""
        self._guard_hose = guard_hose
        self._most_mmhg = limits.max_cuff_mmhg - OVERSHOOT_MMHG
        self._longest_s = limits.max_inflated_s - MAX_EXHAUST_S

    def arm(self, now_s: float, cuff_mmhg: float) -> bool:
        """Once, and only if the cuff is empty."""
        if self.was_armed or not cuff_mmhg <= DEFLATED_MMHG:
            return False
        self.armed = self.was_armed = True
        self._armed_at_s = self._ticked_at_s = self._changed_at_s = self._agreed_at_s = now_s
        self._last_mmhg = cuff_mmhg
        self._stuck_sensor = StuckSensorCheck(now_s, cuff_mmhg)
        self._actuators = ActuatorMonitor()
        return True

    @property
    def collapse_s(self) -> float:
        """Only bare tubing empties as fast as this."""
        return collapse_s(self._stuck_sensor.fill_s) if self.was_armed else COLLAPSE_S

    def disarm(self) -> None:
        self.armed = False

    def permit(self, now_s: float, cuff_mmhg: float, guard_mmhg: float, demand: Demand) -> Demand:
        """On a rig with no guard sensor, give the one pressure twice."""
        if not self.armed:
            return VENT
        higher_mmhg = guard_mmhg if guard_mmhg > cuff_mmhg else cuff_mmhg
        self.trip = (
            self._check_sensors(now_s, higher_mmhg, cuff_mmhg - guard_mmhg, demand)
            or self._check_limits(now_s, higher_mmhg, demand)
            or self._stuck_sensor.check(now_s, higher_mmhg, demand.pump_duty)
            or self._actuators.check(now_s, higher_mmhg, demand, self._stuck_sensor.fill_s)
        )
        if self.trip:
            self.disarm()
            return VENT
        return demand._replace(valve_open=True) if self._stuck_sensor.in_doubt else demand

    def _check_sensors(
        self, now_s: float, higher_mmhg: float, over_guard_mmhg: float, demand: Demand
    ) -> Trip | None:
        if not math.isfinite(over_guard_mmhg):
            return Trip.NO_SAMPLE
        above_mmhg = below_mmhg = APART_MMHG + APART_SHARE * higher_mmhg
        if self._guard_hose:  # The main hose resists the air that flows, and the guard's has none.
            above_mmhg = math.inf if demand.pump_duty else above_mmhg
            below_mmhg += HOSE_DROP_SHARE * higher_mmhg * demand.valve_open
        if -below_mmhg <= over_guard_mmhg <= above_mmhg:
            self._agreed_at_s = now_s
        return Trip.SENSORS_DISAGREE if now_s - self._agreed_at_s > MAX_APART_S else None

    def _check_limits(self, now_s: float, cuff_mmhg: float, demand: Demand) -> Trip | None:
        gap_s, self._ticked_at_s = now_s - self._ticked_at_s, now_s
        # An empty cuff may read perfectly still.
        if cuff_mmhg != self._last_mmhg or (demand == VENT and cuff_mmhg <= DEFLATED_MMHG):
            self._last_mmhg, self._changed_at_s = cuff_mmhg, now_s

        if not cuff_mmhg <= self._most_mmhg:
            return Trip.OVER_PRESSURE
        if not cuff_mmhg >= LEAST_MMHG:
            return Trip.BELOW_ZERO
        if not 0 <= gap_s <= MAX_TICK_GAP_S:
            return Trip.STALLED
        # Timed from arming, so that the limit holds whatever the sensor says.
        if not now_s - self._armed_at_s <= self._longest_s:
            return Trip.OVER_TIME
        if not now_s - self._changed_at_s <= MAX_FROZEN_S:
            return Trip.FROZEN
        possible = 0 <= demand.pump_duty <= 1 and 0 <= demand.throttle <= 1
        return None if possible else Trip.BAD_DEMAND
