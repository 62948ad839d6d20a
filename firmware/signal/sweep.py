"""Finds the sweeps in a pressure signal: the stretches where it moves slowly, one way."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import label, median_filter

from firmware.recording import Floats, Recording
from firmware.signal.conditioning import GRID_HZ, MIN_CUFF_MMHG, Conditioned, Conditioner, samples

SHORTEST_SWEEP_S = 4.0  # four or five beats
MAX_SWEEP_S = 300.0  # older samples are let go, which bounds both memory and work

_BLOCK = samples(0.2)
_TURN_MMHG = 15.0  # going back further than any pulse does is a change of direction
_RUSH_BLOCKS = 3
_RUSH_MMHG = 21.0  # moving this far in those blocks is a dump or a hand pump, not a sweep
_VENT_BLOCKS = 5
_VENT_SHARE = 0.3  # lost in those blocks; a dump with a time constant of 2 s loses 0.39
_VENTING_SHARE = 0.03  # lost in each of them, which tells a vent from one large step
_DIP_MMHG = 5.0  # a sudden fall of this much may be only the hose's, while the valve is open
_DIP_BLOCKS = 3
_SETTLE = samples(1.0)  # after a turn or a rush, before the pulses are clean

# Between two measurements the cuff is empty.
_EVERY = samples(0.1)
_GLITCH_POINTS = 7  # a sensor that drops out for 0.3 s has not emptied the cuff
_INFLATED_MMHG = 50.0  # below any systolic pressure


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

    def part(self, start: int, end: int) -> "Sweep":
        """Between two of its samples."""
        return Sweep(self.start_s + start / GRID_HZ, self.cuff_mmhg[start:end], self.rising)


def sweeps_in(signal: Conditioned) -> list[Sweep]:
    """All those of a whole signal, in order of time."""
    finder = SweepFinder()
    finished = finder.follow(signal)
    return [*finished, last] if (last := finder.current()) else finished


class SweepFinder:
    """Follows the level of the signal, block by block, and cuts it at turns, rushes and vents.

    It takes samples in chunks of any size, and finds the same sweeps.
    """

    def __init__(self) -> None:
        self._conditioner = Conditioner()
        self._origin_s = 0.0
        self._signal: Floats = np.empty(0)
        self._signal_start = 0  # positions count grid samples from the origin
        self._position = 0
        self._levels: deque[float] = deque(maxlen=_VENT_BLOCKS + 1)
        self._in_a_dip = False
        self._restart(0)

    def feed(self, time_s: Floats, cuff_mmhg: Floats) -> list[Sweep]:
        """Take raw samples, and give the sweeps that they finish."""
        return self.follow(self._conditioner.feed(time_s, cuff_mmhg))

    def follow(self, chunk: Conditioned) -> list[Sweep]:
        self._origin_s, self._signal = chunk.origin_s, np.concatenate((self._signal, chunk.mmhg))
        unread = self._signal[self._position - self._signal_start :]
        blocks = unread[: len(unread) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
        levels = (blocks.sum(axis=1) / _BLOCK).tolist()
        ended = [self._step(level) for level in self._without_dips(levels)]
        self._signal = self._signal[self._start - self._signal_start :]
        self._signal_start = self._start
        return [sweep for sweep in ended if sweep]

    def current(self) -> Sweep | None:
        """The sweep under way, if the pressure has shown a direction."""
        return self._cut(
            self._position if self._in_a_dip else self._signal_start + len(self._signal)
        )

    def _without_dips(self, levels: list[float]) -> Iterator[float]:
        """After a sudden fall, waits to see how much of it comes back."""
        self._in_a_dip = False
        for index, level in enumerate(levels):
            if not self._levels or level > self._levels[-1] - _DIP_MMHG:
                yield level
            elif index + _DIP_BLOCKS < len(levels):
                yield min(max(levels[index : index + _DIP_BLOCKS + 1]), self._levels[-1])
            else:
                self._in_a_dip = True
                return

    def _restart(self, start: int) -> None:
        self._start = start
        self._rising: bool | None = None
        self._low = np.inf, start  # level and position
        self._high = -np.inf, start

    def _step(self, level: float) -> Sweep | None:
        position, self._position = self._position, self._position + _BLOCK
        self._start = max(self._start, position - samples(MAX_SWEEP_S))
        self._levels.append(level)
        if (blocks_ago := self._rush_began()) is not None:
            ended = self._cut(position - blocks_ago * _BLOCK)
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

    def _rush_began(self) -> int | None:
        """How many blocks ago, if the level is moving faster than any sweep does."""
        levels = list(self._levels)
        latest = levels[-_RUSH_BLOCKS - 1 :]
        if abs(latest[-1] - latest[0]) > _RUSH_MMHG:
            calm_blocks = int((np.abs(np.diff(latest)) > _RUSH_MMHG / _RUSH_BLOCKS).argmax())
            return len(latest) - 2 - calm_blocks
        venting = levels[0] > _TURN_MMHG and levels[-1] < (1 - _VENT_SHARE) * levels[0]
        if venting and all(now < (1 - _VENTING_SHARE) * then for then, now in pairwise(levels)):
            return len(levels) - 1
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
        return Sweep(self._origin_s + start / GRID_HZ, signal, self._rising)


def measurements(recording: Recording) -> list[tuple[Recording, Conditioned]]:
    """The recording in parts, in order of time, each with its signal. There is always one."""
    signal = Conditioned.of(recording.time_s, recording.cuff_mmhg)
    level_mmhg = median_filter(signal.mmhg[::_EVERY], _GLITCH_POINTS)
    filling, _ = label(level_mmhg > MIN_CUFF_MMHG)
    inflated_points = np.bincount(filling[level_mmhg > _INFLATED_MMHG])
    fillings = np.flatnonzero(inflated_points * _EVERY >= samples(SHORTEST_SWEEP_S))
    spans = [np.flatnonzero(filling == number) for number in fillings]
    if len(spans) < 2:
        return [(recording, signal)]
    middles = np.array([(before[-1] + after[0]) / 2 for before, after in pairwise(spans)])
    cuts = recording.time_s.searchsorted(recording.time_s[0] + middles * _EVERY / GRID_HZ)
    parts = [_part(recording, slice(*ends)) for ends in pairwise([0, *cuts, len(recording.time_s)])]
    return [(part, Conditioned.of(part.time_s, part.cuff_mmhg)) for part in parts]


def _part(recording: Recording, rows: slice) -> Recording:
    ecg = None if recording.ecg is None else recording.ecg[rows]
    return replace(
        recording, time_s=recording.time_s[rows], cuff_mmhg=recording.cuff_mmhg[rows], ecg=ecg
    )
