"""Finds pulses that are out of keeping with the rest, and mends them (Abolarin, section 3.4)."""

from enum import StrEnum

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from firmware.recording import Floats

_SPIKE_OF_LARGEST = 1.5  # the thesis has 3.5 mmHg, which is a normal pulse in other cuffs
_NEIGHBOURS = 3  # on each side
_MOST_SDS = 2.5
_SLACK_OF_LARGEST = 0.15  # breathing alone moves a pulse nearly this much


class Repair(StrEnum):
    RESCALE = "rescale"
    """Scale the pulse to the trend of its neighbours."""
    REPLACE = "replace"
    """Take a good pulse of like length from the same side of the peak, and scale that."""


def outlying(heights: Floats) -> NDArray[np.bool_]:
    """Spikes, pulses far from their neighbours, and pulses that go against the slope."""
    largest = median_filter(heights, 2 * _NEIGHBOURS - 1, mode="mirror").max()
    slack = _SLACK_OF_LARGEST * largest
    padded = np.pad(heights, _NEIGHBOURS, mode="reflect")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    others = np.delete(windows, _NEIGHBOURS, axis=1)
    adjacent = others[:, _NEIGHBOURS - 1 : _NEIGHBOURS + 1]

    spike = heights > _SPIKE_OF_LARGEST * largest
    far = np.abs(heights - others.mean(axis=1)) > np.maximum(_MOST_SDS * others.std(axis=1), slack)
    beyond_both = np.maximum(heights - adjacent.max(axis=1), adjacent.min(axis=1) - heights)
    against_slope = beyond_both > 2 * slack
    return np.asarray(spike | far | against_slope)


def repaired(pulses: list[Floats], spoiled: NDArray[np.bool_], repair: Repair) -> list[Floats]:
    """The pulses in the same order. `spoiled` marks those already known to be bad."""
    heights = np.array([np.ptp(pulse) for pulse in pulses])
    bad = spoiled | outlying(heights)
    good = np.flatnonzero(~bad)
    if not len(good):
        return pulses
    peak = good[heights[good].argmax()]
    mended = list(pulses)
    for index in np.flatnonzero(bad).tolist():
        source = index
        if repair is Repair.REPLACE:
            same_side = good[good <= peak] if index < peak else good[good >= peak]
            source = min(
                same_side.tolist(),
                key=lambda other: (
                    abs(len(pulses[other]) - len(pulses[index])),
                    abs(other - index),
                ),
            )
        trend = np.interp(index, good, heights[good])
        mended[index] = pulses[source] * trend / max(heights[source], 1e-9)
    return mended
