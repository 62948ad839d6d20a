"""The ADS1115 in single-shot mode, behind its dividers, with the sensor on a Pi's unsteady 5 V."""

import math

from hal.pi.converters.ads1115 import Ads1115Sensor
from sim.chips.conversion import Conversion, quantised
from sim.chips.front_end import AnalogFrontEnd
from sim.world import World

_SUPPLY_SHARE = 1.02  # a Pi's own supply gives 5.1 V
_SAG_SHARE, _SAG_HZ = 0.005, 1.3  # assumed: 25 mV either way, at the worst rate, a pulse's
_DRAIN_S = 0.032  # the capacitor into the lower resistor: 680 nF and 47 kΩ
_OPEN_WIRE_V = 0.0055  # the input's 6 MΩ to an inner 0.7 V, against those 47 kΩ

_RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_RATES_SPS = (8, 16, 32, 64, 128, 250, 475, 860)
_PAIRS = ((0, 1), (0, 3), (1, 3), (2, 3))
_SLOWEST_CLOCK, _WAKING_S = 0.9, 25e-6
_NOISE_STEPS = 1.0  # assumed: twice what TI's support gives for 860 samples a second


def fit(sensor: Ads1115Sensor, world: World) -> "SimulatedAds1115":
    return SimulatedAds1115(_Dividers(sensor, world), world)


class _Dividers(AnalogFrontEnd):
    sensor: Ads1115Sensor

    def wired_volts(self) -> dict[int, float]:
        now_s, volts = self.world.now_s(), super().wired_volts()
        volts[self.sensor.supply_channel] = self.reference_v
        if (opened_s := self.world.damage.wire_open_s) is not None:
            left = math.exp((opened_s - now_s) / _DRAIN_S)
            volts[self.sensor.channel] = left * volts[self.sensor.channel] + _OPEN_WIRE_V
        supply = _SUPPLY_SHARE + _SAG_SHARE * math.sin(math.tau * _SAG_HZ * now_s)
        return {channel: supply * nominal_v for channel, nominal_v in volts.items()}


class SimulatedAds1115:
    """A write sets the pointer and then, perhaps, that register. A read is from the pointer."""

    def __init__(self, inputs: AnalogFrontEnd, world: World) -> None:
        self._inputs = inputs
        self._world = world
        self._conversion = Conversion(world)
        self._pointer = 0
        self._registers = [0x0000, 0x0583, 0x8000, 0x7FFF]  # as from reset, but for the idle bit
        self._codes: dict[int, int] = {}

    def write(self, data: bytes, /) -> None:
        self._pointer = data[0] & 3
        if len(data) < 3:
            return
        word = int.from_bytes(data[1:3])
        self._registers[self._pointer] = word
        if self._pointer == 1 and word >> 15 and not self._conversion.busy:
            self._start(mux=word >> 12 & 7, gain=word >> 9 & 7, rate=word >> 5 & 7)

    def read(self, count: int, /) -> bytes:
        word = self._registers[self._pointer]
        if self._pointer == 0:
            word = self._conversion.result() & 0xFFFF
        elif self._pointer == 1:
            word = word & 0x7FFF | (not self._conversion.busy) << 15
        return word.to_bytes(2).ljust(count, b"\xff")[:count]

    def _start(self, *, mux: int, gain: int, rate: int) -> None:
        world, volts = self._world, self._inputs.volts
        if not world.damage.frozen or mux not in self._codes:
            input_v = volts(mux - 4) if mux >= 4 else volts(_PAIRS[mux][0]) - volts(_PAIRS[mux][1])
            steps = 2**15 * input_v / _RANGES_V[gain] + world.random.gauss(0, _NOISE_STEPS)
            self._codes[mux] = quantised(steps, -(2**15), 2**15 - 1)
        duration_s = _WAKING_S + 1 / (_SLOWEST_CLOCK * _RATES_SPS[rate])
        self._conversion.begin(self._codes[mux], duration_s, may_freeze=False)
