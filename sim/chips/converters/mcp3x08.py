"""The MCP3008 and MCP3208, with the amplifiers that may feed their other channels."""

from hal.pi.converters.mcp3x08 import McpSensor
from hal.pi.fusion import RcLowPass
from sim.chips.conversion import quantised
from sim.chips.front_end import AnalogFrontEnd
from sim.world import World

_ECG_NOISE_MV = 0.01


def fit(sensor: McpSensor, world: World) -> "SimulatedMcp3x08":
    return SimulatedMcp3x08(
        12 if sensor.chip == "mcp3208" else 10, _Amplifiers(sensor, world), world
    )


class _Amplifiers(AnalogFrontEnd):
    def __init__(self, sensor: McpSensor, world: World) -> None:
        super().__init__(sensor, world)
        self._pulse, self._ecg = sensor.pulse, sensor.ecg
        if self._pulse:
            self._across_capacitor = RcLowPass(self._pulse.high_pass_hz)
            self._after_amplifier = RcLowPass(self._pulse.low_pass_hz)

    def wired_volts(self) -> dict[int, float]:
        world, volts = self.world, super().wired_volts()
        if self._pulse:
            time_s, cuff_v = world.now_s(), volts[self.sensor.channel]
            passed_v = cuff_v - self._across_capacitor.follow(time_s, cuff_v)
            amplified_v = self._amplified(passed_v, self._pulse.gain)
            volts[self._pulse.channel] = self._after_amplifier.follow(time_s, amplified_v)
        if self._ecg:
            ecg_mv = world.ecg_mv() + world.random.gauss(0, _ECG_NOISE_MV)
            volts[self._ecg.channel] = self._amplified(ecg_mv / 1000, self._ecg.gain)
        return volts

    def _amplified(self, input_v: float, gain: float) -> float:
        """An amplifier that rests at mid-supply and clips at the rails."""
        return min(max(self.reference_v / 2 + gain * input_v, 0.0), self.reference_v)


class SimulatedMcp3x08:
    """After a start bit: single-ended or not, three channel bits, a sample, a null, the result."""

    modes: tuple[int, ...] = (0, 3)
    max_clock_hz = 1_000_000
    _NOISE_STEPS = 0.5  # assumed. Without some, averaging would gain nothing.

    def __init__(self, bits: int, inputs: AnalogFrontEnd, world: World) -> None:
        self._bits = bits
        self._inputs = inputs
        self._world = world
        self._codes: dict[int, int] = {}

    def exchange(self, frame: bytes) -> bytes:
        heard = int.from_bytes(frame)
        after_command = heard.bit_length() - 5
        if after_command < 2:
            return b"\xff" * len(frame)
        code = self._convert(heard >> after_command & 0b1111)
        spare = after_command - 2 - self._bits
        if spare > 0:  # Further clocks bring the result again, lowest bit first, and then zeros.
            mirrored = f"{code:0{self._bits}b}"[-2::-1]
            code = code << spare | int(mirrored.ljust(spare, "0")[:spare], 2)
        else:
            code >>= -spare
        undriven = (1 << 8 * len(frame)) - (1 << after_command - 1)  # all before the null bit
        return (undriven | code).to_bytes(len(frame))

    def _convert(self, selection: int) -> int:
        world, inputs = self._world, self._inputs
        if not world.damage.frozen or selection not in self._codes:
            single_ended, channel = divmod(selection, 8)
            volts = inputs.volts(channel) - (0 if single_ended else inputs.volts(channel ^ 1))
            codes = 1 << self._bits
            steps = codes * volts / inputs.reference_v + world.random.gauss(0, self._NOISE_STEPS)
            self._codes[selection] = quantised(steps, 0, codes - 1)
        return self._codes[selection]
