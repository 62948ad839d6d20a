"""A cuff's pressure from an absolute sensor, whose zero is the atmosphere and moves with it."""

import math
from statistics import fmean

from hal.devices import Clock, PressureSensor
from hal.errors import SensorError
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S

WEATHER_MMHG = 45.0  # from the usual pressure: 40 hPa of weather, and 1.25% of a 25 psi range

_SAMPLES, _SAMPLE_S = 25, 0.01
_STEADY_MMHG = 0.25  # between the means of two runs of samples
_FOLLOW_MMHG_PER_S = 0.005  # 24 hPa an hour outruns a storm, and is 0.05 mmHg in a cuff's filling


class AboveAtmosphere:
    """The firmware zeroes only small offsets, so that trapped air cannot pass for one.

    This finds the atmosphere once, with the valve open, and then follows it too slowly to hide
    anything that a pump, a leak or a failing sensor does.
    """

    def __init__(self, absolute: PressureSensor, usual_mmhg: float, clock: Clock) -> None:
        self._absolute = absolute
        self._clock = clock
        self._atmosphere_mmhg = self._last_mmhg = self._steady_mmhg()
        self._read_s = clock.now_s()
        if abs(self._atmosphere_mmhg - usual_mmhg) > WEATHER_MMHG:
            raise SensorError(
                f"With the valve open the sensor reads {self._atmosphere_mmhg:.0f} mmHg, and "
                f"sensor.atmosphere_mmhg is {usual_mmhg:g}. Check that the cuff is empty, that the "
                "part is an absolute one, and that the figure suits your altitude."
            )

    def read_mmhg(self) -> float:
        mmhg, now_s = self._absolute.read_mmhg(), self._clock.now_s()
        above_mmhg = mmhg - self._atmosphere_mmhg
        # A frozen sensor must look frozen.
        if above_mmhg <= DEFLATED_MMHG and mmhg != self._last_mmhg:
            most_mmhg = _FOLLOW_MMHG_PER_S * (now_s - self._read_s)
            self._atmosphere_mmhg += max(-most_mmhg, min(above_mmhg, most_mmhg))
        self._last_mmhg, self._read_s = mmhg, now_s
        return mmhg - self._atmosphere_mmhg

    def _steady_mmhg(self) -> float:
        """A program that died a moment ago may have left the cuff full."""
        deadline_s, before_mmhg = self._clock.now_s() + 2 * MAX_EXHAUST_S, math.inf
        while self._clock.now_s() < deadline_s:
            mmhg = fmean(self._next_mmhg() for _ in range(_SAMPLES))
            if abs(mmhg - before_mmhg) < _STEADY_MMHG:
                return mmhg
            before_mmhg = mmhg
        raise SensorError(
            "The absolute pressure sensor does not settle with the valve open, so the atmosphere "
            "cannot be found. Check that the cuff empties, and that the pump is off."
        )

    def _next_mmhg(self) -> float:
        self._clock.sleep_until(self._clock.now_s() + _SAMPLE_S)
        return self._absolute.read_mmhg()
