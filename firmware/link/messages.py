"""Every message of the protocol. docs/protocol.md describes them."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from firmware.control.cycle import Frame
from firmware.control.states import State
from firmware.link.framing import frame
from firmware.mode import Mode
from firmware.safety.trip import Trip
from firmware.service import Service
from hal.limits import MAX_CUFF_MMHG, MAX_INFLATED_S

PROTOCOL = 1
MAX_UPLOAD_LENGTH = 400_000  # holds the longest recorded patient

FIRST_HOSTS_TRIPS = {Trip.SENSORS_DISAGREE: Trip.NO_SAMPLE, Trip.REBOUND: Trip.COLLAPSE}
"""The first hosts cannot parse a later trip. It goes in `exact_trip`, and `trip` has this one."""

_Name = Annotated[str, Field(max_length=64)]


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    def framed(self) -> bytes:
        return frame(self.model_dump_json(exclude_none=True).encode())


class CommandHeader(Message):
    """Who sent a command. A host that sends the same id again is repeating itself."""

    host: _Name = ""
    id: int | None = Field(default=None, ge=0, lt=2**53)


class _Command(CommandHeader):
    # A key that the device does not know may change what was meant, so it is refused.
    model_config = ConfigDict(extra="forbid")


class Identify(_Command):
    type: Literal["identify"] = "identify"


class GetStatus(_Command):
    type: Literal["status"] = "status"


class Start(_Command):
    type: Literal["start"] = "start"
    mode: Mode = Mode.INFLATION
    estimator: _Name | None = None
    ratio2: _Name = "robust"
    height: float | None = None
    virtual_patient: _Name | None = None
    seed: int | None = None
    count: int = Field(default=1, ge=1, le=10_000)
    every_s: float = Field(default=0, ge=0)
    """From one automatic cycle's start to the next. The arm gets its rest even so."""
    user: _Name | None = None
    """Whose diary the device puts the reading in."""


class StartService(_Command):
    type: Literal["service"] = "service"
    service: Service
    on_can: Literal[True]
    """The host's word that the cuff is not on an arm."""
    mmhg: float | None = Field(default=None, ge=20, le=MAX_CUFF_MMHG)
    seconds: float | None = Field(default=None, ge=0.1, le=MAX_INFLATED_S)


class Stop(_Command):
    type: Literal["stop"] = "stop"


class Clear(_Command):
    """A person's word that the fault behind a latched trip is mended."""

    type: Literal["clear"] = "clear"


class GetResult(_Command):
    type: Literal["result"] = "result"
    cycle: int


class GetRecording(_Command):
    type: Literal["recording"] = "recording"
    cycle: int
    offset: int = Field(default=0, ge=0)


class UploadPart(_Command):
    type: Literal["upload"] = "upload"
    offset: int = Field(default=0, ge=0)
    text: str


class Reply(Message):
    to: int | None = None
    """The id of the command that it answers."""


class Identity(Reply):
    type: Literal["identity"] = "identity"
    protocol: int = PROTOCOL
    firmware: str
    board: str
    simulated: bool
    sample_rate_hz: float
    max_cuff_mmhg: float
    max_inflated_s: float
    bleed: bool
    guard: bool = False
    cut_off: bool | None = None
    """Whether the board has a heartbeat for one. None from a device too old to try it."""
    takes_user: bool = False
    """Whether `start` may have the key `user`."""


class DeviceStatus(Reply):
    type: Literal["status"] = "status"
    boot: str
    """Changes when the firmware restarts, and cycles then count from 1 again."""
    state: State
    cuff_mmhg: float | None = None
    started: int
    finished: int
    """The number of the last cycle to begin, and of the last whose result is ready."""
    cycles_to_come: int
    rest_left_s: float
    locked_out: str | None = None
    """Why a start would be refused, if for a stop or a latched trip."""
    locked_out_code: str | None = None


class Accepted(Reply):
    type: Literal["accepted"] = "accepted"
    cycle: int


class Refused(Reply):
    type: Literal["refused"] = "refused"
    reason: str
    reason_code: str | None = None
    locked_out: Literal[True] | None = None
    """The command was sound, and a stop or a latched trip stands in its way."""
    trip: Trip | None = None


class CycleResult(Reply):
    type: Literal["result"] = "result"
    cycle: int
    result: dict[str, Any]
    recording_length: int
    uuid: _Name | None = None
    """Names the measurement in any diary."""


class RecordingPart(Reply):
    type: Literal["recording"] = "recording"
    text: str


class Uploaded(Reply):
    type: Literal["uploaded"] = "uploaded"
    length: int


class Live(Reply):
    type: Literal["live"] = "live"
    cycle: int
    frame: Frame


class Finished(Reply):
    type: Literal["finished"] = "finished"
    cycle: int


Command = (
    Identify
    | GetStatus
    | Start
    | StartService
    | Stop
    | Clear
    | GetResult
    | GetRecording
    | UploadPart
)
Report = (
    Identity
    | DeviceStatus
    | Accepted
    | Refused
    | CycleResult
    | RecordingPart
    | Uploaded
    | Live
    | Finished
)

COMMANDS: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="type")])
REPORTS: TypeAdapter[Report] = TypeAdapter(Annotated[Report, Field(discriminator="type")])
