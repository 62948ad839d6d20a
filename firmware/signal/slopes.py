"""How steeply a signal moves, and where it rises most steeply, as at a pulse's upstroke."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from firmware.recording import Floats
from firmware.signal.conditioning import samples

Indices = NDArray[np.intp]

HALF_EDGE = samples(0.05)

_SHORTEST_PERIOD = samples(60 / 220)
_TREND = samples(2.0)
_FAINTEST_EDGE_MMHG = 0.02


def edge_mmhg(signal: Floats) -> Floats:
    """How far the signal moves in the tenth of a second around each sample."""
    edge = np.empty_like(signal)
    edge[HALF_EDGE:-HALF_EDGE] = signal[2 * HALF_EDGE :] - signal[: -2 * HALF_EDGE]
    edge[:HALF_EDGE], edge[-HALF_EDGE:] = edge[HALF_EDGE], edge[-HALF_EDGE - 1]
    return edge


def steepness_mmhg(signal: Floats) -> Floats:
    """How much further the signal rises in a tenth of a second than the sweep would take it."""
    edge = edge_mmhg(signal)
    return np.asarray(edge - uniform_filter1d(edge, _TREND))


def peaks(steepness: Floats, distance: float = _SHORTEST_PERIOD) -> Indices:
    found: Indices = find_peaks(steepness, height=_FAINTEST_EDGE_MMHG, distance=distance)[0]
    return found
