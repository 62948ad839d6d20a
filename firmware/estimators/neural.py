"""A small network on the envelope's and the pulses' shape, trained on simulated patients."""

from firmware.doubts import Reason
from firmware.estimators.estimate import Estimate, Refusal, checked
from firmware.estimators.features import Features, features
from firmware.estimators.network import Network
from firmware.signal.coverage import TOO_FEW_PULSES
from firmware.signal.oscillogram import Oscillogram

UNFAMILIAR = Refusal(
    "These pulses are unlike any that the network was trained on. "
    "Keep still and try again, or choose another estimator.",
    Reason.UNUSUAL_PULSES,
)


def estimate(oscillogram: Oscillogram, network: Network) -> Estimate | Refusal:
    return answer(features(oscillogram), network)


def answer(shown: Features | None, network: Network) -> Estimate | Refusal:
    """From a network whose outputs are SBP, DBP and, if it has a third, MAP."""
    if shown is None:
        return TOO_FEW_PULSES
    if not network.knows(shown.inputs):
        return UNFAMILIAR
    sbp, dbp, *mean = shown.to_mmhg(network.outputs(shown.inputs)).tolist()
    return checked(sbp=sbp, dbp=dbp, map=mean[0] if mean else None)
