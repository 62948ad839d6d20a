"""The button, and every other way of saying stop. They are gathered here for the interlock."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto

from firmware.endings import StopReason
from firmware.safety.interlock import LOCKOUT_S, Interlock, LockedOutError
from hal.interfaces import Button
from hal.limits import DEFLATED_MMHG

LONGEST_CLICK_S = 2.0  # longer, and someone is leaning on it
HOLD_S = 5.0  # too long to happen by accident: a guess

_BOUNCE_TICKS = 3  # a switch bounces for up to 10 ms
_POLL_S = 0.005  # as often as a tick looks


class Gesture(Enum):
    PRESS = auto()
    CLICK = auto()
    HOLD = auto()
    RELEASE = auto()
    """The end of any press that was neither a click nor a hold."""


class ButtonReader:
    """Going down is always in time to stop. Only a release can start anything."""

    def __init__(self, button: Button) -> None:
        self.touched = False
        """As last read, with any bounce."""
        self.down = False
        self._button = button
        self._changing_ticks = 0
        self._pressed_s = 0.0

    def poll(self, now_s: float) -> Gesture | None:
        self.touched = bool(self._button.is_pressed())
        self._changing_ticks = 0 if self.touched == self.down else self._changing_ticks + 1
        if self._changing_ticks < _BOUNCE_TICKS:
            return None
        self.down, self._changing_ticks = self.touched, 0
        if self.down:
            self._pressed_s = now_s
            return Gesture.PRESS
        held_s = now_s - self._pressed_s
        if held_s <= LONGEST_CLICK_S:
            return Gesture.CLICK
        return Gesture.HOLD if held_s >= HOLD_S else Gesture.RELEASE


class Stops:
    def __init__(self, button: Button, interlock: Interlock) -> None:
        self.reason: StopReason | None = None
        """Who first said stop since the last start."""
        self.clicked = False
        """Whether a click that asks for a reading ended in the last tick."""
        self.why_not_cleared: str | None = None
        """From a hold that came too soon to clear a latch, until the next press."""
        self.button = ButtonReader(button)
        self._button = button
        self._interlock = interlock
        self._asked: list[StopReason] = [StopReason.BUTTON] if button.is_pressed() else []
        self._by_wearer = self._press_is_a_stop = self._begun_by_click = False
        self._host_may_go_on_s = -math.inf

    def ask(self, reason: StopReason) -> None:
        """Safe to call from a signal handler or another thread."""
        self._asked.append(reason)

    def poll(self, now_s: float, busy: bool, cuff_mmhg: float) -> None:
        self.clicked = False
        if gesture := self.button.poll(now_s):
            self._answer(gesture, now_s, busy=busy, empty=cuff_mmhg <= DEFLATED_MMHG)
        if self._asked:
            self.heed(now_s, busy=busy)

    def _answer(self, gesture: Gesture, now_s: float, *, busy: bool, empty: bool) -> None:
        if gesture is Gesture.PRESS:
            locked_out = self._interlock.lockout_left_s(now_s) > 0
            self._press_is_a_stop = busy or locked_out or now_s < self._host_may_go_on_s
            self.why_not_cleared = None
        if self._press_is_a_stop:  # at its release too, from which the lockout runs
            self.ask(StopReason.BUTTON)
        if gesture is Gesture.HOLD and self._interlock.latched:
            self._clear(now_s, empty=empty)
        self.clicked = gesture is Gesture.CLICK and not self._press_is_a_stop

    def _clear(self, now_s: float, *, empty: bool) -> None:
        """Any sooner, it would be a wearer holding on to get out."""
        rest_s, lockout_s = self._interlock.rest_left_s(now_s), LOCKOUT_S * self._press_is_a_stop
        wait_s = math.ceil(max(rest_s, lockout_s))
        if not empty:
            self.why_not_cleared = "Not cleared: the cuff does not read as empty yet."
        elif wait_s:
            self.why_not_cleared = f"Too soon to clear. Wait {wait_s} s, then hold it again."
        else:
            self._interlock.clear()

    def expect_more(self, now_s: float) -> None:
        """A cycle may follow that the wearer has not asked for, so a press means stop."""
        self._host_may_go_on_s = now_s + LOCKOUT_S

    def heed(self, now_s: float, *, busy: bool) -> None:
        while self._asked:
            reason = self._asked.pop(0)
            self.reason = self.reason or reason
            self._by_wearer |= reason is StopReason.BUTTON
            self._press_is_a_stop = True
            self._interlock.stop(now_s, by_wearer=reason is StopReason.BUTTON)
            if not busy:
                self._interlock.keep()

    def allow_start(self, now_s: float) -> None:
        """Raises LockedOutError, or else forgets the last stop."""
        self.heed(now_s, busy=False)
        if self._button.is_pressed():
            raise LockedOutError(
                "Stopped by the button, which is down. Release it. If nobody is pressing it, "
                "its wires are shorted.",
                StopReason.BUTTON,
            )
        if refusal := self._interlock.refusal(now_s):
            raise refusal
        self.reason, self._by_wearer, self._begun_by_click = None, False, self.clicked

    def end_cycle(self, now_s: float, *, tripped: bool) -> None:
        if self.reason or tripped:
            self._interlock.stop(now_s, by_wearer=self._by_wearer)
        if not self._begun_by_click:
            self.expect_more(now_s)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Poll the button from another thread, while this one is too busy to."""
        done = threading.Event()

        def listen() -> None:
            while not self._button.is_pressed():
                if done.wait(_POLL_S):
                    return
            self.ask(StopReason.BUTTON)

        listener = threading.Thread(target=listen, name="button", daemon=True)
        listener.start()
        try:
            yield
        finally:
            done.set()
            listener.join()
