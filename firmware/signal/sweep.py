"""Finds the sweeps in a pressure signal: the stretches where it moves slowly, one way."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ, samples

MAX_SWEEP_S = 300.0  # older samples are let go, which bounds both memory and work

_BLOCK = samples(0.2)
_TURN_MMHG = 15.0  # going back further than any pulse does is a change of direction
_RUSH_BLOCKS = 3
_RUSH_MMHG = 21.0  # moving this far in those blocks is a dump or a hand pump, not a sweep
_SETTLE = samples(1.0)  # after a turn or a rush, before the pulses are clean


@dataclass(frozen=True, slots=True, eq=False)
class Sweep:
    start_s: float
    cuff_mmhg: Floats
    """Conditioned, on the even grid."""
    rising: bool

    @property
    def time_s(self) -> Floats:
        return self.start_s + np.arange(len(self.cuff_mmhg)) / GRID_HZ

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.cuff_mmhg) / GRID_HZ


class SweepFinder:
    """Follows the level of the signal, block by block, and cuts it at turns and rushes."""

    def __init__(self) -> None:
        self.origin_s = 0.0
        self._signal: Floats = np.empty(0)
        self._signal_start = 0  # positions count grid samples from the origin
        self._position = 0
        self._levels: deque[float] = deque(maxlen=_RUSH_BLOCKS + 1)
        self._restart(0)

    def feed(self, cuff_mmhg: Floats) -> list[Sweep]:
        """Take conditioned samples, and give the sweeps that they finish."""
        self._signal = np.concatenate((self._signal, cuff_mmhg))
        unread = self._signal[self._position - self._signal_start :]
        blocks = unread[: len(unread) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
        ended = [self._follow(level) for level in (blocks.sum(axis=1) / _BLOCK).tolist()]
        self._signal = self._signal[self._start - self._signal_start :]
        self._signal_start = self._start
        return [sweep for sweep in ended if sweep]

    def current(self) -> Sweep | None:
        """The sweep under way, if the pressure has shown a direction."""
        return self._cut(self._signal_start + len(self._signal))

    def _restart(self, start: int) -> None:
        self._start = start
        self._rising: bool | None = None
        self._low = np.inf, start  # level and position
        self._high = -np.inf, start

    def _follow(self, level: float) -> Sweep | None:
        position, self._position = self._position, self._position + _BLOCK
        self._start = max(self._start, position - samples(MAX_SWEEP_S))
        self._levels.append(level)
        if abs(level - self._levels[0]) > _RUSH_MMHG:
            calm_blocks = int((np.abs(np.diff(self._levels)) > _RUSH_MMHG / _RUSH_BLOCKS).argmax())
            ended = self._cut(position - (len(self._levels) - 2 - calm_blocks) * _BLOCK)
            self._restart(position)
            return ended

        if level < self._low[0]:
            self._low = level, position
        if level > self._high[0]:
            self._high = level, position
        if self._rising is not True and level > self._low[0] + _TURN_MMHG:
            return self._turn(True, self._low[1], (level, position))
        if self._rising is not False and level < self._high[0] - _TURN_MMHG:
            return self._turn(False, self._high[1], (level, position))
        return None

    def _turn(self, rising: bool, turn: int, now: tuple[float, int]) -> Sweep | None:
        ended = self._cut(turn)
        self._start = max(self._start, turn)
        self._rising = rising
        self._low = self._high = now
        return ended

    def _cut(self, end: int) -> Sweep | None:
        start = self._start + _SETTLE
        if self._rising is None or end - start < _SETTLE:
            return None
        signal = self._signal[start - self._signal_start : end - self._signal_start]
        return Sweep(self.origin_s + start / GRID_HZ, signal, self._rising)
