"""The Honeywell MPR, on either bus. Nothing filters the pump's ripple before it samples."""

from hal.pi.converters.mpr import MprSensor
from sim.chips.conversion import Conversion, quantised
from sim.world import World

_CONVERSION_S = 0.005
_BANDWIDTH_HZ = 200.0
_NOISE_SHARE = 1e-4  # of the range. Assumed: 13 to 14 effective bits
_WEATHER_MMHG = 20.0
_SPANS_PERCENT = {"a": (10, 90), "b": (2.5, 22.5), "c": (20, 80)}


def fit(sensor: MprSensor, world: World) -> "SimulatedMpr":
    return SimulatedMpr(sensor, world)


class SimulatedMpr:
    """Every reply begins with the status."""

    modes: tuple[int, ...] = (0,)
    max_clock_hz = 200_000

    def __init__(self, sensor: MprSensor, world: World) -> None:
        self.atmosphere_mmhg = sensor.atmosphere_mmhg or 0.0
        """What an absolute part feels besides the cuff."""
        if self.atmosphere_mmhg:
            self.atmosphere_mmhg += world.random.uniform(-_WEATHER_MMHG, _WEATHER_MMHG)
        self._world = world
        self._conversion = Conversion(world)
        self._range_mmhg = sensor.range_mmhg
        self._span_percent = _SPANS_PERCENT[sensor.transfer_function]

    def exchange(self, frame: bytes) -> bytes:
        reply = self.read(len(frame))
        self.write(frame)
        return reply

    def read(self, count: int, /) -> bytes:
        status = 0x60 if self._conversion.busy else 0x40
        reply = bytes([status]) + self._conversion.result().to_bytes(3)
        return reply.ljust(count, b"\x00")[:count]

    def write(self, data: bytes, /) -> None:
        if data != b"\xaa\x00\x00" or self._conversion.busy:
            return
        mmhg = self._world.sensed_mmhg(_BANDWIDTH_HZ) + self.atmosphere_mmhg
        share = mmhg / self._range_mmhg + self._world.random.gauss(0, _NOISE_SHARE)
        zero_percent, top_percent = self._span_percent
        percent = zero_percent + share * (top_percent - zero_percent)
        self._conversion.begin(quantised(2**24 * percent / 100, 0, 2**24 - 1), _CONVERSION_S)
