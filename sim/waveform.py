"""The shape of one arterial pulse."""

from dataclasses import dataclass

import numpy as np

from sim.artery import Floats

POINTS_PER_BEAT = 2000


@dataclass(frozen=True, slots=True)
class Waveform:
    """A sum of harmonics (Forouzanfar et al., equation 3)."""

    amplitudes_mmhg: tuple[float, ...]
    phases_rad: tuple[float, ...]

    def swing_mmhg(self) -> Floats:
        """One cycle about its mean. The paper prints cos, but its constants are for sin."""
        angle = np.linspace(0, 2 * np.pi, POINTS_PER_BEAT, endpoint=False)
        orders = np.arange(1, len(self.amplitudes_mmhg) + 1)
        return np.asarray(np.sin(np.outer(angle, orders) + self.phases_rad) @ self.amplitudes_mmhg)

    def shape(self) -> Floats:
        """One cycle from foot to foot, 0 at diastolic and 1 at systolic."""
        swing = self.swing_mmhg()
        from_peak = np.roll(swing, -swing.argmax())
        # The foot is the last dip before the peak, which need not be the deepest.
        foot = np.flatnonzero(np.diff(from_peak) < 0)[-1] + 1
        cycle = np.roll(from_peak, -foot)
        return np.asarray(np.maximum(cycle - cycle[0], 0) / (cycle.max() - cycle[0]))


PUBLISHED = Waveform((18.36, 13.38, 7.00, 3.14), (1.18, 1.32, 1.34, -4.39))
"""The paper's fit to one pulse at 81 a minute. It is narrow, and nearly symmetric."""

BRACHIAL = Waveform((16.0, 8.0, 3.8, 1.6), (0.0, -0.35, -0.5, -0.5))
"""A steep rise and a slow fall, as in real cuffs."""
