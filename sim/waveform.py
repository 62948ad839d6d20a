"""The shape of one arterial pulse."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim.artery import Floats

POINTS_PER_BEAT = 2000

_HARMONICS = np.arange(1, 9)
_RUN_OFF = 0.6  # the time constant of diastole, as a share of the beat: a guess


@dataclass(frozen=True, slots=True)
class Waveform:
    """A sum of harmonics (Forouzanfar et al., equation 3)."""

    amplitudes_mmhg: tuple[float, ...]
    phases_rad: tuple[float, ...]

    @classmethod
    def of(cls, harmonics: NDArray[np.complex128]) -> "Waveform":
        """From the terms of a discrete Fourier transform, beginning with the fundamental."""
        return cls(tuple(np.abs(harmonics).tolist()), tuple(np.angle(1j * harmonics).tolist()))

    def swing_mmhg(self) -> Floats:
        """One cycle about its mean. The paper prints cos, but its constants are for sin."""
        angle = np.linspace(0, 2 * np.pi, POINTS_PER_BEAT, endpoint=False)
        orders = np.arange(1, len(self.amplitudes_mmhg) + 1)
        return np.asarray(np.sin(np.outer(angle, orders) + self.phases_rad) @ self.amplitudes_mmhg)

    def shape(self) -> Floats:
        """One cycle from foot to foot, 0 at diastolic and 1 at systolic."""
        swing = self.swing_mmhg()
        from_peak = np.roll(swing, -swing.argmax())
        # The foot is the last low dip before the peak, which need not be the deepest.
        low = from_peak[1:] < swing.mean()
        foot = np.flatnonzero(low & (np.diff(from_peak) < 0))[-1] + 1
        cycle = np.roll(from_peak, -foot)
        return np.asarray(np.maximum(cycle - cycle[0], 0) / (cycle.max() - cycle[0]))


def reflected(ejection: float, reflection: float, delay: float, reservoir: float) -> Waveform:
    """The heart's own wave, its echo from the small arteries, and what the aorta stores of it.

    `ejection` and the echo's `delay` are shares of the beat. The others are weights.
    """
    phase = np.minimum(np.linspace(0, 1, 128, endpoint=False) / ejection, 1)
    forward = np.fft.rfft(np.sin(np.pi * phase**0.8) ** 2)[_HARMONICS]
    turns = 2j * np.pi * _HARMONICS
    echo, stored = reflection * np.exp(-turns * delay), reservoir / (1 + turns * _RUN_OFF)
    return Waveform.of(forward * (1 + echo + stored))


PUBLISHED = Waveform((18.36, 13.38, 7.00, 3.14), (1.18, 1.32, 1.34, -4.39))
"""The paper's fit to one pulse at 81 a minute. It is narrow, and nearly symmetric."""

BRACHIAL = Waveform((16.0, 8.0, 3.8, 1.6), (0.0, -0.35, -0.5, -0.5))
"""A steep rise and a slow fall, as in real cuffs."""
