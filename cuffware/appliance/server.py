"""The firmware as an appliance: it idles vented, and answers to the button and its front ends."""

import gc
import secrets
import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from cuffware.cuff.device import Watch
from cuffware.cuff.interrupts import on_interrupt
from cuffware.cuff.monitor import Monitor
from cuffware.diary import parse_user
from cuffware.diary.faults import keep_fault
from cuffware.results import Measurement, as_json, labelled
from firmware.control.cycle import Cycle, Frame, Plan
from firmware.endings import StopReason
from firmware.link.messages import Identity, Start, StartService
from firmware.link.session import Conclusion, Session
from firmware.service import ServiceResult


class FrontEnd(Protocol):
    def exchange(self, frame: Frame | None, real_s: float) -> None:
        """Called after every tick, to pass on news and take commands. It must not wait."""


@dataclass(frozen=True, slots=True)
class FinishedCycle:
    cycle: int
    request: Start | StartService
    user: str
    result: Measurement | ServiceResult


class Server:
    """`publish` gets each cycle once the cuff is empty. `user` is for a start that names none."""

    def __init__(
        self,
        monitor: Monitor,
        publish: Callable[[FinishedCycle], None],
        warn: Callable[[str], None],
        user: str | None = None,
    ) -> None:
        self.monitor, self.loop, self.upload = monitor, monitor.loop, monitor.upload
        self.session = Session(self, boot=secrets.token_hex(4))
        self.usual_user = parse_user(user)
        self.finished: FinishedCycle | None = None
        """The latest."""
        self._publish, self._warn = publish, warn
        self._leaving = False
        self._last_trace = ""

    def identity(self) -> Identity:
        return self.monitor.identity().model_copy(update={"takes_user": True})

    def user_of(self, request: Start | StartService) -> str:
        named = request.user if isinstance(request, Start) else None
        return self.usual_user if named is None else parse_user(named)

    def plan(self, request: Start | StartService) -> Plan:
        self.user_of(request)  # A bad name is refused before the squeeze, not after it.
        return self.monitor.plan(request)

    def conclude(self, request: Start | StartService, cycle: Cycle) -> Conclusion:
        result: Measurement | ServiceResult
        if isinstance(request, StartService):
            result, uuid = self.monitor.service_result(request, cycle), None
            if self.monitor.world is None:
                keep_fault(
                    result, labelled(cycle.recording, self.monitor.board.name, simulated=False)
                )
        else:
            result = self.monitor.measurement(cycle)
            uuid = result.uuid
        self.finished = FinishedCycle(self.session.started, request, self.user_of(request), result)
        self._publish(self.finished)
        return Conclusion(dict(as_json(result)), uuid)

    def warn(self, words: str) -> None:
        self._warn(words)

    def run(self, front_ends: Sequence[FrontEnd], watch: Watch | None = None) -> None:
        """Serve until a signal comes and the cuff has vented."""
        gc.freeze()  # A collection that walked all of scipy would cost a dozen samples on a PC.
        with on_interrupt(lambda _: self.leave(), consume=True):
            while self._serving:
                # Again and again, in case a start slipped in beside the signal.
                if self._leaving and self.loop.busy:
                    self.session.stop(StopReason.SHUTDOWN)
                if (frame := self.session.tick(time.monotonic())) and watch:
                    watch(frame)
                if self._serving:  # An idle cuff would take a start.
                    for front_end in front_ends:
                        self._give_turn(front_end, frame)

    def leave(self) -> None:
        self._leaving = True

    @property
    def _serving(self) -> bool:
        return self.loop.busy or not self._leaving

    def _give_turn(self, front_end: FrontEnd, frame: Frame | None) -> None:
        try:
            front_end.exchange(frame, time.monotonic())
        except Exception:
            # It may have dropped a stop, so that cycle ends. The next may well be sound.
            if self.loop.busy:
                self.session.stop(StopReason.FRONT_END_FAILED)
            if (trace := traceback.format_exc()) != self._last_trace:
                self._last_trace = trace
                for line in ["This is a bug in cuffware. Please report it:", *trace.splitlines()]:
                    self.warn(line)
