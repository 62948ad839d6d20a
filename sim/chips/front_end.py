"""The analog parts between the world and a converter's inputs."""

import math

from hal.pi.analog import AnalogSensor
from sim.world import World

_ANTI_ALIAS_HZ = 10.0  # the RC low-pass after the sensor, on every analog board
_SENSOR_NOISE_MMHG = 0.02  # assumed: the datasheet gives none


class AnalogFrontEnd:
    """The transducer and any guard. A converter with more on its inputs extends `wired_volts`."""

    def __init__(self, sensor: AnalogSensor, world: World) -> None:
        self.sensor = sensor
        self.world = world
        self.reference_v = sensor.reference_v
        self._guard = sensor.guard_sensor
        self._volts: dict[int, float] = {}
        self._time_s = -math.inf

    def volts(self, channel: int) -> float:
        """The voltage on an input now. One that is wired to nothing wanders."""
        if self.world.now_s() != self._time_s:
            self._time_s, self._volts = self.world.now_s(), self.wired_volts()
        if channel in self._volts:
            return self._volts[channel]
        return self.world.random.uniform(0, self.reference_v)

    def wired_volts(self) -> dict[int, float]:
        """By channel. It is called once for each moment."""
        volts = {self.sensor.channel: self._transduced_v(self.sensor, guard=False)}
        if self._guard:
            volts[self._guard.channel] = self._transduced_v(self._guard, guard=True)
        return volts

    def _transduced_v(self, sensor: AnalogSensor, *, guard: bool) -> float:
        mmhg = self.world.sensed_mmhg(_ANTI_ALIAS_HZ, guard=guard)
        mmhg += self.world.random.gauss(0, _SENSOR_NOISE_MMHG)
        return sensor.zero_v + min(mmhg, sensor.range_mmhg) * sensor.mv_per_mmhg / 1000
