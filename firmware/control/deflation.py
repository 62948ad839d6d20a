"""Lets the cuff down where no fixed bleed does: in steps, or through a proportional valve."""

import math
from collections import deque
from typing import NamedTuple

from firmware.control.scripts import SPIN_DOWN_S

# Steps. A number with no other reason was tuned on simulated valves.
STEP_MMHG = 8.0
_SEEN_MMHG = STEP_MMHG + 1.5  # the pulse and any bleed fall too, while a step settles
_FIRST_OPENING_S = 0.025  # too brief for most valves, for a step can be lengthened but not undone
_LONGEST_OPENING_S = 1.5  # the slowest lawful valve needs half of this
_SETTLE_S = 0.2
_LEAST_BEATS, _SPOILED_S = 1.5, 0.3  # between steps, so that two whole beats show
_BETWEEN_UPSTROKES = (0.48, 0.6)  # as shares of the period
_LEAST_DWELL_S = 1.9  # or steps could pass for a fast pulse, and be timed by themselves
_MOST_CHANGE = 1.6  # in an opening's length, from one to the next

# A steady fall, tuned likewise.
MMHG_PER_BEAT = 6.5
MOST_MMHG_PER_S = 8.0  # the gate takes a part-open valve for shut, and 10 or more for a leak
_RESEAT_S, _IGNORED_SHARE = 0.05, 0.3
_LEAST_WINDOW_S = 0.6
_GAIN_PER_S, _EASING_GAIN_PER_S2 = 1.0, 0.15
_EASING_PER_MMHG = 0.0007  # to begin with: less pressure needs less duty to hold it
_MOST_EXCESS = 1.5  # of the fall that is wanted; more is a moving arm
_RISE_IN_A_BEAT_MMHG = 2.0

# The search for the valve's working point, tuned likewise.
_DUTY_PER_S = 0.6  # so most valves are found in the second that a sweep leaves out anyway
_SHUT_S = 0.15
_PLUNGE_MMHG, _PLUNGE_S = 5.0, 0.35
_RISE_MMHG = 4.0  # more than a pulse
_LAG_S = 0.02  # by which the pressure trails the duty, on a usual valve
_EXPONENT = 1.8  # the flow is taken to grow as this power; the regulator mends what that misses
_LEAST_MARGIN = 0.02


def _is_between_upstrokes(now_s: float, period_s: float, beat_s: float | None) -> bool:
    """`beat_s` is the time of some recent upstroke. If none is known, any moment will do."""
    early, late = _BETWEEN_UPSTROKES
    return beat_s is None or early < (now_s - beat_s) / period_s % 1 < late


class Stepper:
    """Lets a cuff down in steps, with a valve that is only ever open or shut.

    It times each opening and learns from the fall, for while air flows the sensor reads low.
    """

    def __init__(self, now_s: float) -> None:
        self._opening_s = _FIRST_OPENING_S
        self._shuts_s = now_s
        self._step_from_mmhg = 0.0
        self._opened_at_mmhg: float | None = None

    @property
    def has_no_effect(self) -> bool:
        return self._opening_s > _LONGEST_OPENING_S

    def valve_open(
        self, now_s: float, cuff_mmhg: float, period_s: float, beat_s: float | None
    ) -> bool:
        shut_for_s = now_s - self._shuts_s
        if self._opened_at_mmhg is None:
            in_time = _is_between_upstrokes(now_s, period_s, beat_s)
            if in_time and shut_for_s > max(_LEAST_BEATS * period_s + _SPOILED_S, _LEAST_DWELL_S):
                self._step_from_mmhg = cuff_mmhg
                self._open(now_s, cuff_mmhg)
        elif shut_for_s > _SETTLE_S:
            self._learn(self._opened_at_mmhg - cuff_mmhg)
            if self._step_from_mmhg - cuff_mmhg < STEP_MMHG / 4:
                self._open(now_s, cuff_mmhg)
        return now_s < self._shuts_s

    def _open(self, now_s: float, cuff_mmhg: float) -> None:
        self._shuts_s, self._opened_at_mmhg = now_s + self._opening_s, cuff_mmhg

    def _learn(self, fall_mmhg: float) -> None:
        """By half of what is wanting, since a pulse may have added to the fall or hidden it."""
        change = (_SEEN_MMHG / max(fall_mmhg, _SEEN_MMHG / _MOST_CHANGE**2)) ** 0.5
        self._opening_s *= max(change, 1 / _MOST_CHANGE)
        self._opened_at_mmhg = None


class Descent:
    """Lets a cuff down by a steady fall per beat, with a proportional valve of unknown curve.

    The fall is measured over whole heartbeats, in which the pulse cancels, so the valve does not
    answer the pulses. Corrections are scaled by the margin that the search found, so one gain
    suits any valve on any cuff.
    """

    def __init__(self, now_s: float) -> None:
        self._search = _ValveSearch(now_s)
        self._regulator: _FallRegulator | None = None

    def duty(self, now_s: float, cuff_mmhg: float, period_s: float, beat_s: float | None) -> float:
        if self._regulator:
            return self._regulator.duty(now_s, cuff_mmhg, period_s, beat_s)
        if point := self._search.step(now_s, cuff_mmhg, _fall_mmhg_per_s(period_s)):
            self._regulator = _FallRegulator(now_s, *point)
        return self._search.duty


class _FallRegulator:
    """Hysteresis lets a valve ignore a small rise in duty. So to close it by any amount, this
    shuts it for a moment, and comes down to the new duty from above."""

    def __init__(self, now_s: float, duty: float, margin: float) -> None:
        self._began_s = self._now_s = self._shut_s = now_s
        self._duty = self._lowest_duty = min(duty, 1.0)
        self._margin = margin
        self._easing_per_mmhg = _EASING_PER_MMHG
        self._window: deque[tuple[float, float]] = deque()

    def duty(self, now_s: float, cuff_mmhg: float, period_s: float, beat_s: float | None) -> float:
        step_s, self._now_s = now_s - self._now_s, now_s
        if now_s - self._began_s > _SETTLE_S:
            window_s = period_s * math.ceil(_LEAST_WINDOW_S / period_s)
            seen_s, fall_mmhg = self._fall(now_s, cuff_mmhg, window_s)
            if fall_mmhg < -_RISE_IN_A_BEAT_MMHG:
                return 1.0  # To open against a rise would hide from the gate a pump stuck on.
            mmhg_per_s = _fall_mmhg_per_s(period_s)
            self._correct(step_s, (seen_s - fall_mmhg / mmhg_per_s) / window_s, mmhg_per_s)
        ignored = self._duty > self._lowest_duty + _IGNORED_SHARE * self._margin
        if ignored and _is_between_upstrokes(now_s, period_s, beat_s):
            self._lowest_duty, self._shut_s = self._duty, now_s
        return 1.0 if now_s - self._shut_s < _RESEAT_S else self._duty

    def _fall(self, now_s: float, cuff_mmhg: float, window_s: float) -> tuple[float, float]:
        """How much of the window has been seen, and the fall in that."""
        self._window.append((now_s, cuff_mmhg))
        while now_s - self._window[0][0] > window_s:
            self._window.popleft()
        then_s, then_mmhg = self._window[0]
        return now_s - then_s, then_mmhg - cuff_mmhg

    def _correct(self, step_s: float, shortfall: float, mmhg_per_s: float) -> None:
        """`shortfall` is 0 on the rate, and 1 if the pressure stands still."""
        correction = self._margin * max(shortfall, -_MOST_EXCESS) * step_s
        self._easing_per_mmhg += _EASING_GAIN_PER_S2 * correction / mmhg_per_s
        self._duty -= _GAIN_PER_S * correction + self._easing_per_mmhg * mmhg_per_s * step_s
        self._duty = min(max(self._duty, 0.0), 1.0)
        self._lowest_duty = min(self._lowest_duty, self._duty)


class _WorkingPoint(NamedTuple):
    duty: float
    margin: float
    """How much more duty would shut the valve."""


class _ValveSearch:
    """Finds where a proportional valve begins to open, and how sharply, on the present cuff.

    The duty is eased down until the pressure plunges by more than a pulse could make it. The
    steeper the plunge, the less duty lies between a shut valve and the flow that is wanted.
    """

    def __init__(self, now_s: float) -> None:
        self._eased_duty = 1.0
        self._risen = False
        self._began_s = self._now_s = now_s
        self._lowest_mmhg = math.inf
        self._lows: deque[tuple[float, float]] = deque()

    @property
    def duty(self) -> float:
        return 1.0 if self._risen else self._eased_duty

    def step(self, now_s: float, cuff_mmhg: float, mmhg_per_s: float) -> _WorkingPoint | None:
        """The point at which the cuff should fall at `mmhg_per_s`, once that is known."""
        step_s, self._now_s = now_s - self._now_s, now_s
        self._lowest_mmhg = min(self._lowest_mmhg, cuff_mmhg)
        # To open against a rise would hide from the gate a pump that is stuck on.
        self._risen = cuff_mmhg > self._lowest_mmhg + _RISE_MMHG
        if now_s - self._began_s > _SHUT_S and not self._risen:
            self._eased_duty = max(self._eased_duty - _DUTY_PER_S * step_s, 0.0)
        if now_s - self._began_s < SPIN_DOWN_S:
            return None
        self._lows.append((now_s, self._lowest_mmhg))
        while now_s - self._lows[0][0] > _PLUNGE_S:
            self._lows.popleft()
        plunged = self._lows[0][1] - self._lowest_mmhg > _PLUNGE_MMHG
        return self._working_point(mmhg_per_s) if plunged else None

    def _working_point(self, mmhg_per_s: float) -> _WorkingPoint:
        """From the second half of the plunge, as it was midway."""
        halfway_mmhg = self._lowest_mmhg + _PLUNGE_MMHG / 2
        then_s, then_mmhg = max(low for low in self._lows if low[1] > halfway_mmhg)
        took_s = self._now_s - then_s
        plunge_mmhg_per_s = (then_mmhg - self._lowest_mmhg) / took_s
        # A rate that grows as a power of time gives away its age, by the fall that it has made.
        open_for_s = (_EXPONENT + 1) * 0.75 * _PLUNGE_MMHG / plunge_mmhg_per_s
        shut_duty = self._eased_duty + _DUTY_PER_S * (open_for_s + took_s / 2 + _LAG_S)
        margin = _DUTY_PER_S * open_for_s * (mmhg_per_s / plunge_mmhg_per_s) ** (1 / _EXPONENT)
        return _WorkingPoint(shut_duty - margin, max(margin, _LEAST_MARGIN))


def _fall_mmhg_per_s(period_s: float) -> float:
    return min(MMHG_PER_BEAT / period_s, MOST_MMHG_PER_S)
