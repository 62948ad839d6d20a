"""A front end's own process, and the firmware's end of the line to it. No call here waits."""

import ctypes
import json
import os
import socket
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from threading import Thread
from typing import Any

from cuffware.appliance.retry import Retry
from cuffware.appliance.status import changes

_RESTART_EVERY_S = 3.0
_READ_BYTES = 2048  # per tick, which bounds the time that a flood can take
_MAX_LINE_BYTES = 4096
_MOST_UNHEARD = 600  # statuses, a minute's worth: a small Pi starts slowly
_FAREWELL_S = 2.0
_NICENESS = 5  # so that on one core the control loop goes first
_PR_CAP_AMBIENT, _PR_CAP_AMBIENT_CLEAR_ALL = 47, 4  # linux/prctl.h

Launch = Callable[[], tuple[Sequence[str], Sequence[int]]]
"""Gives a process's arguments and the descriptors that it inherits, or raises HardwareError."""


class Child:
    """Runs the package `cuffware.appliance.NAME`, with the line as its standard input."""

    def __init__(self, name: str, launch: Launch, warn: Callable[[str], None]) -> None:
        self._retry = Retry(self._start, warn, _RESTART_EVERY_S)
        self._name, self._launch = name, launch
        self._process: subprocess.Popen[bytes] | None = None
        self._line: socket.socket | None = None
        self._told: Mapping[str, Any] = {}
        self._inbox, self._outbox = b"", bytearray()
        self._unheard = 0
        self._starter = Thread()

    @property
    def running(self) -> bool:
        return self._line is not None

    def revive(self, real_s: float) -> None:
        """On a thread, since looking up a name or starting a process can be slow."""
        if not self._starter.is_alive() and not self.running and self._retry.is_due(real_s):
            self._starter = Thread(target=self._retry.attempt, args=(real_s,), daemon=True)
            self._starter.start()

    def tell(self, status: Mapping[str, Any]) -> None:
        if self._line:
            self.send(changes(self._told, status))
            self._told, self._unheard = status, self._unheard + 1

    def send(self, message: Mapping[str, Any]) -> None:
        self._outbox += json.dumps(message).encode() + b"\n"

    def exchange(self) -> list[bytes]:
        """Write what the line will take now, and give the whole lines that have come."""
        if self._line is None:
            return []
        try:
            with suppress(BlockingIOError):
                if self._outbox:
                    del self._outbox[: self._line.send(self._outbox)]
            if self._unheard > _MOST_UNHEARD or len(self._inbox) > _MAX_LINE_BYTES:
                return self._give_up("has hung")
            received = self._line.recv(_READ_BYTES)
        except BlockingIOError:
            return []
        except OSError:
            received = b""
        if not received:
            return self._give_up("has stopped")
        *lines, self._inbox = (self._inbox + received).split(b"\n")
        self._unheard -= lines.count(b"")
        return list(filter(None, lines))

    def close(self) -> None:
        if self._line:
            self._line.close()  # which is its cue to leave
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_FAREWELL_S)
            self._process.kill()

    def _start(self) -> None:
        if self._process and self._process.poll() is None:
            return  # Killed, and stuck in the kernel. Another would only pile up behind it.
        arguments, descriptors = self._launch()
        ours, theirs = socket.socketpair()
        ours.setblocking(False)
        self._told, self._inbox, self._outbox, self._unheard = {}, b"", bytearray(), 0
        _pass_on_no_capability()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"cuffware.appliance.{self._name}", *arguments],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                pass_fds=descriptors,
                process_group=0,  # Ctrl-C is for the cuff
            )
        _put_behind_the_loop(self._process.pid)
        self._line = ours  # last, for from here on the loop's thread uses it all

    def _give_up(self, what: str) -> list[bytes]:
        assert self._line
        assert self._process
        self._line.close()
        self._line = None
        self._process.kill()
        self._retry.report(f"The {self._name} {what}.")
        return []


def _pass_on_no_capability() -> None:
    """The radio may be given CAP_NET_ADMIN. This takes it from one thread's children alone."""
    if sys.platform == "linux":
        arguments = map(ctypes.c_ulong, (_PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0))
        ctypes.CDLL(None).prctl(_PR_CAP_AMBIENT, *arguments)


def _put_behind_the_loop(pid: int) -> None:
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, pid, _NICENESS)
        if sys.platform == "linux":  # Or a status would wake it, and it would take the core.
            os.sched_setscheduler(pid, os.SCHED_BATCH, os.sched_param(0))
