"""Lets a cuff down in steps, with a valve that is only ever open or shut."""

STEP_MMHG = 8.0

_LEAST_TRIGGER_MMHG = 2.0
_SETTLE_S = 0.15
_BEATS_PER_STEP = 2.0
_SPOILED_S = 0.3  # of each step, by the valve's spike
_LEARNING = 0.5


class Stepper:
    """The valve shuts late, so this learns how early to tell it."""

    def __init__(self, now_s: float) -> None:
        self._shut_at_s = now_s
        self._open = False
        self._from_mmhg: float | None = None
        self._trigger_mmhg = _LEAST_TRIGGER_MMHG

    def valve_open(self, now_s: float, cuff_mmhg: float, period_s: float) -> bool:
        shut_for_s = now_s - self._shut_at_s
        if self._from_mmhg is None:
            if shut_for_s > _BEATS_PER_STEP * period_s + _SPOILED_S:
                self._open, self._from_mmhg = True, cuff_mmhg
        elif self._open:
            if self._from_mmhg - cuff_mmhg >= self._trigger_mmhg:
                self._open, self._shut_at_s = False, now_s
        elif shut_for_s > _SETTLE_S:
            self._trigger_mmhg += _LEARNING * (STEP_MMHG - (self._from_mmhg - cuff_mmhg))
            self._trigger_mmhg = min(max(self._trigger_mmhg, _LEAST_TRIGGER_MMHG), STEP_MMHG)
            self._from_mmhg = None
        return self._open
