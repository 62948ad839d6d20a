"""The shape of one arterial pulse."""

from dataclasses import dataclass

import numpy as np

from sim.artery import Floats

POINTS_PER_BEAT = 2000


@dataclass(frozen=True, slots=True)
class Waveform:
    """Four harmonics. The defaults are Forouzanfar et al.'s fit to a real pulse at 81 a minute."""

    amplitudes_mmhg: tuple[float, ...] = (18.36, 13.38, 7.00, 3.14)
    phases_rad: tuple[float, ...] = (1.18, 1.32, 1.34, -4.39)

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
