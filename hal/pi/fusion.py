"""One full-band pressure from a front end with two channels.

    sensor ─┬──────────────────────────────── cuff channel: coarse, but whole
            └─ high-pass ─ gain ─ low-pass ── pulse channel: fine, but reshaped

What the high-pass took away is a low-pass of the cuff channel. Adding it back (a complementary
filter) restores the shape of the pulses, and leaves out most of the cuff channel's noise.
"""

import math
from collections.abc import Callable

from pydantic import Field

from hal.devices import Clock, PressureSensor
from hal.wiring import Section

# About one step of the cuff channel. Beyond it the pulse channel is clipping or broken.
_MAX_DISAGREEMENT_MMHG = 0.5


class PulseChannel(Section):
    """The sensor's signal again, through an RC high-pass, an amplifier and an RC low-pass."""

    channel: int = Field(ge=0, le=7)
    high_pass_hz: float = Field(gt=0)
    gain: float = Field(ge=1)
    low_pass_hz: float = Field(gt=0)


class RcLowPass:
    """A resistor and a capacitor, solved exactly for an input that is linear between samples.

    scipy's filters need even samples, and cost more a call than the rest of the driver.
    """

    def __init__(self, corner_hz: float) -> None:
        self._rate_per_s = math.tau * corner_hz
        self._time_s = -math.inf  # so that it starts settled
        self._input = 0.0
        self._output = 0.0

    def follow(self, time_s: float, value: float) -> float:
        if time_s > self._time_s:
            spans = (time_s - self._time_s) * self._rate_per_s
            ramp_lag = (value - self._input) / spans
            transient = self._output - self._input + ramp_lag
            self._output = value - ramp_lag + transient * math.exp(-spans)
            self._time_s, self._input = time_s, value
        return self._output


class FusedPressure:
    def __init__(
        self,
        cuff: PressureSensor,
        read_amplified_mmhg: Callable[[], float],
        pulse: PulseChannel,
        clock: Clock,
    ) -> None:
        self._cuff = cuff
        self._read_amplified_mmhg = read_amplified_mmhg
        self._gain = pulse.gain
        self._clock = clock
        self._like_pulse_channel = RcLowPass(pulse.low_pass_hz)
        self._taken_by_high_pass = RcLowPass(pulse.high_pass_hz)
        self._channels_mmhg = math.nan, math.nan
        self._mmhg = math.nan

    def read_mmhg(self) -> float:
        time_s = self._clock.now_s()
        cuff_mmhg = self._cuff.read_mmhg()
        pulse_mmhg = self._read_amplified_mmhg() / self._gain

        coarse_mmhg = self._like_pulse_channel.follow(time_s, cuff_mmhg)
        fine_mmhg = self._taken_by_high_pass.follow(time_s, coarse_mmhg) + pulse_mmhg
        # A frozen converter must look frozen at once, not only when the filters have settled.
        if (cuff_mmhg, pulse_mmhg) != self._channels_mmhg:
            agreed = abs(fine_mmhg - coarse_mmhg) <= _MAX_DISAGREEMENT_MMHG
            self._mmhg = fine_mmhg if agreed else coarse_mmhg
            self._channels_mmhg = cuff_mmhg, pulse_mmhg
        return self._mmhg
