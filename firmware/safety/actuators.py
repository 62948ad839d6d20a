"""The actuator monitor: pumping, holding and venting must each have their effect.

A valve that is throttled counts as shut. So it may lose no more air than a bleed may, and it
excuses no rise.
"""

import math
from collections import deque

from firmware.demand import Demand
from firmware.safety.trip import Trip
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S

RISE_MMHG, RISE_S = 8.0, 8.0  # the least that a running pump gains
SURGE_MMHG, SURGE_S = 35.0, 0.25  # no pump fills a cuff so fast: it is bare tubing, or the arm
COLLAPSE_SHARE, COLLAPSE_S = 0.3, 0.125  # only tubing empties down to this so fast
COLLAPSE_OF_FILL = 0.375  # a cuff that fills quickly is small, and may empty that much faster
LEAST_COLLAPSE_S = 0.0546875  # but no cuff so fast: what filled so quickly was tubing
COLLAPSE_FROM_MMHG = 10.0  # what the sensor reads of 15 in the cuff, while air flows out
JERK_MMHG, RECOIL_S = 3.0, 0.25  # what an arm adds, it takes away again just as fast
LOSS_MMHG, LOSS_SHARE, LOSS_S = 20.0, 0.2, 3.0  # more than a bleed and a restless arm explain
UNASKED_RISE_MMHG = 35.0  # more than a restless arm explains
SETTLE_S = 0.125  # as the valve moves or the pump starts, the hose makes the sensor jump
PUMP_OFFSET_MMHG, SPIN_DOWN_S = 25.0, 0.25  # what a pump may add at the sensor goes when it stops


def collapse_s(fill_s: float) -> float:
    return min(max(COLLAPSE_OF_FILL * fill_s, LEAST_COLLAPSE_S), COLLAPSE_S)


class ActuatorMonitor:
    def __init__(self) -> None:
        self._lowest_held_mmhg = math.inf  # with the valve shut, since the pump last ran
        self._open_at_s = self._pumped_at_s = self._jerked_at_s = -math.inf
        self._collapse = _DelayLine()
        self._action: tuple[bool, bool] | None = None
        self._begin(None, math.nan, math.nan)

    def check(self, now_s: float, cuff_mmhg: float, demand: Demand, fill_s: float) -> Trip | None:
        """`fill_s` is the time in which the pump, flat out, adds 12 mmHg to this cuff."""
        pumping = demand.pump_duty > 0
        if (pumping, demand.valve_open) != self._action:
            self._begin((pumping, demand.valve_open), now_s, cuff_mmhg)
        if demand.valve_open:
            self._open_at_s = now_s
        if pumping:
            self._pumped_at_s = now_s
        elif cuff_mmhg > self._lowest_mmhg + JERK_MMHG and not self._spinning(now_s):
            self._jerked_at_s = now_s
        # Bare tubing has emptied before an edge has settled, so no edge blanks this check.
        if now_s - self._open_at_s < SETTLE_S:
            if self._collapsed(now_s, cuff_mmhg, collapse_s(fill_s)):
                return Trip.COLLAPSE
        else:
            self._collapse.swap(now_s, cuff_mmhg, COLLAPSE_S)
        return None if now_s < self._settled_s else self._settled(now_s, cuff_mmhg, demand)

    def _spinning(self, now_s: float) -> bool:
        return now_s - self._pumped_at_s < SPIN_DOWN_S

    def _collapsed(self, now_s: float, cuff_mmhg: float, within_s: float) -> bool:
        before_mmhg = self._collapse.swap(now_s, cuff_mmhg, within_s)
        spinning, recoiling = self._spinning(now_s), now_s - self._jerked_at_s < RECOIL_S
        least_mmhg = DEFLATED_MMHG + PUMP_OFFSET_MMHG if spinning else COLLAPSE_FROM_MMHG
        fell = before_mmhg > least_mmhg and cuff_mmhg < COLLAPSE_SHARE * before_mmhg
        return fell and not recoiling

    def _begin(self, action: tuple[bool, bool] | None, now_s: float, cuff_mmhg: float) -> None:
        only_stopped = self._action == (True, False) and action == (False, False)
        self._settled_s = now_s if only_stopped else now_s + SETTLE_S
        self._action = action
        self._began_s = self._gained_at_s = now_s
        self._gained_to_mmhg = cuff_mmhg
        self._lowest_mmhg = self._lowest_held_mmhg
        self._surge, self._loss = _DelayLine(), _DelayLine()

    def _settled(self, now_s: float, cuff_mmhg: float, demand: Demand) -> Trip | None:
        pumping = demand.pump_duty > 0
        if pumping or cuff_mmhg < self._lowest_mmhg:
            self._lowest_mmhg = math.inf if pumping else cuff_mmhg
        if cuff_mmhg - self._surge.swap(now_s, cuff_mmhg, SURGE_S) > SURGE_MMHG:
            return Trip.SURGE
        if cuff_mmhg - self._lowest_mmhg > UNASKED_RISE_MMHG:
            return Trip.UNASKED_RISE
        if demand.valve_open:
            too_slow = cuff_mmhg > DEFLATED_MMHG and now_s - self._began_s > MAX_EXHAUST_S
            return Trip.NO_EXHAUST if too_slow else None
        self._lowest_held_mmhg = self._lowest_mmhg
        before_mmhg = self._loss.swap(now_s, cuff_mmhg, LOSS_S)
        if before_mmhg - cuff_mmhg > LOSS_MMHG + LOSS_SHARE * before_mmhg:
            return Trip.LOSS
        return self._pumping(now_s, cuff_mmhg) if pumping else None

    def _pumping(self, now_s: float, cuff_mmhg: float) -> Trip | None:
        if cuff_mmhg >= self._gained_to_mmhg + RISE_MMHG:
            self._gained_to_mmhg, self._gained_at_s = cuff_mmhg, now_s
        return Trip.NO_RISE if now_s - self._gained_at_s > RISE_S else None


class _DelayLine:
    def __init__(self) -> None:
        self._samples: deque[tuple[float, float]] = deque()

    def swap(self, now_s: float, cuff_mmhg: float, delay_s: float) -> float:
        """Take the pressure now, and give the oldest one within the delay."""
        samples = self._samples
        samples.append((now_s, cuff_mmhg))
        while now_s - samples[0][0] > delay_s:
            samples.popleft()
        return samples[0][1]
