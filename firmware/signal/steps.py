"""Takes the valve's steps out of a sweep, and marks where they spoiled the pulses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import grey_closing, maximum_filter1d, uniform_filter1d

from firmware.recording import Floats
from firmware.signal.conditioning import samples
from firmware.signal.noise import noise_mmhg
from firmware.signal.slopes import HALF_EDGE, Indices, edge_mmhg, peaks, steepness_mmhg
from firmware.signal.sweep import Sweep

_MIN_STEP_MMHG = 3.0
_STEEPER = 1.1
_SURE_STEP_MMHG = 4.5  # no pulse falls this fast in a usual cuff
_SURE_STEP_OF_RISE = 0.65  # nor this fast in a small one, where pulses are larger
_PLUNGE_SHARE = 0.08  # of the pressure; real hoses lose 0.17 to 0.3 while the valve is open
_LONGEST_DIP = samples(0.45)
_STEP_MARGIN = samples(0.06)  # the valve's spike and the low-pass spread a step this far
_NEIGHBOURHOOD = samples(3.0)


@dataclass(frozen=True, eq=False)
class Unstepped:
    mmhg: Floats
    """The sweep with every step bridged, so only its shape means anything."""
    blanked: NDArray[np.bool_]
    steps: int

    @cached_property
    def steepness_mmhg(self) -> Floats:
        return steepness_mmhg(self.mmhg)

    @cached_property
    def rises(self) -> Indices:
        """The samples that might be upstrokes, at the fastest pulse that a heart has."""
        return peaks(self.steepness_mmhg)

    @cached_property
    def noise_mmhg(self) -> float:
        return noise_mmhg(self.mmhg)


def unstep(sweep: Sweep) -> Unstepped:
    """A pulse rises faster than it falls, so a fall steeper than any rise nearby is a step."""
    signal = sweep.cuff_mmhg
    edge = edge_mmhg(signal)
    edge -= edge.mean()
    falling = edge < -_MIN_STEP_MMHG
    if falling.any():
        dips = _dips(signal, edge)
        rise_mmhg = maximum_filter1d(np.where(dips, 0.0, edge), _NEIGHBOURHOOD)
        sure_mmhg = np.maximum(_SURE_STEP_MMHG, _SURE_STEP_OF_RISE * rise_mmhg)
        falling = dips | (falling & (-edge > np.minimum(_STEEPER * rise_mmhg, sure_mmhg)))
    if not falling.any():
        return Unstepped(signal, falling, 0)
    blanked = maximum_filter1d(falling, 2 * _STEP_MARGIN + 1)
    changes = np.where(blanked, 0.0, np.diff(signal, prepend=signal[0]))
    # Each step is bridged at the slope around it, or a bleed's pause would look like a pulse.
    clear_share = uniform_filter1d(1.0 - blanked, _NEIGHBOURHOOD)
    changes += blanked * uniform_filter1d(changes, _NEIGHBOURHOOD) / np.maximum(clear_share, 0.1)
    steps = np.count_nonzero(blanked[1:] & ~blanked[:-1])
    return Unstepped(signal[0] + changes.cumsum(), blanked, int(steps))


def _dips(signal: Floats, edge: Floats) -> NDArray[np.bool_]:
    """Where the sensor reads low for the hose's resistance, from the plunge to the rebound."""
    plunging = -edge > np.maximum(_PLUNGE_SHARE * signal, _SURE_STEP_MMHG)
    if not plunging.any():
        return plunging
    sunk = grey_closing(signal, (_LONGEST_DIP,)) - signal > _MIN_STEP_MMHG
    return maximum_filter1d(sunk & maximum_filter1d(plunging, 2 * _LONGEST_DIP), HALF_EDGE)
