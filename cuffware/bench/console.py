"""A console on the serial line: it sends what a person types, and keeps the link alive."""

import json
import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any

from cuffware.bench.typed import command_of
from cuffware.bench.venting import is_busy, vent
from cuffware.cuff.client import Client
from cuffware.cuff.interrupts import on_interrupt
from cuffware.cuff.serial_exchange import Line
from cuffware.errors import LinkError
from firmware.link import messages as m
from firmware.link.port import open_serial
from firmware.link.session import RESULTS_KEPT

Show = Callable[[str], None]
"""Gets each line to print, from either of two threads. A device's words are in it as they came."""

_READ_TIMEOUT_S = 0.02
_POLL_S = 0.2
_LIVE_EVERY_S = 1.0
_IN_BRIEF = ("status", "sbp", "dbp", "map", "heart_rate", "trusted", "simulated", "trip", "reason")


@contextmanager
def open_console(port: str, baud: int, show: Show) -> Iterator["Console"]:
    """Opening starts nothing. Leaving stops whatever this console started."""
    with closing(open_serial(port, baud, _READ_TIMEOUT_S)) as wire:
        line = Line(wire, port)
        client = Client(line)
        client.greet(port)
        with closing(Console(line, client, show)) as console:
            yield console


class Console:
    def __init__(self, line: Line, client: Client, show: Show) -> None:
        self.identity = client.identity()
        self._line, self._client, self._show = line, client, show
        self._status = client.status()
        self._own_up_to = 0
        """The number of the last cycle that this console has asked for, while that is to come."""
        self._last_live: tuple[object, float] = (None, -math.inf)
        self._turn = threading.Lock()
        """Held by whichever thread is using the line."""
        self._closing = threading.Event()
        self._keeper = ThreadPoolExecutor(1).submit(self._keep_alive)

    def send(self, fields: dict[str, Any], confirm_on_can: Callable[[], None]) -> None:
        """Raises ValueError, with the reason, for a command that is wrong or is refused."""
        self._raise_if_lost()
        command = command_of({"on_can": True} | fields if fields["type"] == "service" else fields)
        patient = command.virtual_patient if isinstance(command, m.Start) else None
        if patient is not None or (isinstance(command, m.StartService) and "on_can" not in fields):
            confirm_on_can()
        # Ctrl-C is put off until the reply, or leaving would not know what there is to stop.
        with on_interrupt(lambda _: None), self._turn:
            if patient is not None:
                command = command.model_copy(
                    update={"virtual_patient": self._client.admit(patient)}
                )
            reply = self._line.ask(command, m.Reply)
            if isinstance(reply, m.Accepted):
                self._own_up_to = reply.cycle + getattr(command, "count", 1) - 1
            keys = reply.model_dump(mode="json", exclude={"to"})
            self._show(f"{keys.pop('type')} {_as_words(keys)}")
            self._follow()

    def wait(self, seconds: float | None) -> None:
        """For so long, or else until the cuff has nothing more to do."""
        until_s = time.monotonic() + (math.inf if seconds is None else seconds)
        while (left_s := until_s - time.monotonic()) > 0:
            self._raise_if_lost()
            with self._turn:
                if seconds is None and not is_busy(self._status):
                    return
            time.sleep(min(left_s, _POLL_S / 4))

    def close(self) -> None:
        with on_interrupt(lambda _: None):
            self._closing.set()
            if not isinstance(self._keeper.exception(), LinkError) and self._own_up_to:
                vent(self._client)
                self._show("Stopped what this console had started. Use 'wait' to let it finish.")
            self._keeper.result()

    def _raise_if_lost(self) -> None:
        if self._keeper.done():
            self._keeper.result()

    def _keep_alive(self) -> None:
        try:
            while not self._closing.wait(_POLL_S):
                with self._turn:
                    self._follow()
        except LinkError:
            self._show("The device no longer answers.")
            raise

    def _follow(self) -> None:
        """Ask for the status, which is all that a keep-alive is, and show what has happened."""
        before, status = self._status, self._client.status()
        self._status, restarted = status, status.boot != before.boot
        if restarted or not is_busy(status) or status.finished >= self._own_up_to:
            self._own_up_to = 0
        for live in self._line.live(0):
            self._show_live(live)
        if restarted:
            self._show("The device has restarted.")
            return
        for cycle in range(before.finished + 1, status.finished + 1)[-RESULTS_KEPT:]:
            result = self._line.ask(m.GetResult(cycle=cycle), m.CycleResult).result
            brief = {key: result.get(key) for key in _IN_BRIEF} if "status" in result else result
            self._show(f"finished {_as_words({'cycle': cycle} | brief)}")

    def _show_live(self, live: m.Live) -> None:
        """At each new state, and otherwise once a second."""
        frame, (shown, shown_s) = live.frame, self._last_live
        now, now_s = (live.cycle, frame.state), time.monotonic()
        if now != shown or now_s - shown_s >= _LIVE_EVERY_S:
            self._last_live = now, now_s
            mmhg = f"{frame.cuff_mmhg[-1]:z4.0f} mmHg" if frame.cuff_mmhg else ""
            words = f"{frame.time_s:7.1f} s  {frame.state:<16}{mmhg:<9}  {frame.warning or ''}"
            self._show(words.rstrip())


def _as_words(keys: Mapping[str, Any]) -> str:
    return " ".join(
        f"{key}={json.dumps(value, ensure_ascii=False)}"
        for key, value in keys.items()
        if value is not None
    )
