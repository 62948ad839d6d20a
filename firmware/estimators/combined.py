"""The default: the mean of MAA and the network, with the model fit as umpire.

Those two are the best on real arms, and err in different ways. But MAA and the model fit read a
wide pulse pressure too narrow, so as the envelope widens the network takes over.
"""

from collections.abc import Mapping

import numpy as np

from firmware.estimators import neural
from firmware.estimators.estimate import Estimate, Refusal, checked
from firmware.estimators.model import Fit
from firmware.recording import Floats
from firmware.signal.oscillogram import Oscillogram

MEMBERS = ("maa", "neural", "model-fit")
"""In order of merit. The first two that answer are averaged."""

_LEASH_MMHG = 6.0  # how far from the members' median any one of them may pull
_UNCHECKED_MMHG = 13.0  # for the spread, if the network finds the pulses strange or one is alone
_USUAL_MMHG_PER_S, _FASTEST_MMHG_PER_S = 10.0, 24.0  # our own inflations, and the recorded fills

Outcomes = Mapping[str, Estimate | Refusal]


def combine(outcomes: Outcomes, oscillogram: Oscillogram, fit: Fit) -> Estimate | Refusal:
    if not len(pressures := _pressures(outcomes)):
        return outcomes[MEMBERS[0]]
    middle = np.median(pressures, axis=0)
    usual = pressures[:2].clip(middle - _LEASH_MMHG, middle + _LEASH_MMHG).mean(axis=0)
    mmhg_per_s = abs(np.median(oscillogram.beats.trend_mmhg_per_s[oscillogram.core]))
    usual += fit.pace_s * (min(mmhg_per_s, _FASTEST_MMHG_PER_S) - _USUAL_MMHG_PER_S)
    if isinstance(network := outcomes["neural"], Refusal):
        return checked(sbp=usual[0], dbp=usual[1])
    wide_share = neural.wide_share(oscillogram, fit)
    sbp, dbp = (usual + wide_share * ((network.sbp, network.dbp) - usual)).tolist()
    # The envelope's peak misses MAP, upwards on inflation and downwards on deflation.
    mean_share = (network.map - network.dbp) / (network.sbp - network.dbp)
    return checked(sbp=sbp, dbp=dbp, map=dbp + mean_share * (sbp - dbp))


def spread_mmhg(outcomes: Outcomes, wide_share: float) -> float:
    """The members' SD, for whichever of SBP and DBP they agree on less, as far as it counts."""
    pressures = _pressures(outcomes)
    if len(pressures) < 2:
        return _UNCHECKED_MMHG
    spread = float(pressures.std(axis=0, ddof=1).max())
    if isinstance(outcomes["neural"], Refusal):
        return max(spread, _UNCHECKED_MMHG)
    return (1 - wide_share) * spread


def _pressures(outcomes: Outcomes) -> Floats:
    """A row of SBP and DBP for each member that answered."""
    members = (outcomes[name] for name in MEMBERS)
    return np.array([(each.sbp, each.dbp) for each in members if isinstance(each, Estimate)])
