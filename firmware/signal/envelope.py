"""The envelope: pulse amplitude as a smooth function of cuff pressure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d

from firmware.recording import Floats
from firmware.signal.conditioning import MIN_CUFF_MMHG, Mask

_STEP_MMHG = 1.0
_SMOOTHING_MMHG = 5.0  # about one beat's worth of sweep, which evens out breathing
_TALL_SHARE = 0.5
_LOWEST_PEAK_MMHG = 40.0  # below this, a rise comes from a pump that takes up the cuff's slack


@dataclass(frozen=True, eq=False)
class Envelope:
    """On a rising grid that spans the beats and goes no further."""

    cuff_mmhg: Floats
    amplitude_mmhg: Floats

    @classmethod
    def through(cls, cuff_mmhg: Floats, amplitude_mmhg: Floats) -> "Envelope":
        order = cuff_mmhg.argsort()
        grid = np.arange(cuff_mmhg[order[0]], cuff_mmhg[order[-1]] + _STEP_MMHG / 2, _STEP_MMHG)
        joined = np.interp(grid, cuff_mmhg[order], amplitude_mmhg[order])
        return cls(grid, gaussian_filter1d(joined, _SMOOTHING_MMHG / _STEP_MMHG, mode="nearest"))

    @cached_property
    def height_mmhg(self) -> float:
        return float(self.amplitude_mmhg.max())

    @cached_property
    def peak_cuff_mmhg(self) -> float:
        return float(self.cuff_mmhg[self.amplitude_mmhg.argmax()])

    @property
    def dip_share(self) -> float:
        """How far it sinks between two peaks that are both tall, as a share of its height."""
        shares = self.amplitude_mmhg / self.height_mmhg * (self.cuff_mmhg > _LOWEST_PEAK_MMHG)
        rim = np.minimum(np.maximum.accumulate(shares), np.maximum.accumulate(shares[::-1])[::-1])
        return float((rim - shares)[rim > _TALL_SHARE].max(initial=0))

    def width_mmhg(self, share: float) -> float:
        """At this share of its height, or as far as the sweep went."""
        high_mmhg = self.above_peak_mmhg(share) or self.cuff_mmhg[-1]
        return float(high_mmhg - (self.below_peak_mmhg(share) or self.cuff_mmhg[0]))

    def spans(self, cuff_mmhg: Floats, low_share: float, high_share: float) -> Mask:
        """Which pressures lie between where it is down to one share, and to the other."""
        low_mmhg = self.below_peak_mmhg(low_share) or MIN_CUFF_MMHG
        return (cuff_mmhg > low_mmhg) & (cuff_mmhg < (self.above_peak_mmhg(high_share) or np.inf))

    def share_at(self, cuff_mmhg: float | Floats) -> Floats:
        """The height at a cuff pressure, as a share of the greatest."""
        return np.asarray(
            np.interp(cuff_mmhg, self.cuff_mmhg, self.amplitude_mmhg) / self.height_mmhg
        )

    def above_peak_mmhg(self, share: float) -> float | None:
        """The nearest pressure above the peak at which the height is down to `share`."""
        return self._falls_to(share, 1)

    def below_peak_mmhg(self, share: float) -> float | None:
        """The nearest pressure below the peak at which the height is down to `share`."""
        return self._falls_to(share, -1)

    def _falls_to(self, share: float, direction: int) -> float | None:
        outward = slice(int(self.amplitude_mmhg.argmax()), None, direction)
        cuff, amplitude = self.cuff_mmhg[outward], self.amplitude_mmhg[outward]
        level = share * amplitude[0]
        first = int((amplitude < level).argmax())
        if first == 0:
            return None
        slope = (cuff[first - 1] - cuff[first]) / (amplitude[first - 1] - amplitude[first])
        return float(cuff[first] + slope * (level - amplitude[first]))
