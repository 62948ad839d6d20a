"""Holds the cuff's rate of rise steady, whatever its size."""

import math

SLACK_MMHG = 28.0  # up to here the pump runs flat out

# Slow on purpose: a quick regulator would iron out the pulses that are being measured.
_RATE_SMOOTHING_S = 0.4
_GAIN_PER_S = 0.6


class RampRegulator:
    """It corrects the duty by a factor, not by a sum, so its gain suits any pump and cuff."""

    def __init__(self, min_duty: float, cuff_mmhg: float) -> None:
        self._min_duty = min_duty
        self._smoothed_mmhg = cuff_mmhg
        self._slack = cuff_mmhg < SLACK_MMHG
        self._duty = 1.0 if self._slack else (1 + min_duty) / 2

    def duty(self, step_s: float, cuff_mmhg: float, target_mmhg_per_s: float) -> float:
        rate_mmhg_per_s = (cuff_mmhg - self._smoothed_mmhg) / _RATE_SMOOTHING_S
        self._smoothed_mmhg += rate_mmhg_per_s * step_s
        if not self._slack:
            shortfall = 1 - rate_mmhg_per_s / target_mmhg_per_s
            self._duty *= math.exp(_GAIN_PER_S * shortfall * step_s)
        elif cuff_mmhg >= SLACK_MMHG:
            # The rate at full duty has shown the cuff's size.
            self._slack = False
            self._duty = target_mmhg_per_s / max(rate_mmhg_per_s, target_mmhg_per_s)
        self._duty = min(max(self._duty, self._min_duty), 1.0)
        return self._duty
