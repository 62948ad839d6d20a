"""The Honeywell MPR (datasheet 32332628), a pressure sensor with its own converter.

The part number says which bus it has. Both take the same command, and give the same reply.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from hal.devices import Clock
from hal.errors import SensorError
from hal.pi.atmosphere import WEATHER_MMHG, AboveAtmosphere
from hal.pi.libraries import I2c, Spi
from hal.pi.links import I2cLink, SpiLink
from hal.pi.pipeline import PipelinedPressure
from hal.sensor import I2cSensor, Inputs, Sensor, SpiSensor

_NAME = "MPR pressure sensor"
_SPI_CLOCK_HZ = 200_000  # slow enough to leave 2.5 us between chip select and the first edge
_START = b"\xaa\x00\x00"
_SPI_READ = b"\xf0\x00\x00\x00"
_POWERED_AND_DONE = 0x40  # any other status is busy, faulty, saturated or not the sensor at all

# The counts at no pressure and at the top of the range, by transfer function.
_SPAN_COUNTS = {"a": (1677722, 15099494), "b": (419430, 3774874), "c": (3355443, 13421773)}
_PLAUSIBLE_SHARES = (-0.1, 1.25)  # of the range


class MprSensor(Sensor):
    transfer_function: Literal["a", "b", "c"]
    """The part number's 17th character: A in MPRLS0025PA00001AB, whose last B means a board.

    It has no default: a wrong one hides pressure.
    """
    atmosphere_mmhg: float | None = Field(default=None, ge=400, le=800)
    """For an absolute part alone: the usual pressure of the air where it stands."""

    @property
    def shortest_tick_s(self) -> float:
        return 1 / 140

    @property
    def clips_at_mmhg(self) -> float:
        if self.atmosphere_mmhg is None:
            return self.range_mmhg
        return max(self.range_mmhg - self.atmosphere_mmhg - WEATHER_MMHG, 0)

    def _inputs(self, chip: "Mpr", clock: Clock) -> Inputs:
        pressure = PipelinedPressure(chip, clock)
        if self.atmosphere_mmhg is None:
            return Inputs(pressure)
        return Inputs(AboveAtmosphere(pressure, self.atmosphere_mmhg, clock))


class SpiMprSensor(MprSensor, SpiSensor):
    chip: Literal["mpr"]

    def open(self, spi: Spi, clock: Clock, /) -> Inputs:
        link = SpiLink(spi, _NAME, mode=0, clock_hz=_SPI_CLOCK_HZ)
        return self._inputs(Mpr(self, link, link.exchange, lambda: link.exchange(_SPI_READ)), clock)


class I2cMprSensor(MprSensor, I2cSensor):
    chip: Literal["mpr-i2c"]
    address: int = Field(default=0x18, ge=0x08, le=0x78)

    def open(self, i2c: I2c, clock: Clock, /) -> Inputs:
        link = I2cLink(i2c, _NAME, self.address)
        return self._inputs(Mpr(self, link, link.transfer, lambda: link.transfer(read=4)), clock)

    @property
    def transfers_per_tick(self) -> int:
        return 2


@dataclass(frozen=True, slots=True)
class Mpr:
    sensor: MprSensor
    link: SpiLink | I2cLink
    send: Callable[[bytes], object]
    receive: Callable[[], Sequence[int]]
    conversion_s: float = 0.0062  # 160 a second

    def start(self) -> None:
        self.send(_START)

    def fetch_mmhg(self) -> float:
        status, *data = self.receive()
        if status != _POWERED_AND_DONE:
            raise self.link.no_answer(f"its status is {status:#04x}")
        zero, top = _SPAN_COUNTS[self.sensor.transfer_function]
        share = (int.from_bytes(data) - zero) / (top - zero)
        mmhg = share * self.sensor.range_mmhg
        if not _PLAUSIBLE_SHARES[0] < share < _PLAUSIBLE_SHARES[1]:
            raise SensorError(
                f"The {_NAME} reads {mmhg:.0f} mmHg, far outside its range. "
                "Check its wiring, and sensor.transfer_function against its part number."
            )
        return mmhg
