"""Reads the pressure on absolute deadlines, says how well that went, and finds the zero."""

import math
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

from hal.errors import SensorError
from hal.interfaces import PressureSensor, Rig

_IMPOSSIBLE_JUMP_MMHG = 40.0  # in one tick: more than the gate allows in a quarter of a second
_MAX_GLITCH_RUN = 3  # a guess

_WINDOW_S, _STEADY_MMHG = 0.25, 0.25  # a cuff that drains more slowly than this is empty: a guess
_MAX_OFFSET_MMHG = 15.0  # the sensors in use are within 9.4


class Offsets(NamedTuple):
    """What each sensor reads in open air."""

    cuff_mmhg: float
    guard_mmhg: float


@dataclass(frozen=True, slots=True)
class Timing:
    samples: int
    missed: int
    """Deadlines that passed with no sample."""
    glitches: int
    """Samples that were impossible, and replaced by the one before."""
    jitter_ms: float
    """The RMS lateness of a sample."""
    longest_gap_ms: float


@dataclass(slots=True)
class _Channel:
    sensor: PressureSensor
    last_mmhg: float = math.nan
    glitch_run: int = 0


class Sampler:
    def __init__(self, rig: Rig) -> None:
        self.sensor_error: str | None = None
        """The driver's words, if it refused a sample since the last restart."""
        self._rig = rig
        self._period_s = 1 / rig.board.sample_rate_hz
        self._cuff = _Channel(rig.pressure)
        self._guard = _Channel(rig.guard) if rig.guard else None
        self.restart()

    def restart(self) -> None:
        self._origin_s = self._last_s = self._rig.clock.now_s()
        self._tick = self._samples = self._missed = self._glitches = 0
        self._lateness_s2 = self._longest_gap_s = 0.0
        self.sensor_error = None

    def next(self) -> tuple[float, float, float]:
        """Wait for the next deadline. Gives the time, and the main and the guard sensor's pressure.

        NaN stands for no sample. On a rig with no guard sensor, the two are the same.
        """
        clock = self._rig.clock
        self._tick += 1
        deadline_s = self._origin_s + self._tick * self._period_s
        clock.sleep_until(deadline_s)
        now_s = clock.now_s()
        cuff_mmhg = self._read_mmhg(self._cuff)
        guard_mmhg = self._read_mmhg(self._guard) if self._guard else cuff_mmhg

        # Deadlines that have passed are dropped: catching up would only bunch samples.
        if (late_s := now_s - deadline_s) >= self._period_s:
            missed = int(late_s / self._period_s)
            self._tick += missed
            self._missed += missed
        self._samples += 1
        self._lateness_s2 += late_s * late_s
        if now_s - self._last_s > self._longest_gap_s:
            self._longest_gap_s = now_s - self._last_s
        self._last_s = now_s
        return now_s, cuff_mmhg, guard_mmhg

    def ecg_mv(self) -> float | None:
        try:
            return self._rig.ecg.read_mv() if self._rig.ecg else None
        except SensorError:
            return 0.0  # a flat ECG costs only the estimator that needs one

    def timing(self) -> Timing:
        jitter_s = math.sqrt(self._lateness_s2 / max(self._samples, 1))
        return Timing(
            self._samples,
            self._missed,
            self._glitches,
            round(1000 * jitter_s, 3),
            round(1000 * self._longest_gap_s, 3),
        )

    def _read_mmhg(self, channel: _Channel) -> float:
        """A glitch is bridged. A run of them is passed on, for the safety gate to judge."""
        try:
            sensed_mmhg = channel.sensor.read_mmhg()
        except SensorError as error:
            whose = "It is the guard sensor. " if channel is self._guard else ""
            sensed_mmhg, self.sensor_error = math.nan, f"{whose}{error}"
        possible = abs(sensed_mmhg - channel.last_mmhg) < _IMPOSSIBLE_JUMP_MMHG
        if possible or channel.glitch_run == _MAX_GLITCH_RUN or math.isnan(channel.last_mmhg):
            channel.glitch_run = 0
            channel.last_mmhg = sensed_mmhg
        else:
            channel.glitch_run += 1
            self._glitches += 1
        return channel.last_mmhg


class ZeroFinder:
    """Finds the sensors' offsets while the cuff is open to the air."""

    def __init__(self, now_s: float) -> None:
        self._window_ends_s = now_s + _WINDOW_S
        self._window: list[Offsets] = []
        self._previous = Offsets(math.inf, math.inf)

    def offsets(self, now_s: float, sensed: Offsets) -> Offsets | None:
        """Once two windows in a row agree on believable ones."""
        self._window.append(sensed)
        if now_s < self._window_ends_s:
            return None
        level = Offsets(*map(median, zip(*self._window, strict=True)))
        pairs = list(zip(level, self._previous, strict=True))
        self._previous, self._window, self._window_ends_s = level, [], now_s + _WINDOW_S
        if all(
            abs(now - then) < _STEADY_MMHG and abs(now) < _MAX_OFFSET_MMHG for now, then in pairs
        ):
            return Offsets(*((now + then) / 2 for now, then in pairs))
        return None
