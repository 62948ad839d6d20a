"""A sum of two Gaussians fitted to an envelope, which sums it up in six numbers."""

import numpy as np
from scipy.optimize import least_squares

from firmware.recording import Floats

# Height, centre and log of width, for the lower bell and then the upper.
_TYPICAL = np.array([0.6, -0.3, -1.0, 0.6, 0.3, -0.7])
_PULL = 0.1  # towards the typical; many pairs of bells make nearly the same hump


def two_gaussians(place: Floats, share: Floats) -> Floats:
    """For a hump that is about 1 high, about 1 wide, and centred on 0."""

    def misses(bells: Floats) -> Floats:
        height, centre, log_width = bells.reshape(2, 3).T
        fitted = np.exp(-0.5 * ((place[:, None] - centre) / np.exp(log_width)) ** 2) @ height
        return np.concatenate((fitted - share, _PULL * (bells - _TYPICAL)))

    return np.asarray(least_squares(misses, _TYPICAL, method="lm", ftol=1e-4).x)
