"""The Microchip MCP3008 (DS21295) and MCP3208 (DS21298), and the signals on their channels."""

from typing import Literal, Self

from pydantic import Field, model_validator

from hal.devices import Clock, PressureSensor
from hal.errors import SensorError
from hal.pi.analog import AnalogSensor, GuardChannel
from hal.pi.fusion import FusedPressure, PulseChannel
from hal.pi.libraries import Spi
from hal.pi.links import SpiLink
from hal.sensor import Inputs, SpiSensor
from hal.wiring import Section, check_distinct

_BITS = {"mcp3008": 10, "mcp3208": 12}
_CLOCK_HZ = 500_000  # half the MCP3208's limit at 2.7 V; no figure is given for 3.3 V
_START_SINGLE_ENDED = 0b11000  # then the channel, in the low three bits
_MAX_SCATTER_SHARE = 0.05  # within one burst: 20 mmHg in under a millisecond is not air


class EcgChannel(Section):
    """An amplifier that rests at half the reference, such as the AD8232."""

    channel: int = Field(ge=0, le=7)
    gain: float = Field(gt=0)


class _McpGuard(GuardChannel):
    oversampling: int = Field(default=2, ge=1, le=16)


class McpSensor(AnalogSensor, SpiSensor):
    chip: Literal["mcp3008", "mcp3208"]
    channel: int = Field(default=0, ge=0, le=7)
    oversampling: int = Field(default=8, ge=1, le=16)
    pulse: PulseChannel | None = None
    ecg: EcgChannel | None = None
    guard: _McpGuard | None = None

    def open(self, spi: Spi, clock: Clock, /) -> Inputs:
        chip, guard = Mcp3x08(spi, self.chip), self.guard_sensor
        return Inputs(
            self._pressure(chip, clock),
            ecg=McpEcg(chip, self, self.ecg) if self.ecg else None,
            guard=McpPressure(chip, guard) if guard else None,
        )

    @property
    def shortest_tick_s(self) -> float:
        return 1 / 500

    @property
    def guard_sensor(self) -> Self | None:
        return self._as_guard(self.guard, "pulse", "ecg") if self.guard else None

    def _pressure(self, chip: "Mcp3x08", clock: Clock) -> PressureSensor:
        if (pulse := self.pulse) is None:
            return McpPressure(chip, self)
        full_scale_mmhg = self.mmhg_at(1.0) - self.mmhg_at(0.0)

        def read_amplified_mmhg() -> float:
            return (chip.read_share(pulse.channel, self.oversampling) - 0.5) * full_scale_mmhg

        return FusedPressure(McpPressure(chip, self), read_amplified_mmhg, pulse, clock)

    @model_validator(mode="after")
    def _each_used_once(self) -> Self:
        uses = {
            "sensor.channel": self.channel,
            "sensor.pulse.channel": self.pulse.channel if self.pulse else None,
            "sensor.ecg.channel": self.ecg.channel if self.ecg else None,
            "sensor.guard.channel": self.guard.channel if self.guard else None,
        }
        check_distinct("channel", uses)
        return self


class Mcp3x08:
    def __init__(self, spi: Spi, chip: str) -> None:
        self._link = SpiLink(spi, chip.upper(), mode=0, clock_hz=_CLOCK_HZ)
        self._codes = 1 << _BITS[chip]
        # Section 6.1: a sampling clock and a null bit follow the command. Leading zeros make
        # the result end with the frame.
        self._frames = [
            ((_START_SINGLE_ENDED | channel) << (2 + _BITS[chip])).to_bytes(3)
            for channel in range(8)
        ]

    def read_share(self, channel: int, conversions: int = 1) -> float:
        """The mean of a burst of conversions, as a share of the reference."""
        codes = [self._convert(channel) for _ in range(conversions)]
        if max(codes) - min(codes) > _MAX_SCATTER_SHARE * self._codes:
            raise SensorError(
                f"Channel {channel} of the converter jumps between {min(codes)} and {max(codes)}. "
                "Its input is probably floating. Check the sensor's wiring and the ground."
            )
        return sum(codes) / conversions / self._codes

    def _convert(self, channel: int) -> int:
        _, high, low = self._link.exchange(self._frames[channel])
        word = high << 8 | low
        if word & self._codes:
            raise self._link.no_answer("its null bit is set")
        return word % self._codes  # The bits before the null bit float.


class McpPressure:
    def __init__(self, chip: Mcp3x08, sensor: McpSensor) -> None:
        self._chip = chip
        self._sensor = sensor

    def read_mmhg(self) -> float:
        sensor = self._sensor
        return sensor.checked_mmhg(self._chip.read_share(sensor.channel, sensor.oversampling))


class McpEcg:
    def __init__(self, chip: Mcp3x08, sensor: McpSensor, ecg: EcgChannel) -> None:
        self._chip = chip
        self._channel = ecg.channel
        self._full_scale_mv = 1000 * sensor.reference_v / ecg.gain

    def read_mv(self) -> float:
        return (self._chip.read_share(self._channel) - 0.5) * self._full_scale_mv
