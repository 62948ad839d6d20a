"""The ADS1220."""

import math

from hal.pi.converters.ads1220 import Ads1220Sensor
from sim.chips.conversion import Conversion, quantised
from sim.chips.front_end import AnalogFrontEnd
from sim.world import World


def fit(sensor: Ads1220Sensor, world: World) -> "SimulatedAds1220":
    return SimulatedAds1220(AnalogFrontEnd(sensor, world), world)


class SimulatedAds1220:
    """Normal mode, one conversion for each start, and one command to a frame."""

    modes: tuple[int, ...] = (1,)
    max_clock_hz = 6_600_000
    _RATES_SPS = (20, 45, 90, 175, 330, 600, 1000, 1000)
    _SLOWNESS = 1.04  # an oscillator at its slowest, and the time to wake up
    _INTERNAL_REFERENCE_V = 2.048
    _NOISE_V = 20e-6
    _RESET_S = 60e-6

    def __init__(self, inputs: AnalogFrontEnd, world: World) -> None:
        self.registers = bytearray(4)
        self._inputs = inputs
        self._world = world
        self._conversion = Conversion(world)
        self._deaf_until_s = -math.inf

    def exchange(self, frame: bytes) -> bytes:
        command, reply = frame[0], b""
        first = command >> 2 & 3
        chosen = range(first, min(first + (command & 3) + 1, 4))
        if self._world.now_s() < self._deaf_until_s:
            pass
        elif command >> 1 == 0b011:
            self.registers = bytearray(4)
            self._deaf_until_s = self._world.now_s() + self._RESET_S
        elif command >> 1 == 0b100:
            self._start()
        elif command >> 4 == 0b0001:
            reply = self._conversion.result().to_bytes(3, signed=True)
        elif command >> 4 == 0b0010:
            reply = bytes(self.registers[number] for number in chosen)
        elif command >> 4 == 0b0100:
            for number, value in zip(chosen, frame[1:], strict=False):
                self.registers[number] = value
        return (b"\xff" + reply).ljust(len(frame), b"\xff")[: len(frame)]

    def _start(self) -> None:
        inputs, (selection, timing, reference, _) = self._inputs, self.registers
        mux, gain = selection >> 4, 1 << (selection >> 1 & 7)
        single_ended = 8 <= mux <= 11
        volts = inputs.volts(mux - 8) if single_ended else inputs.volts(0) - inputs.volts(1)
        volts += self._world.random.gauss(0, self._NOISE_V)
        reference_v = inputs.reference_v if reference >> 6 == 3 else self._INTERNAL_REFERENCE_V
        code = quantised(2**23 * gain * volts / reference_v, -(2**23), 2**23 - 1)
        self._conversion.begin(code, self._SLOWNESS / self._RATES_SPS[timing >> 5])
