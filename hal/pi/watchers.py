"""The control process's side of the two things that watch it: the guardian and systemd."""

import math
import os
import select
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory

from hal.errors import HardwareError
from hal.pi import guardian
from hal.pi.pins import Watcher
from hal.wiring import Pins

_GUARDIAN_START_S = 20.0  # Python starts slowly from a busy SD card
_GUARDIAN_EXIT_S = 2.0

WATCHDOG_ON_S = 2
WATCHDOG_OFF_S = 90  # long enough for a Pi Zero to import scipy and analyse a recording
_WATCHDOG_FEED_S = 0.25


class _GuardianLine:
    """Each watches the other: the guardian answers whatever it is told."""

    def __init__(self, to_guardian: int, from_guardian: int) -> None:
        self.outputs_on = False
        self._out, self._in = to_guardian, from_guardian
        self._unanswered_since_s = math.inf
        os.set_blocking(to_guardian, False)

    def tell(self, outputs_on: bool) -> None:
        switching_on, self.outputs_on = outputs_on and not self.outputs_on, outputs_on
        self._listen(0.0)
        now_s = time.monotonic()
        self._unanswered_since_s = min(self._unanswered_since_s, now_s)
        with suppress(OSError):  # Then no answer comes either.
            os.write(self._out, guardian.ON if outputs_on else guardian.OFF)
        overdue = now_s - self._unanswered_since_s > guardian.ANSWER_S
        # Nothing goes on until it has answered, and nothing may get in the way of switching off.
        if outputs_on and (switching_on or overdue) and not self._listen(guardian.ANSWER_S):
            self.outputs_on = not switching_on
            raise HardwareError(
                "The guardian process has gone or is frozen, so nothing would vent the cuff after "
                "a crash. Start cuffware again."
            )

    def _listen(self, wait_s: float) -> bool:
        answered = bool(select.select([self._in], [], [], wait_s)[0] and os.read(self._in, 4096))
        if answered:
            self._unanswered_since_s = math.inf
        return answered


@contextmanager
def start_guardian(pins: Pins) -> Iterator[Watcher]:
    """Yields once the guardian is watching. If an output is on at exit, it kills this process."""
    arguments = map(str, (os.getpid(), pins.pump, pins.valve))
    scratch = TemporaryDirectory()  # for the pipe that lgpio makes
    process = subprocess.Popen(
        [sys.executable, "-P", guardian.__file__, "watch", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        cwd=scratch.name,
        start_new_session=True,  # out of reach of Ctrl-C, Ctrl-Z and a closing terminal
    )
    assert process.stdin and process.stdout  # noqa: PT018 (for the type checker)
    line = _GuardianLine(process.stdin.fileno(), process.stdout.fileno())
    try:
        spoke = select.select([process.stdout], [], [], _GUARDIAN_START_S)[0]
        if not spoke or process.stdout.read(1) != guardian.READY:
            process.kill()
            raise HardwareError(
                "The guardian process did not start, and the pump may not run without it. "
                f"Check that '{sys.executable}' can import RPi.GPIO."
            )
        yield line.tell
    finally:
        process.stdin.close()
        process.stdout.close()
        with scratch:
            try:
                process.wait(_GUARDIAN_EXIT_S)
            except subprocess.TimeoutExpired:
                if not line.outputs_on:  # Thawed later, it would take the next program's pins.
                    process.kill()


@contextmanager
def systemd_watchdog() -> Iterator[Watcher]:
    """sd_notify(3). The watchdog is short while an output is on. Outside systemd it is idle."""
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        yield lambda outputs_on: None
        return
    if address.startswith("@"):
        address = "\0" + address[1:]  # the abstract namespace
    told_on: bool | None = None
    told_s = -math.inf

    def tell(outputs_on: bool) -> None:
        nonlocal told_on, told_s
        lines = ["READY=1"] if told_on is None else []
        if outputs_on != told_on:
            period_s = WATCHDOG_ON_S if outputs_on else WATCHDOG_OFF_S
            lines.append(f"WATCHDOG_USEC={period_s * 1_000_000}")
        if lines or time.monotonic() - told_s >= _WATCHDOG_FEED_S:
            with suppress(OSError):  # If systemd is busy, the next tick says it again.
                channel.sendto("\n".join([*lines, "WATCHDOG=1"]).encode(), address)
                told_on, told_s = outputs_on, time.monotonic()

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.setblocking(False)
        yield tell
