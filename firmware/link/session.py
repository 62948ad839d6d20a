"""The device's side of the protocol. Bytes and the time go in, and bytes come out."""

import math
from collections import OrderedDict
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, TypeVar

from pydantic import ValidationError

from firmware.control.cycle import Cycle, Frame, Plan
from firmware.control.loop import Loop
from firmware.control.series import Series
from firmware.control.states import State
from firmware.endings import UNKNOWN_COMMAND, StopReason
from firmware.link import messages as m
from firmware.link.framing import Deframer
from firmware.link.packing import pack
from firmware.link.upload import Upload
from firmware.safety.interlock import LockedOutError
from firmware.safety.trip import Trip
from hal.problems import describe

HOST_SILENCE_S = 2.0  # a host speaks every 0.3 s, so several words have been lost by then
RESULTS_KEPT = 16  # a guess at what a host that was away still wants
BUTTON = "the button"

_STARTS_REMEMBERED = 2 * RESULTS_KEPT
_PART_LENGTH = 4000  # fits in a frame
_LIVE_BACKLOG_BYTES = 2048  # behind this, live frames are dropped
_MAX_BACKLOG_BYTES = 32768  # behind this, everything is
_LONGEST_REASON = 600  # so that a refusal that quotes its command fits too
_BUSY = m.Refused(reason="The cuff is busy. Wait for it to finish, or stop it.")

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class Conclusion(NamedTuple):
    json: dict[str, Any]
    uuid: str | None = None


class Instrument(Protocol):
    """The firmware that a session drives."""

    loop: Loop
    upload: Upload

    def identity(self) -> m.Identity: ...

    def plan(self, request: m.Start | m.StartService) -> Plan:
        """Raises ValueError, with the reason, for a request that cannot be met."""

    def conclude(self, request: m.Start | m.StartService, cycle: Cycle) -> Conclusion:
        """The result of a cycle. The cuff is empty by now, so this may take a while."""

    def warn(self, words: str) -> None:
        """Tell whoever is at the device."""


class Session:
    def __init__(self, instrument: Instrument, boot: str) -> None:
        self.outbox = bytearray()
        """To be sent. The caller deletes what it has managed to write."""
        self.request: m.Start | m.StartService = m.Start(host=BUTTON)
        """What the latest cycle was asked to be, and by whom."""
        self.started = 0
        """The number of that cycle."""
        self._instrument = instrument
        self._loop = instrument.loop
        self._boot = boot
        self._deframer = Deframer()
        self._answers: OrderedDict[tuple[str, int | None], m.Reply] = OrderedDict()
        self._results: OrderedDict[int, tuple[Conclusion, str]] = OrderedDict()
        self._series = Series(self._loop)
        self._warned = self._finished = 0
        self._heard_s = 0.0
        self._told: str | None = None

    @property
    def busy(self) -> bool:
        return self._loop.busy or self._series.to_come > 0

    def receive(self, received: bytes, real_s: float) -> None:
        for body in self._deframer.feed(received):
            try:
                command = m.COMMANDS.validate_json(body)
            except ValidationError as error:
                self._refuse_malformed(body, error)
                continue
            if command.id is not None:
                reply = self.obey(command, real_s)
                self._send(reply.model_copy(update={"to": command.id}), _MAX_BACKLOG_BYTES)

    def obey(self, command: m.Command, real_s: float) -> m.Reply:
        """One command from any host, on the serial line or not."""
        reply = self._answer(command)
        self.hear(command.host, real_s)
        return reply

    def hear(self, host: str, real_s: float) -> None:
        """The host is still there, so what it started may go on."""
        if host == self.request.host:
            self._heard_s = real_s

    def tick(self, real_s: float) -> Frame | None:
        """One tick of the control loop. A host's silence is judged by `real_s`, the wall clock."""
        if real_s - self._heard_s > HOST_SILENCE_S:
            self.lose_host()
        was_busy = self._loop.busy
        frame = self._loop.tick()
        if frame:
            rounded = replace(frame, cuff_mmhg=tuple(round(mmhg, 2) for mmhg in frame.cuff_mmhg))
            self._send(m.Live(cycle=self.started, frame=rounded), _LIVE_BACKLOG_BYTES)
        if frame and frame.state is State.FAULT and frame.warning and self._warned < self.started:
            self._warned = self.started  # at the trip, for the result may be seconds away
            self._instrument.warn(frame.warning)
        if self._loop.stops.why_not_cleared is not self._told:
            self._told = self._loop.stops.why_not_cleared
            if self._told:
                self._instrument.warn(self._told)
        if not was_busy:
            self._between_cycles()
        elif not self._loop.busy:
            self._finish()
        return frame

    def stop(self, reason: StopReason) -> None:
        self._series.cancel()
        self._loop.stop(reason)

    def lose_host(self) -> None:
        """End whatever a host started. What the button started goes on."""
        if self.request.host != BUTTON and self.busy:
            self.stop(StopReason.HOST_LOST)

    def status(self) -> m.DeviceStatus:
        cuff_mmhg, refusal = self._loop.cuff_mmhg, self._loop.interlock.refusal(self._loop.now_s)
        return m.DeviceStatus(
            boot=self._boot,
            state=self._loop.state,
            cuff_mmhg=round(cuff_mmhg, 2) if math.isfinite(cuff_mmhg) else None,
            started=self.started,
            finished=self._finished,
            cycles_to_come=self._series.to_come,
            rest_left_s=round(self._loop.rest_left_s(), 1),
            locked_out=str(refusal) if refusal else None,
            locked_out_code=refusal.reason_code if refusal else None,
        )

    def _answer(self, command: m.Command) -> m.Reply:
        match command:
            case m.Identify():
                return self._instrument.identity()
            case m.GetStatus():
                return self.status()
            case m.Stop():
                self.stop(StopReason.HOST)
                return self.status()
            case m.UploadPart():
                return _BUSY if self.busy else self._instrument.upload.add(command)
            case m.Clear() if self._loop.busy:
                return _BUSY
            case m.Clear():
                self._loop.interlock.clear()
                return self.status()
            case m.Start() | m.StartService():
                if (key := (command.host, command.id)) not in self._answers:
                    _keep(self._answers, key, self._accept(command), _STARTS_REMEMBERED)
                return self._answers[key]
        if command.cycle not in self._results:
            return m.Refused(reason=f"There is no result for cycle {command.cycle}.")
        (json, uuid), recording = self._results[command.cycle]
        if isinstance(command, m.GetResult):
            return m.CycleResult(
                cycle=command.cycle, result=json, recording_length=len(recording), uuid=uuid
            )
        return m.RecordingPart(text=recording[command.offset : command.offset + _PART_LENGTH])

    def _accept(self, request: m.Start | m.StartService) -> m.Reply:
        if self.busy:
            return _BUSY
        if request.host == BUTTON:
            return m.Refused(reason=f"A host may not call itself {BUTTON!r}.")
        try:
            self._begin(request)
        except LockedOutError as refusal:
            code, trip = refusal.reason_code, refusal.trip
            trip = Trip.COLLAPSE if trip is Trip.REBOUND else trip  # which 0.2.0 can parse
            return m.Refused(reason=str(refusal), reason_code=code, locked_out=True, trip=trip)
        except ValueError as error:
            return m.Refused(reason=str(error)[:_LONGEST_REASON])
        if isinstance(request, m.Start):
            self._series = Series(self._loop, request.count, request.every_s)
        return m.Accepted(cycle=self.started)

    def _begin(self, request: m.Start | m.StartService) -> None:
        self._loop.start(self._instrument.plan(request))
        self.request = request
        self.started += 1

    def _between_cycles(self) -> None:
        if self._loop.stops.clicked:
            self._begin_unasked(m.Start(host=BUTTON))
        elif self._series.take_turn():
            self._begin_unasked(self.request)

    def _begin_unasked(self, request: m.Start | m.StartService) -> None:
        """With no command to refuse."""
        try:
            self._begin(request)
        except LockedOutError as refusal:
            self._series.cancel()
            self._instrument.warn(str(refusal))

    def _finish(self) -> None:
        with self._loop.away():
            cycle = self._loop.cycle()
            result, recording = (
                self._instrument.conclude(self.request, cycle),
                pack(cycle.recording),
            )
        if cycle.trip in m.FIRST_HOSTS_TRIPS:
            result.json.update(trip=m.FIRST_HOSTS_TRIPS[cycle.trip], exact_trip=cycle.trip)
        _keep(self._results, self.started, (result, recording), RESULTS_KEPT)
        self._finished = self.started
        self._send(m.Finished(cycle=self._finished), _MAX_BACKLOG_BYTES)

    def _refuse_malformed(self, body: bytes, error: ValidationError) -> None:
        try:
            header = m.CommandHeader.model_validate_json(body)
        except ValidationError:
            return
        # Without an id it may be an echo of our own report, and an answer would echo for ever.
        if header.id is not None:
            reason = f"{describe(error)}."[:_LONGEST_REASON]
            code = UNKNOWN_COMMAND if error.errors()[0]["type"] == "union_tag_invalid" else None
            self._send(m.Refused(to=header.id, reason=reason, reason_code=code), _MAX_BACKLOG_BYTES)

    def _send(self, report: m.Reply, backlog_bytes: int) -> None:
        if len(self.outbox) < backlog_bytes:
            self.outbox += report.framed()


def _keep(store: OrderedDict[_Key, _Value], key: _Key, value: _Value, most: int) -> None:
    store[key] = value
    if len(store) > most:
        store.popitem(last=False)
