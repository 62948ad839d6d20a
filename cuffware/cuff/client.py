"""`cuffware.connect`: drive a cuff that runs `cuffware serve` at the other end of a serial line."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from typing import cast

from cuffware.cuff.device import Device, Watch
from cuffware.cuff.interrupts import on_interrupt
from cuffware.cuff.serial_exchange import PATIENCE_S, RETRY_S, Line, UnknownCommandError
from cuffware.errors import InputError, LinkError
from cuffware.results import Measurement, from_json, labelled
from firmware.analysis import Method, analyze
from firmware.control.states import State
from firmware.endings import StopReason
from firmware.link import messages as m
from firmware.link.packing import unpack
from firmware.link.port import open_serial
from firmware.recording import Recording
from firmware.service import ServiceResult
from hal.board import DEFAULT_BAUD
from hal.errors import HardwareError

_GREETING_S = 5.0
_READ_TIMEOUT_S = 0.02


@contextmanager
def connect(port: str, baud: int = DEFAULT_BAUD) -> Iterator["Client"]:
    """Connecting starts nothing. Leaving stops whatever this client started.

    Examples:
        >>> with cuffware.connect("/dev/ttyUSB0") as cuff:
        ...     print(cuff.identity().protocol, cuff.measure().status)
        1 ok
    """
    with closing(open_serial(port, baud, _READ_TIMEOUT_S)) as wire:
        client = Client(Line(wire, port))
        client.greet(port)
        try:
            yield client
        finally:
            client.abandon()


class Client(Device):
    def __init__(self, line: Line) -> None:
        self._line = line
        self._in_charge = False
        self._boot = ""
        self._takes_user = False

    def greet(self, port: str) -> None:
        self._line.patience_s = _GREETING_S
        try:
            identity = self.identity()
            self._boot = self.status().boot
        except LinkError as error:
            raise HardwareError(
                f"Nothing answers on {port!r}. Check that 'cuffware serve' is running at the "
                "other end, and the cable and the baud rate."
            ) from error
        if identity.protocol != m.PROTOCOL:
            raise HardwareError(
                f"The device speaks protocol {identity.protocol}, and this host {m.PROTOCOL}. "
                "Update the older of the two."
            )
        self._takes_user = identity.takes_user
        self._line.patience_s = PATIENCE_S

    def identity(self) -> m.Identity:
        return self._line.ask(m.Identify(), m.Identity)

    def status(self) -> m.DeviceStatus:
        return self._line.ask(m.GetStatus(), m.DeviceStatus)

    def stop(self) -> State:
        """Vent the cuff and end any series, whoever began it. Gives the state that it was in."""
        return self._line.ask(m.Stop(), m.DeviceStatus).state

    def clear(self) -> None:
        try:
            self._line.ask(m.Clear(), m.DeviceStatus)
        except UnknownCommandError:
            return  # firmware from before this command has no latch either

    def abandon(self) -> None:
        """End what this client started, as far as the line still allows."""
        if self._in_charge:
            self._in_charge = False
            self._line.patience_s = 3 * RETRY_S
            with suppress(LinkError):
                self.stop()
            self._line.patience_s = PATIENCE_S

    def result(self, cycle: int) -> Measurement | ServiceResult:
        """What a finished cycle gave, even one from before this client connected."""
        result = self._line.ask(m.GetResult(cycle=cycle), m.CycleResult)
        if "service" in result.result:
            return from_json(ServiceResult, result.result)
        measurement = from_json(Measurement, result.result)
        recording = labelled(
            self._samples(result), measurement.board, simulated=measurement.simulated
        )
        oscillogram = analyze(recording, Method("maa")).oscillogram
        uuid = result.uuid or measurement.uuid
        return replace(measurement, recording=recording, oscillogram=oscillogram, uuid=uuid)

    def recording(self, cycle: int) -> Recording:
        """The samples of a finished cycle, a service mode's too."""
        return self._samples(self._line.ask(m.GetResult(cycle=cycle), m.CycleResult))

    def _samples(self, result: m.CycleResult) -> Recording:
        packed = ""
        while len(packed) < result.recording_length:
            part = m.GetRecording(cycle=result.cycle, offset=len(packed))
            packed += self._line.ask(part, m.RecordingPart).text
        return unpack(packed)

    def _readings(self, request: m.Start, watch: Watch | None) -> Iterator[Measurement]:
        if request.seed is not None and request.virtual_patient is None:
            raise InputError(
                "Over a port, --seed is for a virtual patient. Give a simulation's to 'serve'."
            )
        if not self._takes_user:  # Such a device would refuse the key, and has one user anyway.
            request = request.model_copy(update={"user": None})
        return cast(
            Iterator[Measurement], map(self.result, self._cycles(request, request.count, watch))
        )

    def _upload(self, part: m.UploadPart) -> None:
        try:
            self._line.ask(part, m.Uploaded)
        except UnknownCommandError:
            raise InputError(
                "The device's firmware is too old to replay a recording. Update cuffware there, "
                "or give --virtual-patient pressures such as 120/80."
            ) from None

    def _service(self, request: m.StartService, watch: Watch | None) -> ServiceResult:
        [cycle] = self._cycles(request, 1, watch)
        return cast(ServiceResult, self.result(cycle))

    def _cycles(self, request: m.Command, count: int, watch: Watch | None) -> Iterator[int]:
        """Start, and give each cycle's number as it finishes."""
        try:
            first = self._start(request)
            for cycle in range(first, first + count):
                if not self._follow(cycle, watch):
                    break
                self._in_charge = cycle < first + count - 1
                yield cycle
        finally:
            self.abandon()

    def _start(self, request: m.Command) -> int:
        self._in_charge = True
        try:
            return self._line.ask(request, m.Accepted).cycle
        except ValueError:
            self._in_charge = False  # refused, so whatever is running is someone else's
            raise

    def _follow(self, cycle: int, watch: Watch | None) -> bool:
        """Keep the link alive until the cycle has finished. False if it will never begin."""
        interrupts: list[StopReason] = []
        with on_interrupt(interrupts.append):
            while True:
                status = self._line.ask(m.Stop() if interrupts else m.GetStatus(), m.DeviceStatus)
                if status.boot != self._boot:
                    self._boot = status.boot
                    raise LinkError("The device restarted, and the measurement is lost.")
                ended = status.finished >= cycle
                if status.started < cycle and not status.cycles_to_come:
                    return False
                for live in self._line.live(0 if ended else RETRY_S):
                    if watch and live.cycle == cycle:
                        watch(live.frame)
                if ended:
                    return True
