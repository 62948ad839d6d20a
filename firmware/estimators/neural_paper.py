"""The monitor paper's network (Skorobogatova et al.): nine pulses in, SBP and DBP out."""

import numpy as np

from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.features import Features
from firmware.estimators.network import Network
from firmware.estimators.neural import answer
from firmware.signal.oscillogram import Oscillogram

_PULSES = 9
INPUTS = 3 * _PULSES
HIDDEN = (5, 2, 2, 2)


def estimate(oscillogram: Oscillogram, network: Network) -> Estimate | Refusal:
    return answer(features(oscillogram), network)


def features(oscillogram: Oscillogram) -> Features | None:
    """Amplitude, time and cuff pressure. The paper does not say of which pulses.

    These are spread evenly over the envelope's hump, by rising pressure. Amplitudes are shares of
    the greatest and times count from the first, so that neither depends on the rig. Pressures
    count from their mean, so that the answer moves with them.
    """
    beats = oscillogram.beats
    hump = np.flatnonzero(oscillogram.core & oscillogram.sound)
    if not len(hump):
        return None
    upwards = hump[beats.cuff_mmhg[hump].argsort()]
    nine = upwards[np.linspace(0, len(hump) - 1, _PULSES).round().astype(int)]
    shares = beats.amplitude_mmhg[nine] / oscillogram.envelope.height_mmhg
    times_s = beats.time_s[nine] - beats.time_s[nine].min()
    mean_mmhg = float(beats.cuff_mmhg[nine].mean())
    return Features(np.concatenate((shares, times_s, beats.cuff_mmhg[nine] - mean_mmhg)), mean_mmhg)
