"""Raw samples at any rate, on any clock, become a clean signal on an even grid.

Every stage carries its state across calls, so chunks of any size give the same output bit for
bit. The filters are symmetric: they delay the signal and leave the pulses' shape alone.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter
from scipy.signal import firwin, lfilter

from firmware.recording import Floats

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

MIN_CUFF_MMHG = 20.0  # below this a cuff is slack, and passes on little but noise
GRID_HZ = 100  # ten samples on the quickest upstroke

_SPIKE_WINDOW = 9  # shorter than any pulse's peak
_SPIKE_MMHG = 2.0  # further than this from its neighbours' median, a sample is a glitch
_LOW_PASS_TAPS: Floats = np.asarray(firwin(21, 8.0, fs=GRID_HZ))  # the monitor paper has 7 Hz


def samples(seconds: float) -> int:
    """A duration as a number of grid steps."""
    return round(seconds * GRID_HZ)


def trailing(signal: Floats, time_constant_s: float) -> Floats:
    """A signal on the even grid, through a first-order low-pass."""
    gain = 1 / (1 + time_constant_s * GRID_HZ)
    return np.asarray(signal[0] + lfilter([gain], [1, gain - 1], signal - signal[0]))


class Conditioned(NamedTuple):
    """A signal on the even grid: sample `n` is the mean around `n / GRID_HZ` after `origin_s`."""

    origin_s: float
    mmhg: Floats

    @classmethod
    def of(cls, time_s: Floats, cuff_mmhg: Floats) -> "Conditioned":
        return Conditioner().feed(time_s, cuff_mmhg)

    @property
    def time_s(self) -> Floats:
        return self.origin_s + np.arange(len(self.mmhg)) / GRID_HZ


class Conditioner:
    def __init__(self) -> None:
        self._resampler = _Resampler()
        self._despiker = _Overlap(_SPIKE_WINDOW)
        self._smoother = _Overlap(len(_LOW_PASS_TAPS))

    def feed(self, time_s: Floats, cuff_mmhg: Floats) -> Conditioned:
        """The samples that follow those given before, and the origin of them all."""
        even = self._despiker.extend(self._resampler.feed(time_s, cuff_mmhg))
        margin = _SPIKE_WINDOW // 2
        median = median_filter(even, _SPIKE_WINDOW) if len(even) else even
        clean = np.where(np.abs(even - median) > _SPIKE_MMHG, median, even)[margin:-margin]
        window = self._smoother.extend(clean)
        smooth = np.convolve(window, _LOW_PASS_TAPS, "valid") if len(window) else window
        return Conditioned(self._resampler.start_s + 0.5 / GRID_HZ, smooth)


class _Resampler:
    """Averages over each grid step, which also keeps hum and ripple from aliasing."""

    def __init__(self) -> None:
        self.start_s = 0.0
        self._last: tuple[float, float, float] | None = None  # time, pressure, integral
        self._edge = 0
        self._integral_at_edge = 0.0

    def feed(self, time_s: Floats, cuff_mmhg: Floats) -> Floats:
        if not len(time_s):
            return cuff_mmhg
        if self._last is None:
            self.start_s = float(time_s[0])
            self._last = 0.0, float(cuff_mmhg[0]), 0.0
        last_s, last_mmhg, last_integral = self._last
        times = np.concatenate(([last_s], time_s - self.start_s))
        values = np.concatenate(([last_mmhg], cuff_mmhg))
        areas = (times[1:] - times[:-1]) * (values[1:] + values[:-1]) / 2
        integral = np.concatenate(([last_integral], areas)).cumsum()
        self._last = times[-1], values[-1], integral[-1]

        edges_s = np.arange(self._edge + 1, int(times[-1] * GRID_HZ) + 2) / GRID_HZ
        edges_s = edges_s[edges_s <= times[-1]]
        before = times.searchsorted(edges_s, "right") - 1
        since = (edges_s - times[before]) * (values[before] + np.interp(edges_s, times, values)) / 2
        at_edges = np.concatenate(([self._integral_at_edge], integral[before] + since))
        self._edge += len(edges_s)
        self._integral_at_edge = at_edges[-1]
        return np.asarray((at_edges[1:] - at_edges[:-1]) * GRID_HZ)


class _Overlap:
    """Puts before each chunk the earlier samples that a sliding window still needs."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._kept: Floats | None = None

    def extend(self, chunk: Floats) -> Floats:
        """At least one whole window, or nothing."""
        if not len(chunk):
            return chunk
        if self._kept is None:
            self._kept = np.full(self._width // 2, chunk[0])
        joined = np.concatenate((self._kept, chunk))
        self._kept = joined[1 - self._width :]
        return joined if len(joined) >= self._width else joined[:0]
