"""When the next cycle may begin: after a stop, after a trip, and after the arm has been squeezed.

Two things refuse a start: a latched trip, and the wearer's own stop. Everything else only makes it
wait. All of it is kept in the rig's memory, so that starting a new process wins nothing.
"""

from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from firmware.endings import TRAPS_AIR, Cause, StopReason, released_code
from firmware.safety.trip import Trip
from hal.board import Limits
from hal.interfaces import Memory

LOCKOUT_S = 15.0  # from a stop, or from the cuff's emptying or the button's release if later
MOST_IN_A_ROW = 3  # a sitting, as home-monitoring guidelines have it
MOST_SQUEEZED_S = 90.0  # a guess: about three deflations

_UNREADABLE = "The record of earlier faults is damaged, or from a newer cuffware."


class LockedOutError(ValueError):
    """Nothing may start. `trip` is the one that is latched, if that is why."""

    def __init__(self, reason: str, reason_code: str | None, trip: Trip | None = None) -> None:
        super().__init__(reason)
        self.reason_code = None if reason_code is None else str(reason_code)
        self.trip = trip


class Latch(NamedTuple):
    trip: Trip | None
    cause: str
    """A `Cause`, or one that only a later version knows."""
    words: str

    @property
    def traps_air(self) -> bool:
        return self.cause in TRAPS_AIR


class _InterlockState(BaseModel):
    """Times are on the rig's clock, which on a Pi all processes share."""

    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1] = 1
    under_way: bool = False
    ended_s: float
    in_a_row: int = 0
    squeezed_s: float = 0.0
    stopped_s: float = -LOCKOUT_S
    wearer_stopped_s: float = -LOCKOUT_S
    latched: tuple[Trip | None, str] | None = None
    latched_cause: str | None = None
    """Release 0.2.0 neither writes nor minds it, so the format is still the first."""


class Interlock:
    def __init__(self, limits: Limits, memory: Memory | None, now_s: float) -> None:
        self._min_rest_s = limits.min_rest_s
        self._memory = memory
        self._kept = memory.recall() if memory else None
        self._state = _recalled(self._kept, now_s)

    @property
    def latched(self) -> Latch | None:
        if self._state.latched is None:
            return None
        trip, words = self._state.latched
        return Latch(
            trip, self._state.latched_cause or released_code(words) or Cause.UNKNOWN, words
        )

    def refusal(self, now_s: float) -> LockedOutError | None:
        if latch := self.latched:
            return LockedOutError(
                f"Nothing may pump since this fault: {latch.words} When it is mended, run "
                "'cuffware clear' with the same --board or --port, or hold the button of a "
                "cuff that is being served for five seconds.",
                latch.cause,
                latch.trip,
            )
        if (left_s := self._state.wearer_stopped_s + LOCKOUT_S - now_s) > 0:
            return LockedOutError(
                f"Stopped with the button just now, so nothing may start for {left_s:.0f} s.",
                StopReason.BUTTON,
            )
        return None

    def lockout_left_s(self, now_s: float) -> float:
        return max(self._state.stopped_s + LOCKOUT_S - now_s, 0.0)

    def rest_left_s(self, now_s: float) -> float:
        return max(self._state.ended_s + self._min_rest_s - now_s, 0.0)

    @property
    def arm_is_tired(self) -> bool:
        """Whether the arm must have its rest before one more reading."""
        return self._state.in_a_row >= MOST_IN_A_ROW or self._state.squeezed_s >= MOST_SQUEEZED_S

    def begin(self) -> None:
        self._state.under_way = True
        self.keep()

    def end(self) -> None:
        self._state.under_way = False
        self.keep()

    def squeezed(self, from_s: float, to_s: float, *, on_arm: bool) -> None:
        state = self._state
        if not self.rest_left_s(from_s):
            state.in_a_row, state.squeezed_s = 0, 0.0
        if on_arm:
            state.in_a_row += 1
            state.squeezed_s += to_s - from_s
        state.ended_s = to_s

    def stop(self, now_s: float, *, by_wearer: bool) -> None:
        self._state.stopped_s = now_s
        if by_wearer:
            self._state.wearer_stopped_s = now_s

    def latch(self, trip: Trip, cause: Cause, words: str) -> None:
        self._state.latched, self._state.latched_cause = (trip, words), cause
        self.keep()

    def clear(self) -> None:
        self._state.latched = self._state.latched_cause = None
        self.keep()

    def keep(self) -> None:
        """A disk is slow, so call this only while pump and valve are off."""
        if self._memory and (text := self._state.model_dump_json()) != self._kept:
            self._memory.keep(text)
            self._kept = text


def _recalled(text: str | None, now_s: float) -> _InterlockState:
    if text is None:
        return _InterlockState(ended_s=now_s)
    try:
        state = _InterlockState.model_validate_json(text)
    except ValidationError:
        state = _InterlockState(ended_s=now_s, under_way=True, latched=(None, _UNREADABLE))
    if state.under_way:  # Nobody knows how that cycle ended, so assume the worst.
        worst = _InterlockState(ended_s=now_s, in_a_row=MOST_IN_A_ROW, stopped_s=now_s)
        worst.latched, worst.latched_cause = state.latched, state.latched_cause
        return worst
    for name in ("ended_s", "stopped_s", "wearer_stopped_s"):
        if getattr(state, name) > now_s:  # The clock began again at boot, which came later still.
            setattr(state, name, 0.0)
    return state
