"""Finds the sensor's offset while the cuff is open to the air."""

from statistics import median

_WINDOW_S = 0.25
_STEADY_MMHG = 0.25  # between one window and the next
_MAX_OFFSET_MMHG = 15.0  # the sensors in use are within 9.4


class ZeroFinder:
    def __init__(self, now_s: float) -> None:
        self._window_ends_s = now_s + _WINDOW_S
        self._window: list[float] = []
        self._previous_mmhg = float("inf")

    def offset_mmhg(self, now_s: float, sensed_mmhg: float) -> float | None:
        """The offset, once two windows in a row agree on a believable one."""
        self._window.append(sensed_mmhg)
        if now_s < self._window_ends_s:
            return None
        previous_mmhg, level_mmhg = self._previous_mmhg, median(self._window)
        self._previous_mmhg, self._window, self._window_ends_s = level_mmhg, [], now_s + _WINDOW_S
        if abs(level_mmhg - previous_mmhg) < _STEADY_MMHG and abs(level_mmhg) < _MAX_OFFSET_MMHG:
            return (level_mmhg + previous_mmhg) / 2
        return None
