"""The board file: a rig described as data. An unknown key or an unsafe value is an error."""

import math
import unicodedata
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    SerializeAsAny,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from hal.buses import DISPLAY_TRANSFER_S, I2C_PINS, Bus
from hal.errors import BoardError
from hal.front_ends import Panel, Web
from hal.limits import MAX_CUFF_MMHG, MAX_INFLATED_S, MIN_REST_S
from hal.pneumatics import Pneumatics
from hal.problems import describe
from hal.sensor import I2cSensor, Sensor, parse_sensor
from hal.toml import read_toml
from hal.wiring import Pins, Section, check_distinct

DEFAULT_BAUD = 115200
# By its path: a user's boards.py would come first in an import.
SHIPPED_BOARDS = Path(__file__).parents[1] / "boards"

_KEYS_OF_CHOICES = ("backend", "chip", "transfer_function")  # their values may be in any case


def _without_controls(text: str) -> str:
    if any(unicodedata.category(character) == "Cc" for character in text):
        raise ValueError(f"{text!r} holds a control character. Remove it")
    return text


_Text = Annotated[str, Field(min_length=1), AfterValidator(_without_controls)]


class Limits(Section):
    max_cuff_mmhg: float = Field(default=MAX_CUFF_MMHG, ge=100, le=MAX_CUFF_MMHG)
    max_inflated_s: float = Field(default=MAX_INFLATED_S, ge=30, le=MAX_INFLATED_S)
    min_rest_s: float = Field(default=MIN_REST_S, ge=MIN_REST_S)


class Serial(Section):
    port: _Text
    baud: int = Field(default=DEFAULT_BAUD, gt=0)


class Board(Section):
    format: Literal[1]
    name: _Text = Field(max_length=60)
    backend: Literal["sim", "pi"]
    sample_rate_hz: float = Field(default=200, ge=50, le=1000)
    model: Path | None = None
    """A trained model. The file gives it relative to itself."""
    bluetooth: _Text | None = None
    """A Bumble transport, such as `hci-socket:0` for a Pi's own radio."""
    limits: Limits = Limits()
    pneumatics: Pneumatics = Pneumatics()
    pins: Pins | None = None
    sensor: SerializeAsAny[Sensor] | None = None
    serial: Serial | None = None
    web: Web | None = None
    panel: Panel | None = None

    def wiring(self) -> tuple[Pins, Sensor]:
        """The pins and the sensor, for code that makes sense only on a Pi board."""
        if self.pins is None or self.sensor is None:
            raise BoardError(
                f"Board '{self.name}' has no pins or chips. Name a Pi board, such as pi-mcp3208."
            )
        return self.pins, self.sensor

    @property
    def guard(self) -> Sensor | None:
        return self.sensor.guard_sensor if self.sensor else None

    @property
    def has_cut_off(self) -> bool:
        """As far as the file can say: whether there is a heartbeat for one. The simulator has."""
        return self.pins is None or self.pins.heartbeat is not None

    @property
    def bus(self) -> Bus | None:
        """The sensor's."""
        return self.sensor.bus if self.sensor else None

    @property
    def has_display(self) -> bool:
        return self.panel is not None and self.panel.display != "none"

    @property
    def uses_i2c(self) -> bool:
        return self.bus == "i2c" or self.has_display

    @property
    def files(self) -> dict[str, Path]:
        """What must go with the board file to a Pi, by the key that names it."""
        model = {"model": self.model} if self.model else {}
        return model | (self.sensor.files if self.sensor else {})

    @field_validator("sensor", mode="before")
    @classmethod
    def _of_its_kind(cls, table: object, info: ValidationInfo) -> object:
        return table if isinstance(table, Sensor | None) else parse_sensor(table, info.context)

    @field_validator("model")
    @classmethod
    def _beside_the_file(cls, model: Path | None, info: ValidationInfo) -> Path | None:
        if model is None or info.context is None:
            return model
        return Path(info.context["folder"], _without_controls(str(model))).resolve()

    @model_validator(mode="after")
    def _wired_as_its_backend_needs(self) -> Self:
        for key, section in (("pins", self.pins), ("sensor", self.sensor)):
            if self.backend == "pi" and section is None:
                raise ValueError(f"{key}: a Pi board needs this section")
            if self.backend == "sim" and section is not None:
                raise ValueError(f'{key}: only a board with backend = "pi" has this section')
        return self

    @model_validator(mode="after")
    def _a_guards_hose_has_a_guard(self) -> Self:
        if self.pneumatics.guard_hose and self.guard is None:
            raise ValueError("pneumatics.guard_hose: there is no [sensor.guard] for it to lead to")
        return self

    @model_validator(mode="after")
    def _buzzer_has_its_own_pin(self) -> Self:
        if self.pins and self.panel:
            uses = {f"pins.{key}": pin for key, pin in self.pins}
            check_distinct("GPIO", uses | {"panel.buzzer": self.panel.buzzer})
        return self

    @model_validator(mode="after")
    def _i2c_is_left_alone(self) -> Self:
        for key, pin in self.pins or ():
            if self.uses_i2c and pin in I2C_PINS:
                user = "sensor" if self.bus == "i2c" else "panel's display"
                raise ValueError(
                    f"pins.{key}: GPIO {pin} belongs to I²C, which the {user} uses. "
                    "Use 12, 13 or 16 to 27"
                )
        taken = self.panel.address if self.panel and self.has_display else None
        if isinstance(self.sensor, I2cSensor) and self.sensor.address == taken:
            raise ValueError("sensor.address and panel.address are the same. Move one")
        return self

    @model_validator(mode="after")
    def _sensor_shows_the_limit(self) -> Self:
        limit_mmhg = self.limits.max_cuff_mmhg
        for key, each in (("sensor", self.sensor), ("sensor.guard", self.guard)):
            if each and each.clips_at_mmhg < limit_mmhg:
                raise ValueError(
                    f"{key}: it clips at {each.clips_at_mmhg:.0f} mmHg, so it would never show "
                    f"limits.max_cuff_mmhg = {limit_mmhg:g}. Lower the limit or widen the range"
                )
        return self

    @model_validator(mode="after")
    def _sensor_keeps_up(self) -> Self:
        if (sensor := self.sensor) is None:
            return self
        tick_s, when = sensor.shortest_tick_s, ""
        if isinstance(sensor, I2cSensor) and self.has_display:
            tick_s += sensor.transfers_per_tick * DISPLAY_TRANSFER_S
            when = " while the display shares its bus"
        if 1 / self.sample_rate_hz < tick_s:
            raise ValueError(
                f"sample_rate_hz: the {sensor.chip} gives at most "
                f"{math.floor(round(1 / tick_s, 6))}{when}. Lower it"
            )
        return self


def board_names() -> list[str]:
    """The boards that ship with the package."""
    return sorted(file.stem for file in SHIPPED_BOARDS.glob("*.toml"))


def board_path(name_or_path: str | Path) -> Path:
    """Where a shipped board is kept, or else the path as given."""
    if name_or_path in board_names():
        return SHIPPED_BOARDS / f"{name_or_path}.toml"
    return Path(name_or_path)


def load_board(name_or_path: str | Path) -> Board:
    """A shipped board by its name, or a user's own by its path."""
    path, label = board_path(name_or_path), repr(str(name_or_path))
    try:
        table = read_toml(path, _KEYS_OF_CHOICES)
        return Board.model_validate(table, context={"folder": path.parent})
    except OSError as error:
        raise BoardError(
            f"Cannot open board {label}: {error.strerror}. "
            f"Give the path of a board file, or one of: {', '.join(board_names())}."
        ) from error
    except ValidationError as error:
        raise BoardError(f"Board {label}: {describe(error)}.") from error
    except ValueError as error:
        raise BoardError(f"Board {label} is not valid TOML: {error}.") from error
