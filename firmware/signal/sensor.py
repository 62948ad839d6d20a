"""What a recording's raw samples show of the sensor: its rate, its steps and its ceiling."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from firmware.recording import Floats, Recording
from firmware.signal.conditioning import samples
from firmware.signal.sweep import Sweep

_PULSE_BAND_HZ = 14.0  # a faster sampler spreads its rounding over more than the low-pass keeps
_FLAT_MMHG = 0.25
_FLAT = samples(0.6)
_CLEAR_OF_CEILING_MMHG = 0.5


@dataclass(frozen=True, slots=True)
class Sampling:
    rate_hz: float
    step_mmhg: float
    """The least difference between two values."""

    @classmethod
    def of(cls, raw: Recording, sweep: Sweep) -> "Sampling":
        rows = slice(*raw.time_s.searchsorted((sweep.start_s, sweep.end_s)))
        steps_mmhg = np.diff(np.unique(raw.cuff_mmhg[rows].round(6)))
        rate_hz = len(raw.time_s[rows]) / (sweep.end_s - sweep.start_s)
        return cls(rate_hz, float(steps_mmhg.min()) if len(steps_mmhg) else 0.0)

    @property
    def rounding_mmhg(self) -> float:
        """The SD that the steps add to a conditioned signal."""
        return float(
            self.step_mmhg * np.sqrt(_PULSE_BAND_HZ / max(self.rate_hz, _PULSE_BAND_HZ) / 12)
        )


def ceiling_mmhg(signal: Floats) -> float | None:
    """The highest pressure, if the signal lies flat there, as a sensor's does past its range."""
    if len(signal) < _FLAT:
        return None
    held_mmhg = float(minimum_filter1d(signal, _FLAT).max())
    if signal.max() - held_mmhg > _FLAT_MMHG:
        return None
    return float(np.median(signal[signal >= held_mmhg]))


def below_ceiling(sweep: Sweep, ceiling: float) -> Sweep:
    """Without the end where the pulses are cut off, which would look as if they had faded."""
    touching = np.flatnonzero(sweep.cuff_mmhg > ceiling - _CLEAR_OF_CEILING_MMHG)
    if not len(touching):
        return sweep
    if sweep.rising:
        return sweep.part(0, int(touching[0]))
    return sweep.part(int(touching[-1]) + 1, len(sweep.cuff_mmhg))
