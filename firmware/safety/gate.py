"""The safety gate. Nothing reaches pump or valve except through `permit`.

It denies by default: until it is armed, and from its first trip on, the answer is to let go.
Each check says what must be true, so that NaN fails it.
"""

import math

from firmware.demand import LET_GO, Demand
from firmware.safety.effects import Effects
from firmware.safety.trip import Trip
from hal.board import Limits
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S

OVERSHOOT_MMHG = 8.0  # the cuff may gain this much between a trip and the valve opening
LEAST_MMHG = -6.0  # a cuff holds no vacuum, so less than this is the sensor's error
MAX_TICK_GAP_S = 0.25
MAX_FROZEN_S = 1.0


class Gate:
    def __init__(self, limits: Limits, now_s: float) -> None:
        self.trip: Trip | None = None
        """The first failed check. It stays until the gate is armed again."""
        self._limits = limits
        self._armed = False
        self._inflated_at_s = now_s  # a restart may follow straight on a measurement

    def rest_left_s(self, now_s: float) -> float:
        return max(self._inflated_at_s + self._limits.min_rest_s - now_s, 0.0)

    def arm(self, now_s: float, cuff_mmhg: float, *, automatic: bool) -> bool:
        """Allow one cycle, if the cuff is empty and, for an automatic one, the arm has rested."""
        if self._armed or not cuff_mmhg <= DEFLATED_MMHG:
            return False
        if automatic and self.rest_left_s(now_s) != 0:
            return False
        self.trip = None
        self._armed = True
        self._armed_at_s = self._ticked_at_s = self._changed_at_s = now_s
        self._last_mmhg = cuff_mmhg
        self._effects = Effects()
        return True

    def disarm(self) -> None:
        self._armed = False

    def permit(self, now_s: float, cuff_mmhg: float, demand: Demand) -> Demand:
        if not cuff_mmhg <= DEFLATED_MMHG:
            self._inflated_at_s = now_s
        if not self._armed:
            return LET_GO
        self.trip = self._check(now_s, cuff_mmhg, demand)
        if self.trip:
            self.disarm()
            return LET_GO
        return demand

    def _check(self, now_s: float, cuff_mmhg: float, demand: Demand) -> Trip | None:
        gap_s, self._ticked_at_s = now_s - self._ticked_at_s, now_s
        # An empty cuff may read perfectly still.
        if cuff_mmhg != self._last_mmhg or (demand == LET_GO and cuff_mmhg <= DEFLATED_MMHG):
            self._last_mmhg, self._changed_at_s = cuff_mmhg, now_s

        if not math.isfinite(cuff_mmhg):
            return Trip.NO_SAMPLE
        if not cuff_mmhg <= self._limits.max_cuff_mmhg - OVERSHOOT_MMHG:
            return Trip.OVER_PRESSURE
        if not cuff_mmhg >= LEAST_MMHG:
            return Trip.BELOW_ZERO
        if not 0 <= gap_s <= MAX_TICK_GAP_S:
            return Trip.STALLED
        # Timed from arming, so that the limit holds whatever the sensor says.
        if not now_s - self._armed_at_s <= self._limits.max_inflated_s - MAX_EXHAUST_S:
            return Trip.OVER_TIME
        if not now_s - self._changed_at_s <= MAX_FROZEN_S:
            return Trip.FROZEN
        if not 0 <= demand.pump_duty <= 1:
            return Trip.BAD_DEMAND
        return self._effects.check(now_s, cuff_mmhg, demand)
