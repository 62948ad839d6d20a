"""What `serve` has to say, on standard error. A reader that stalls cannot stall the cuff."""

import os
import sys
from contextlib import suppress
from datetime import datetime
from queue import Full, Queue
from threading import Thread
from typing import Self

from cuffware.appliance.server import FinishedCycle
from cuffware.appliance.status import PAGE
from cuffware.results import Measurement
from cuffware.wording import headline, verdict
from firmware.link.session import BUTTON
from firmware.reading import Status
from hal.text import printable

_MOST_WAITING_LINES = 1000
_FAREWELL_S = 1.0
_STANDARD_ERROR = 2


class Log:
    def __init__(self) -> None:
        self._lines: Queue[str | None] = Queue(_MOST_WAITING_LINES)
        self._writer = Thread(target=self._write, name="log", daemon=True)

    def __enter__(self) -> Self:
        self._writer.start()
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Full):
            self._lines.put_nowait(None)
        self._writer.join(_FAREWELL_S)

    def say(self, line: str) -> None:
        with suppress(Full):
            self._lines.put_nowait(line)

    def _write(self) -> None:
        encoding = getattr(sys.stderr, "encoding", None) or "ascii"
        while (line := self._lines.get()) is not None:
            # Not through sys.stderr, whose lock a stalled thread would hold at the exit.
            with suppress(OSError):
                text = f"{printable(line)}\n"
                os.write(_STANDARD_ERROR, text.encode(encoding, "backslashreplace"))


def cycle_line(finished: FinishedCycle) -> str:
    host, result = finished.request.host, finished.result
    starter = PAGE if host.startswith(PAGE) else host if host == BUTTON else f"host {host!r}"
    if isinstance(result, Measurement):
        said = f"for {finished.user}: {headline(result)}"
        said += f" ({verdict(result)})" * (result.status is Status.OK)
        said += " [simulated]" * result.simulated
    else:
        said = f"service {result.service}: {result.reason or 'done'}"
    return f"{datetime.now():%Y-%m-%d %H:%M:%S} cycle {finished.cycle}, from {starter}, {said}"
