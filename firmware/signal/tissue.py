"""The pressure around the artery, which trails the cuff's.

Real envelopes sit about 10 mmHg higher going up than coming down. MAA hides that in its ratios.
A method that has no ratios must take it out, and does so here, as a lag.
"""

import numpy as np
from scipy.signal import lfilter

from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ
from firmware.signal.oscillogram import Oscillogram

LAG_S = 0.8  # those 10 mmHg, between sweeps at about -4 and +8 mmHg/s


def trailing(signal: Floats, lag_s: float) -> Floats:
    """A signal on the even grid, through a first-order lag."""
    gain = 1 / (1 + lag_s * GRID_HZ)
    return np.asarray(signal[0] + lfilter([gain], [1, gain - 1], signal - signal[0]))


def around_artery_mmhg(oscillogram: Oscillogram, time_s: Floats) -> Floats:
    """At these moments of the sweep."""
    sweep = oscillogram.sweep
    return np.interp(time_s, sweep.time_s, trailing(sweep.cuff_mmhg, LAG_S))


def lead_mmhg(oscillogram: Oscillogram) -> float:
    """How far the cuff is above the tissue while it crosses the envelope's hump."""
    beats, core = oscillogram.beats, oscillogram.core
    around_mmhg = around_artery_mmhg(oscillogram, beats.time_s[core])
    return float(np.median(beats.cuff_mmhg[core] - around_mmhg))
