"""A user's own driver, which the board file names.

Reading the board never runs it. Only opening the rig does, as the user who opens it.
"""

import importlib.util
import re
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from hal.devices import Clock, PressureSensor
from hal.errors import BoardError, SensorError
from hal.pi.libraries import I2c, Spi
from hal.pi.links import I2cLink, SpiLink
from hal.sensor import I2cSensor, Inputs, Sensor, SpiSensor
from hal.text import printable

_NAME = "pressure sensor"
_REFERENCE = re.compile(r"(?:(?P<file>.+\.py)|\w+(?:\.\w+)*):(?P<name>\w+)")


def _located(reference: str, info: ValidationInfo) -> str:
    if info.context is None:
        raise ValueError("only a board file on this computer may name code to run")
    if not reference.isprintable() or not (parts := _REFERENCE.fullmatch(reference)):
        raise ValueError(
            f"{reference[:80]!r} names no class. Write 'FILE.py:CLASS', with the file relative "
            "to the board file, or 'MODULE:CLASS'"
        )
    if parts["file"] is None:
        return reference
    return f"{Path(info.context['folder']).resolve() / parts['file']}:{parts['name']}"


_Reference = Annotated[str, AfterValidator(_located)]


class OwnSensor(Sensor):
    driver: _Reference
    """Called with a link and a clock. It gives a `PressureSensor`."""
    simulated_chip: _Reference | None = None
    """What `--simulate` puts at the other end of the link."""

    @property
    def shortest_tick_s(self) -> float:
        return 0.0  # unknown: a reading's `timing` shows whether the driver keeps up

    @property
    def files(self) -> dict[str, Path]:
        source = self.driver.rpartition(":")[0]
        return {"sensor.driver": Path(source)} if source.endswith(".py") else {}

    @property
    def driver_module(self) -> str | None:
        return None if self.files else self.driver.rpartition(":")[0]

    @property
    def driver_function(self) -> str:
        return self.driver.rpartition(":")[2]

    def _inputs(self, link: SpiLink | I2cLink, clock: Clock) -> Inputs:
        driver = build("sensor.driver", self.driver, link, clock)
        if not callable(getattr(driver, "read_mmhg", None)):
            raise BoardError(f"sensor.driver: {self.driver_function} has no read_mmhg(). Add one.")
        return Inputs(_Contained(driver))


class OwnSpiSensor(OwnSensor, SpiSensor):
    chip: Literal["own-spi"]
    spi_mode: int = Field(default=0, ge=0, le=3)
    spi_clock_hz: int = Field(default=200_000, ge=10_000, le=10_000_000)

    def open(self, spi: Spi, clock: Clock, /) -> Inputs:
        link = SpiLink(spi, _NAME, mode=self.spi_mode, clock_hz=self.spi_clock_hz)
        return self._inputs(link, clock)


class OwnI2cSensor(OwnSensor, I2cSensor):
    chip: Literal["own-i2c"]

    def open(self, i2c: I2c, clock: Clock, /) -> Inputs:
        return self._inputs(I2cLink(i2c, _NAME, self.address), clock)

    @property
    def transfers_per_tick(self) -> int:
        return 1  # at the least


def build(key: str, reference: str, *arguments: object) -> Any:
    """Load what `reference` names, and call it. Raises BoardError, or its own SensorError."""
    source, _, name = reference.rpartition(":")
    if source.endswith(".py") and not Path(source).is_file():
        raise BoardError(f"{key}: there is no file {source!r}. Give it relative to the board file.")
    try:
        module = _run(source) if source.endswith(".py") else importlib.import_module(source)
        if callable(kind := getattr(module, name, None)):
            return kind(*arguments)
    except SensorError:
        raise
    except Exception as error:
        cure = "Install it beside cuffware" if isinstance(error, ImportError) else "Mend it"
        raise BoardError(
            f"{key}: loading {source!r} failed with {_told(error)}. {cure}."
        ) from error
    raise BoardError(f"{key}: {source!r} has no class {name}. Check the name after the colon.")


def _run(path: str) -> ModuleType:
    """Under a name of our own, so that a file called serial.py displaces nothing."""
    spec = importlib.util.spec_from_file_location(f"{__name__}_{Path(path).stem}", path)
    assert spec and spec.loader  # noqa: PT018 (for the type checker)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class _Contained:
    """Whatever goes wrong in the driver is a missing sample, which the safety gate knows."""

    def __init__(self, driver: PressureSensor) -> None:
        self._driver = driver

    def read_mmhg(self) -> float:
        try:
            return float(self._driver.read_mmhg())
        except SensorError:
            raise
        except Exception as error:
            raise SensorError(f"Its driver failed with {_told(error)}. Mend it.") from error


def _told(error: Exception) -> str:
    """What was raised, and the last line of the user's code on the way there."""
    ours = str(Path(__file__).parents[2]), "<frozen", importlib.__file__
    places = [
        f", at line {line} of {Path(frame.f_code.co_filename).name}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_code.co_filename.startswith(ours)
    ]
    return printable(f"{type(error).__name__}: {error}{''.join(places[-1:])}")
