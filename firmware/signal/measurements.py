"""Tells the measurements in a long recording apart. Between two of them the cuff is empty."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import label, median_filter

from firmware.recording import Recording
from firmware.signal.conditioning import GRID_HZ, Conditioned, samples
from firmware.signal.outliers import MIN_CUFF_MMHG

_EVERY = samples(0.1)
_GLITCH_POINTS = 7  # a sensor that drops out for 0.3 s has not emptied the cuff
_INFLATED_MMHG = 50.0
_SHORTEST_POINTS = samples(4.0) // _EVERY


def measurements(recording: Recording) -> list[tuple[Recording, Conditioned]]:
    """The recording in parts, in order of time, each with its signal. There is always one."""
    signal = Conditioned.of(recording.time_s, recording.cuff_mmhg)
    level_mmhg = median_filter(signal.mmhg[::_EVERY], _GLITCH_POINTS)
    filling, _ = label(level_mmhg > MIN_CUFF_MMHG)
    inflated_points = np.bincount(filling[level_mmhg > _INFLATED_MMHG])
    spans = [
        np.flatnonzero(filling == n) for n in np.flatnonzero(inflated_points >= _SHORTEST_POINTS)
    ]
    if len(spans) < 2:
        return [(recording, signal)]
    middles = np.array([(before[-1] + after[0]) / 2 for before, after in pairwise(spans)])
    cuts = recording.time_s.searchsorted(recording.time_s[0] + middles * _EVERY / GRID_HZ)
    parts = [_part(recording, slice(*ends)) for ends in pairwise([0, *cuts, len(recording.time_s)])]
    return [(part, Conditioned.of(part.time_s, part.cuff_mmhg)) for part in parts]


def _part(recording: Recording, rows: slice) -> Recording:
    ecg = None if recording.ecg is None else recording.ecg[rows]
    return replace(
        recording, time_s=recording.time_s[rows], cuff_mmhg=recording.cuff_mmhg[rows], ecg=ecg
    )
