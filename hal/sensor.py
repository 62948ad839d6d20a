"""The [sensor] section of a board file. Each file in `hal.pi.converters` adds a kind of it."""

import importlib
import inspect
import pkgutil
from abc import abstractmethod
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple, Self, get_args

from pydantic import AfterValidator, BaseModel, Field

from hal.buses import Bus
from hal.devices import Clock, Ecg, PressureSensor
from hal.wiring import Section

_HX710_FAMILY = ("hx710", "hx711", "tm7711", "mps20n0040")  # the last is the modules' bridge
_NOT_HX710 = (
    "the HX710B and its like cannot run a cuff safely. On the usual 40 kPa module the converter "
    "saturates at under half of the range, so it would hide over-pressure, and 40 samples a "
    "second is too few. Buy an MPRLS0300YG (board pi-mpr-i2c), or an MPX5050GP and an ADS1115 "
    "(board pi-ads1115)"
)


class Inputs(NamedTuple):
    """What an opened converter measures."""

    pressure: PressureSensor
    ecg: Ecg | None = None
    guard: PressureSensor | None = None


class Sensor(Section):
    bus: ClassVar[Bus]
    chip: str
    """Each kind narrows this to a Literal of its own names, and is found by them."""
    range_mmhg: float = Field(gt=0)
    """The top of the sensor's calibrated span."""

    @abstractmethod
    def open(self, bus: Any, clock: Clock, /) -> Inputs:
        """The driver, on an open `Spi` or `I2c`. The valve is open, and the pump off."""

    @property
    @abstractmethod
    def shortest_tick_s(self) -> float:
        """The time for one sample's conversions and transfers, with the bus to itself."""

    @property
    def clips_at_mmhg(self) -> float:
        return self.range_mmhg

    @property
    def guard_sensor(self) -> Self | None:
        """A second transducer on the same converter, described as a sensor in its own right."""
        return None

    @property
    def files(self) -> dict[str, Path]:
        """What it needs on the Pi besides the package, by key."""
        return {}


class SpiSensor(Sensor):
    bus = "spi"
    chip_select: int = Field(default=0, ge=0, le=1)
    """On SPI0, the one bus that offers every clock mode on every Pi."""


class I2cSensor(Sensor):
    bus = "i2c"
    address: int = Field(ge=0x08, le=0x78)

    @property
    @abstractmethod
    def transfers_per_tick(self) -> int:
        """Each of them may have to wait for the display."""


@cache
def sensor_kinds() -> dict[str, type[Sensor]]:
    """By the name that `sensor.chip` gives."""
    package = importlib.import_module("hal.pi.converters")
    kinds: dict[str, type[Sensor]] = {}
    for file in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        for _, kind in inspect.getmembers(importlib.import_module(file.name), inspect.isclass):
            if kind.__module__ == file.name and issubclass(kind, Sensor):
                kinds |= dict.fromkeys(get_args(kind.model_fields["chip"].annotation), kind)
    return dict(sorted(kinds.items()))


def _known(chip: str) -> str:
    if chip.replace("-", "").startswith(_HX710_FAMILY):
        raise ValueError(_NOT_HX710)
    if chip not in sensor_kinds():
        raise ValueError(
            f"there is no driver for {chip[:40]!r}. Choose from {', '.join(sensor_kinds())}; "
            "the 'own' kinds take a driver that you write"
        )
    return chip


class _Choice(BaseModel):
    chip: Annotated[str, AfterValidator(_known)]


def parse_sensor(table: object, context: Any) -> Sensor:
    """Raises ValidationError."""
    kind = sensor_kinds()[_Choice.model_validate(table).chip]
    return kind.model_validate(table, context=context)
