"""The Texas Instruments ADS1220 (SBAS501), a 24-bit converter.

It converts once a tick, on command. Left to run on its own clock it would beat against ours, and
it hands over its last result whether or not that is new.
"""

from typing import Literal

from pydantic import Field

from hal.devices import Clock
from hal.pi.analog import AnalogSensor
from hal.pi.libraries import Spi
from hal.pi.links import SpiLink
from hal.pi.pipeline import PipelinedPressure
from hal.sensor import Inputs, SpiSensor

_CLOCK_HZ = 500_000
_RESET_S = 0.001
_FULL_SCALE_CODE = 1 << 23

# Section 8.5.3, commands.
_RESET = b"\x06"
_START = b"\x08"
_READ_DATA = b"\x10" + bytes(3)
_READ_REGISTERS = b"\x23" + bytes(4)
_WRITE_REGISTERS = b"\x43"

# Section 8.6, registers 0 to 2.
_AIN0_TO_GROUND_UNAMPLIFIED = 0x81  # a single-ended input must bypass the amplifier
_SINGLE_SHOT_330_SPS = 0x80
_SUPPLY_AS_REFERENCE = 0xC0  # ratiometric; the 2.048 V default would clip at 242 mmHg


class Ads1220Sensor(AnalogSensor, SpiSensor):
    chip: Literal["ads1220"]
    channel: int = Field(default=0, ge=0, le=3)

    def open(self, spi: Spi, clock: Clock, /) -> Inputs:
        return Inputs(PipelinedPressure(Ads1220(spi, self, clock), clock))

    @property
    def shortest_tick_s(self) -> float:
        return 1 / 250


class Ads1220:
    conversion_s = 0.0033  # 1/330 s, with room for starting up and for a slow oscillator

    def __init__(self, spi: Spi, sensor: Ads1220Sensor, clock: Clock) -> None:
        self._link = SpiLink(spi, "ADS1220", mode=1, clock_hz=_CLOCK_HZ)
        self._sensor = sensor
        inputs = _AIN0_TO_GROUND_UNAMPLIFIED | sensor.channel << 4
        self._registers = bytes((inputs, _SINGLE_SHOT_330_SPS, _SUPPLY_AS_REFERENCE, 0))
        self._link.exchange(_RESET)
        clock.sleep_until(clock.now_s() + _RESET_S)
        self._configure()

    def start(self) -> None:
        self._link.exchange(_START)

    def fetch_mmhg(self) -> float:
        code = int.from_bytes(self._link.exchange(_READ_DATA)[1:], signed=True)
        # Any 24 bits could be a result, so the registers vouch for it. They also show a
        # brown-out, after which the chip would carry on against another reference.
        registers = bytes(self._link.exchange(_READ_REGISTERS)[1:])
        if registers != self._registers:
            self._configure()
            raise self._link.no_answer(f"its registers read {registers.hex(' ')}")
        return self._sensor.checked_mmhg(code / _FULL_SCALE_CODE)

    def _configure(self) -> None:
        self._link.exchange(_WRITE_REGISTERS + self._registers)
