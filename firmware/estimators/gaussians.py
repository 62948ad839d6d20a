"""A sum of two Gaussians fitted to an envelope, which sums it up in six numbers."""

import numpy as np
from scipy.optimize import leastsq

from firmware.recording import Floats

# Height, centre and log of width, for the lower bell and then the upper.
_TYPICAL = np.array([0.6, -0.3, -1.0, 0.6, 0.3, -0.7])
_PULL = 0.1  # towards the typical; many pairs of bells make nearly the same hump
_PULLS_SLOPES = _PULL * np.eye(len(_TYPICAL))


def two_gaussians(place: Floats, share: Floats) -> Floats:
    """For a hump that is about 1 high, about 1 wide, and centred on 0."""

    def bells_at(bells: Floats) -> tuple[Floats, Floats]:
        """For each place and bell: how many widths away it is, and the share of its height."""
        widths = (place[:, None] - bells[1::3]) / np.exp(bells[2::3])
        return widths, np.exp(-0.5 * widths**2)

    def misses(bells: Floats) -> Floats:
        fitted = bells_at(bells)[1] @ bells[::3]
        return np.concatenate((fitted - share, _PULL * (bells - _TYPICAL)))

    def slopes(bells: Floats) -> Floats:
        widths, bell = bells_at(bells)
        flank = bells[::3] * bell * widths
        by_each = np.dstack((bell, flank / np.exp(bells[2::3]), flank * widths))
        return np.vstack((by_each.reshape(len(place), len(bells)), _PULLS_SLOPES))

    return np.asarray(leastsq(misses, _TYPICAL, Dfun=slopes, ftol=1e-4, full_output=True)[0])
