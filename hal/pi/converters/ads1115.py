"""The Texas Instruments ADS1115 (SBAS444), a 16-bit converter on I²C.

Its reference is its own, while the sensor's output follows the sensor's supply: a sag of 1% would
look like a pulse of 1 mmHg. So each tick also converts that supply, and takes the ratio.
"""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from hal.devices import Clock
from hal.errors import SensorError
from hal.pi.analog import AnalogSensor, GuardChannel
from hal.pi.libraries import I2c
from hal.pi.links import I2cLink
from hal.sensor import I2cSensor, Inputs
from hal.wiring import check_distinct

_SUPPLY_V = 3.3  # at 5 V, the module's pull-ups would put 5 V on the Pi's pins
_CONVERSION_S = 0.0014  # 1/860 s, with room for waking up and for an oscillator 10% slow
_TRANSFERS, _TRANSFERS_S = 3, 0.0006  # for each conversion: 12 bytes, and the kernel's share
_VOLTS_PER_CODE = 4.096 / 2**15
_SUPPLY_TOLERANCE = 0.1  # the sensor's 5%, and the divider's resistors
_RAIL_SHARE = 0.01  # the input's own bias lifts an open wire a little off the ground

# The register map: two addresses, and the fields of the second.
_CONVERSION, _CONFIG = b"\x00", b"\x01"
_START = 0x8000  # Read back, it says that the conversion is done.
_AIN0_TO_GROUND = 0x4000  # the channel goes in the two bits below
_RANGE_4_096_V = 0x0200
_SINGLE_SHOT = 0x0100
_860_SPS = 0x00E0
_NO_COMPARATOR = 0x0003
_CONVERT = _START | _AIN0_TO_GROUND | _RANGE_4_096_V | _SINGLE_SHOT | _860_SPS | _NO_COMPARATOR


class _AdsGuard(GuardChannel):
    channel: int = Field(ge=0, le=3)


class Ads1115Sensor(AnalogSensor, I2cSensor):
    chip: Literal["ads1115"]
    address: int = Field(default=0x48, ge=0x48, le=0x4B)
    channel: int = Field(default=0, ge=0, le=3)
    supply_channel: int = Field(ge=0, le=3)
    """The sensor's supply, through the same divider as its signal. It reads `reference_v`."""
    guard: _AdsGuard | None = None

    def open(self, i2c: I2c, clock: Clock, /) -> Inputs:
        chip, guard = Ads1115(i2c, self, clock), self.guard_sensor
        return Inputs(_Pressure(chip, self), guard=_GuardPressure(chip, guard) if guard else None)

    @property
    def shortest_tick_s(self) -> float:
        return self._conversions * (_CONVERSION_S + _TRANSFERS_S)

    @property
    def transfers_per_tick(self) -> int:
        return self._conversions * _TRANSFERS

    @property
    def guard_sensor(self) -> Self | None:
        return self._as_guard(self.guard) if self.guard else None

    @property
    def _conversions(self) -> int:
        return 3 if self.guard else 2

    @field_validator("reference_v")
    @classmethod
    def _within_its_supply(cls, reference_v: float) -> float:
        if reference_v > _SUPPLY_V:
            raise ValueError(
                f"{reference_v:g} V would harm an ADS1115 at {_SUPPLY_V} V, and one at 5 V would "
                "harm the Pi. Halve the sensor's signal and supply with dividers, and give 2.5"
            )
        return reference_v

    @model_validator(mode="after")
    def _each_used_once(self) -> Self:
        uses = {
            "sensor.channel": self.channel,
            "sensor.supply_channel": self.supply_channel,
            "sensor.guard.channel": self.guard.channel if self.guard else None,
        }
        check_distinct("channel", uses)
        return self


class Ads1115:
    def __init__(self, i2c: I2c, sensor: Ads1115Sensor, clock: Clock) -> None:
        self.supply_v = sensor.reference_v
        """As last converted."""
        self._link = I2cLink(i2c, "ADS1115", sensor.address)
        self._sensor = sensor
        self._clock = clock

    def read_v(self, channel: int) -> float:
        config = (_CONVERT | channel << 12).to_bytes(2)
        self._link.transfer(_CONFIG + config)
        self._clock.sleep_until(self._clock.now_s() + _CONVERSION_S)
        # It hands over its last result whether or not that is new, or of this channel.
        if (found := self._link.transfer(read=2)) != config:
            raise self._link.no_answer(f"its configuration reads {found.hex(' ')}")
        code = int.from_bytes(self._link.transfer(_CONVERSION, read=2), signed=True)
        return code * _VOLTS_PER_CODE

    def read_supply(self) -> None:
        channel, expected_v = self._sensor.supply_channel, self._sensor.reference_v
        supply_v = self.read_v(channel)
        if abs(supply_v / expected_v - 1) > _SUPPLY_TOLERANCE:
            raise SensorError(
                f"The sensor's supply reads {supply_v:z.2f} V on A{channel}, and should read "
                f"{expected_v:g}. Check the supply, and the wire and divider to A{channel}."
            )
        self.supply_v = supply_v


class _Pressure:
    def __init__(self, chip: Ads1115, sensor: Ads1115Sensor) -> None:
        self._chip = chip
        self._sensor = sensor

    def read_mmhg(self) -> float:
        signal_v = self._chip.read_v(self._sensor.channel)
        self._chip.read_supply()
        return self._sensor.checked_mmhg(signal_v / self._chip.supply_v, _RAIL_SHARE)


class _GuardPressure(_Pressure):
    def read_mmhg(self) -> float:
        """Against the supply as the main sensor has just found it."""
        signal_v = self._chip.read_v(self._sensor.channel)
        return self._sensor.checked_mmhg(signal_v / self._chip.supply_v, _RAIL_SHARE)
