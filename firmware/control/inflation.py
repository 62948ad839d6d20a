"""How fast to pump. A sweep goes by the beat, for each beat is a point of the envelope."""

import math
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from firmware.control.scripts import SPIN_DOWN_S
from firmware.recording import Floats

# The pace. Faster, simulated readings get worse; slower, they only take longer.
RAMP_MMHG_PER_BEAT = 9.5
_CLOSE_MMHG_PER_BEAT = 7.5  # for an estimator that needs to see more
_SLOWEST_MMHG_PER_S, _FASTEST_MMHG_PER_S = 6.0, 13.0
FILL_MMHG_PER_S = 14.0
USUAL_PERIOD_S = 0.83  # 72 a minute, until the pulse has shown
SLACK_MMHG = 28.0  # a guess: up to here the pump runs flat out
SILENT_MMHG = 45.0  # few diastolic pressures are lower, so up to here a ramp is as quick as a fill

# The regulator, tuned on simulated rigs. A quick one would iron out the pulses.
_RATE_SMOOTHING_S, _GAIN_PER_S = 0.4, 0.6
_RISE_PER_S = 0.15  # any more, and a stalled pump would restart unnoticed, and hunt like a pulse
_STALL_MMHG, _STALL_S = 1.0, 0.9  # no pulse's fall holds a ramp back for so long
_SAFE_DUTY = 0.85  # some pumps stall below 0.75

# The pump's offset.
PAUSE_S = SPIN_DOWN_S
_SPIN_S = 0.08  # a guess at how far a small pump's flow trails its duty
_SHUTOFF_MMHG = 450.0  # where such a pump's flow has fallen to nothing
_BEFORE_S, _AFTER_S = np.linspace(-0.3, 0, 60), np.linspace(0.15, PAUSE_S, 40)
_SETTLING_MMHG_PER_S, _BLEED_MMHG_PER_S = 1.5, 5.0  # usual values, for a pause too brief to tell
_LEAST_MMHG = 1.0  # less is within the error of the measurement


class Pause(NamedTuple):
    """At the end of an inflation the pump stops with the valve still shut, to show its offset."""

    time_s: float
    period_s: float
    """The heart's, at that time."""


def ramp_mmhg_per_s(period_s: float, *, closely: bool) -> float:
    mmhg_per_beat = _CLOSE_MMHG_PER_BEAT if closely else RAMP_MMHG_PER_BEAT
    return min(max(mmhg_per_beat / period_s, _SLOWEST_MMHG_PER_S), _FASTEST_MMHG_PER_S)


class RampRegulator:
    """Holds the cuff's rate of rise steady, whatever its size, if the pump can run so slowly.

    It corrects the duty by a factor, not by a sum, so its gain suits any pump and cuff.
    """

    def __init__(self, min_duty: float, cuff_mmhg: float) -> None:
        self.min_duty = min_duty
        """It is raised when the pump stalls."""
        self._smoothed_mmhg = cuff_mmhg
        self._slack = cuff_mmhg < SLACK_MMHG
        self._duty = self._wanted = 1.0 if self._slack else (1 + min_duty) / 2
        self._highest_mmhg, self._stood_s = -math.inf, -SPIN_DOWN_S

    def duty(self, step_s: float, cuff_mmhg: float, target_mmhg_per_s: float) -> float:
        rate_mmhg_per_s = (cuff_mmhg - self._smoothed_mmhg) / _RATE_SMOOTHING_S
        self._smoothed_mmhg += rate_mmhg_per_s * step_s
        if not self._slack:
            shortfall = 1 - rate_mmhg_per_s / target_mmhg_per_s
            self._wanted *= math.exp(_GAIN_PER_S * shortfall * step_s)
            self._watch_for_a_stall(step_s, cuff_mmhg)
        elif cuff_mmhg >= SLACK_MMHG:
            # The rate at full duty has shown the cuff's size.
            self._slack = False
            self._wanted = target_mmhg_per_s / max(rate_mmhg_per_s, target_mmhg_per_s)
        least, wanted, most = self.min_duty, self._wanted, self._duty * (1 + _RISE_PER_S * step_s)
        self._wanted = wanted = least if wanted < least else wanted if wanted < 1 else 1.0
        self._duty = wanted if wanted < most else most if most > least else least
        return self._duty

    def _watch_for_a_stall(self, step_s: float, cuff_mmhg: float) -> None:
        self._stood_s += step_s
        if self._stood_s < 0:  # The pump's share of the reading falls as it slows.
            return
        if cuff_mmhg > self._highest_mmhg + _STALL_MMHG:
            self._highest_mmhg, self._stood_s = cuff_mmhg, 0.0
        elif self._stood_s > _STALL_S:
            self.min_duty = _SAFE_DUTY if self.min_duty < _SAFE_DUTY else 1.0
            self._highest_mmhg, self._stood_s = -math.inf, -SPIN_DOWN_S


def pump_offset_mmhg(
    time_s: Floats, cuff_mmhg: Floats, duty: Floats, pause: Pause, *, bleed: bool
) -> Floats:
    """What the running pump added to each sample, judged by the drop when it stopped.

    Air that flows must be pushed, so a sensor near the pump reads above the cuff. On an inflation
    that would be added to both pressures. It is taken to follow the pump's flow.
    """
    stopped_s, period_s = pause
    keep = np.exp(-np.median(np.diff(time_s)) / _SPIN_S)
    flow = np.asarray(lfilter([1 - keep], [1, -keep], duty)) * (1 - cuff_mmhg / _SHUTOFF_MMHG)
    fall_mmhg_per_s = _SETTLING_MMHG_PER_S + _BLEED_MMHG_PER_S * bleed

    def gains(values: Floats, after_stop_s: Floats) -> Floats:
        """Over the heartbeat before each moment, in which the pulse cancels."""
        now_s = stopped_s + after_stop_s
        return np.asarray(
            np.interp(now_s, time_s, values) - np.interp(now_s - period_s, time_s, values)
        )

    ramp_mmhg = gains(cuff_mmhg, _BEFORE_S).mean()
    # Since then the ramp has turned into a slow fall, which is no part of the drop.
    turned_mmhg = (ramp_mmhg / period_s + fall_mmhg_per_s) * (_AFTER_S.mean() - _SPIN_S)
    drop_mmhg = ramp_mmhg - gains(cuff_mmhg, _AFTER_S).mean() - turned_mmhg
    lost_flow = -gains(flow, _AFTER_S).mean()
    if drop_mmhg < _LEAST_MMHG or lost_flow <= 0:
        return np.zeros(len(flow))
    return np.asarray(drop_mmhg / lost_flow * flow)
