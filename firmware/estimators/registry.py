"""The estimators by name."""

from collections.abc import Callable

from firmware.estimators import combined, harmonic, maa, model_fit, morphology, neural, ptt, slope
from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.model import Fit, Model
from firmware.signal.oscillogram import Oscillogram

Estimator = Callable[[Oscillogram, Fit], Estimate | Refusal]

DEFAULT_ESTIMATOR = "combined"
ALL = "all"
"""Not an estimator: runs every one, and reports the default."""

_SINGLE: dict[str, Estimator] = {
    "maa": lambda each, fit: maa.estimate(each, fit.ratios),
    "neural": lambda each, fit: neural.estimate(neural.features(each), fit.network),
    "model-fit": lambda each, _: model_fit.estimate(each),
    "slope": lambda each, _: slope.estimate(each),
    "harmonic": lambda each, _: harmonic.estimate(each),
    "morphology": lambda each, _: morphology.estimate(each),
    "ptt": lambda each, _: ptt.estimate(each),
    "neural-paper": lambda each, fit: neural.estimate(
        neural.paper_features(each), fit.paper_network
    ),
}
ESTIMATORS = (DEFAULT_ESTIMATOR, *_SINGLE)

EXTRA_SWEEP_MMHG = {
    **dict.fromkeys(("slope", "harmonic", "morphology", "ptt", ALL), 20.0),
    "neural-paper": 10.0,
}
"""For an estimator that must see further past SBP and DBP than MAA does, by how much."""

GIVE_A_SHAPE = ("morphology", ALL)


def run(name: str, oscillogram: Oscillogram, model: Model) -> dict[str, Estimate | Refusal]:
    """The outcome of the named estimator, and of every other that had to run for it."""
    fit = model.fit(rising=oscillogram.sweep.rising)
    if name in _SINGLE:
        return {name: _SINGLE[name](oscillogram, fit)}
    if ratios := maa.ratios_in(name):
        return {name: maa.estimate(oscillogram, ratios)}
    if name not in (DEFAULT_ESTIMATOR, ALL):
        return {name: harmonic.estimate(oscillogram, harmonic.Variant.named(name))}
    names = _SINGLE if name == ALL else combined.MEMBERS
    outcomes = {each: _SINGLE[each](oscillogram, fit) for each in names}
    return {DEFAULT_ESTIMATOR: combined.combine(outcomes), **outcomes}
