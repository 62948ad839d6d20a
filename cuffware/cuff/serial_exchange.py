"""The host's end of the serial line: commands, replies, and retries when either is lost."""

import itertools
import secrets
import time
from collections import deque
from collections.abc import Iterator
from typing import Protocol, TypeVar

from pydantic import ValidationError

from cuffware.errors import InputError, LinkError
from firmware.endings import UNKNOWN_COMMAND, released_code
from firmware.link import messages as m
from firmware.link.framing import Deframer
from firmware.safety.interlock import LockedOutError

RETRY_S = 0.3  # well inside the silence that a device puts up with
PATIENCE_S = 15.0  # a Pi Zero does not answer while it analyses

_LIVE_KEPT = 200

_Reply = TypeVar("_Reply", bound=m.Reply)


class UnknownCommandError(InputError):
    """The device's firmware is older than the command."""


class Wire(Protocol):
    """The part of pyserial's Serial that is used."""

    @property
    def in_waiting(self) -> int: ...

    def read(self, size: int = 1) -> bytes: ...

    def write(self, data: bytes, /) -> int | None: ...


class Line:
    def __init__(self, wire: Wire, name: str) -> None:
        self.patience_s = PATIENCE_S
        self._wire = wire
        self._name = name
        self._deframer = Deframer()
        self._live: deque[m.Live] = deque(maxlen=_LIVE_KEPT)
        self._host = secrets.token_hex(4)
        # Ids start at random, so a reply left over from another host is not taken for ours.
        self._ids = itertools.count(secrets.randbelow(10**6) * 1000)

    def ask(self, command: m.Command, kind: type[_Reply]) -> _Reply:
        """Repeat a command until it is answered. The device acts on each id only once."""
        command = command.model_copy(update={"host": self._host, "id": next(self._ids)})
        give_up_s, resend_s = time.monotonic() + self.patience_s, 0.0
        while (now_s := time.monotonic()) < give_up_s:
            if now_s >= resend_s:
                self._write(command)
                resend_s = now_s + RETRY_S
            for reply in self._read():
                if reply.to == command.id and isinstance(reply, m.Refused):
                    raise _error_for(reply)
                if reply.to == command.id and isinstance(reply, kind):
                    return reply
        raise self._lost(f"no answer for {self.patience_s:.0f} s")

    def live(self, seconds: float) -> Iterator[m.Live]:
        """The live frames that have come, and those that come for a while or until a cycle ends."""
        until_s = time.monotonic() + seconds
        while True:
            while self._live:
                yield self._live.popleft()
            if time.monotonic() >= until_s:
                return
            if any(isinstance(report, m.Finished) for report in self._read()):
                until_s = 0.0

    def _read(self) -> list[m.Report]:
        try:
            received = self._wire.read(max(self._wire.in_waiting, 1))
        except OSError as error:
            raise self._lost(str(error)) from error
        reports = [report for body in self._deframer.feed(received) if (report := _parsed(body))]
        self._live.extend(report for report in reports if isinstance(report, m.Live))
        return reports

    def _write(self, command: m.Command) -> None:
        try:
            self._wire.write(command.framed())
        except OSError as error:
            raise self._lost(str(error)) from error

    def _lost(self, cause: str) -> LinkError:
        return LinkError(
            f"The link on {self._name!r} is lost ({cause}). The device vents by itself; if the "
            "cuff stays tight, take it off. Check the cable."
        )


def _error_for(refused: m.Refused) -> ValueError:
    if refused.locked_out:
        return LockedOutError(refused.reason, refused.reason_code, refused.trip)
    unknown = refused.reason_code == UNKNOWN_COMMAND
    return (UnknownCommandError if unknown else InputError)(refused.reason)


def _parsed(body: bytes) -> m.Report | None:
    try:
        report = m.REPORTS.validate_json(body)
    except ValidationError:
        return None  # a report that a later firmware has added
    match report:  # A released device sends no codes.
        case m.Refused(reason_code=None):
            return report.model_copy(update={"reason_code": released_code(report.reason)})
        case m.DeviceStatus(locked_out=str(words), locked_out_code=None):
            return report.model_copy(update={"locked_out_code": released_code(words)})
    return report
