"""Takes the valve's steps out of a sweep, and finds how steeply what is left rises."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import grey_closing, maximum_filter1d, uniform_filter1d
from scipy.signal import find_peaks

from firmware.recording import Floats
from firmware.signal.conditioning import Indices, Mask, samples
from firmware.signal.sweep import Sweep

_HALF_EDGE = samples(0.05)  # an upstroke takes about twice this
_SHORTEST_PERIOD = samples(60 / 220)  # the fastest heart that is read
_TREND = samples(2.0)  # the slowest heart's period
_FAINTEST_EDGE_MMHG = 0.02
_NOISE_LAG = samples(0.06)  # the low-pass has forgotten by then, and a pulse has hardly bent
_BEND_PER_SD = 1.45  # the least of three median bends of white noise after the low-pass

_MIN_STEP_MMHG = 3.0  # half of the least that the controller aims for
_STEEPER = 1.1  # a peaked pulse falls as steeply as it rises
_SURE_MMHG, _SURE_OF_RISE = 4.5, 0.8  # few pulses that fall so fast are so peaked
_PLUNGE_SHARE = 0.08  # real hoses lose 0.17 to 0.3 while the valve is open
_LONGEST_DIP = samples(0.45)
_STEP_MARGIN = samples(0.06)  # the valve's spike and the low-pass spread a step this far
_NEIGHBOURHOOD = samples(3.0)  # always holds an upstroke


def edge_mmhg(signal: Floats) -> Floats:
    """How far the signal moves in the tenth of a second around each sample."""
    edge = np.empty_like(signal)
    edge[_HALF_EDGE:-_HALF_EDGE] = signal[2 * _HALF_EDGE :] - signal[: -2 * _HALF_EDGE]
    edge[:_HALF_EDGE], edge[-_HALF_EDGE:] = edge[_HALF_EDGE], edge[-_HALF_EDGE - 1]
    return edge


def peaks(steepness: Floats, distance: float = _SHORTEST_PERIOD) -> Indices:
    found: Indices = find_peaks(steepness, height=_FAINTEST_EDGE_MMHG, distance=distance)[0]
    return found


@dataclass(frozen=True, eq=False)
class Unstepped:
    mmhg: Floats
    """The sweep with every step bridged, so only its shape means anything."""
    blanked: Mask
    steps: int

    @cached_property
    def steepness_mmhg(self) -> Floats:
        """How much further it rises in a tenth of a second than the sweep would take it."""
        edge = edge_mmhg(self.mmhg)
        return np.asarray(edge - uniform_filter1d(edge, _TREND))

    @cached_property
    def rises(self) -> Indices:
        """The samples that might be upstrokes, at the fastest pulse that a heart has."""
        return peaks(self.steepness_mmhg)

    @cached_property
    def noise_mmhg(self) -> float:
        """The SD of the rig's own noise, from the third of the sweep that the pulses bend least."""
        bends = np.abs(np.diff(self.mmhg[::_NOISE_LAG], 2))
        thirds = np.sort(bends[: len(bends) // 3 * 3].reshape(3, -1))
        return float(thirds[:, thirds.shape[1] // 2].min()) / _BEND_PER_SD


def unstep(sweep: Sweep) -> Unstepped:
    """A pulse rises faster than it falls, so a fall steeper than any rise nearby is a step."""
    signal = sweep.cuff_mmhg
    edge = edge_mmhg(signal)
    edge -= edge.mean()
    falling = edge < -_MIN_STEP_MMHG
    if falling.any():
        dips = _dips(signal, edge)
        rise_mmhg = maximum_filter1d(np.where(dips, 0.0, edge), _NEIGHBOURHOOD)
        sure_mmhg = np.maximum(_SURE_MMHG, _SURE_OF_RISE * rise_mmhg)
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


def _dips(signal: Floats, edge: Floats) -> Mask:
    """Where the sensor reads low for the hose's resistance, from the plunge to the rebound."""
    plunging = -edge > np.maximum(_PLUNGE_SHARE * signal, _SURE_MMHG)
    if not plunging.any():
        return plunging
    sunk = grey_closing(signal, (_LONGEST_DIP,)) - signal > _MIN_STEP_MMHG
    return maximum_filter1d(sunk & maximum_filter1d(plunging, 2 * _LONGEST_DIP), _HALF_EDGE)
