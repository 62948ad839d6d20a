"""The estimators by name."""

from collections.abc import Callable

from firmware.estimators import combined, harmonic, maa, model_fit, morphology, neural, ptt, slope
from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.model import Fit
from firmware.signal.oscillogram import Oscillogram

Estimator = Callable[[Oscillogram, Fit], Estimate | Refusal]

DEFAULT_ESTIMATOR = "combined"
ALL = "all"
"""Not an estimator: runs every one, and reports the default."""

_SINGLE: dict[str, Estimator] = {
    "maa": lambda it, fit: maa.estimate(it, fit.ratios),
    "neural": neural.estimate,
    "model-fit": lambda it, _: model_fit.estimate(it),
    "slope": lambda it, _: slope.estimate(it),
    "harmonic": lambda it, _: harmonic.estimate(it),
    "morphology": lambda it, _: morphology.estimate(it),
    "ptt": lambda it, _: ptt.estimate(it),
    "neural-paper": lambda it, fit: neural.answer(neural.paper_features(it), fit.paper_network),
}
ESTIMATORS = (DEFAULT_ESTIMATOR, *_SINGLE)

EXTRA_SWEEP_MMHG = {
    **dict.fromkeys(("slope", "harmonic", "morphology", "ptt", ALL), 20.0),
    "neural-paper": 10.0,
}
"""For an estimator that must see further past SBP and DBP than MAA does, by how much."""

GIVE_A_SHAPE = ("morphology", ALL)


def run(name: str, oscillogram: Oscillogram, fit: Fit) -> dict[str, Estimate | Refusal]:
    """The outcome of the named estimator, and of every other that had to run for it."""
    if name in _SINGLE:
        return {name: _SINGLE[name](oscillogram, fit)}
    if ratios := maa.ratios_in(name):
        return {name: maa.estimate(oscillogram, ratios)}
    if name not in (DEFAULT_ESTIMATOR, ALL):
        return {name: harmonic.estimate(oscillogram, harmonic.Variant.named(name))}
    names = _SINGLE if name == ALL else combined.MEMBERS
    outcomes = {each: _SINGLE[each](oscillogram, fit) for each in names}
    return {DEFAULT_ESTIMATOR: combined.combine(outcomes, oscillogram, fit), **outcomes}
