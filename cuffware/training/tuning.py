"""Moves a fit towards one rig's references, no further than so few subjects can justify."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cuffware.studies.pairs import Pair
from firmware.estimators import neural
from firmware.estimators.estimate import MEAN_SHARE
from firmware.estimators.model import Fit, Network, Ratios, StoredLayer, activations
from firmware.estimators.neural import Features
from firmware.recording import Floats
from firmware.signal.oscillogram import Oscillogram

_SHARES = np.arange(25, 99) / 100
_WORST_MISS_MMHG = 20.0  # so that one bad reference counts no more than a refusal
# Each is the square of a subject's scatter, 6 mmHg, over how far rigs are thought to differ.
_OFFSET_PENALTY = (6 / 6) ** 2
_SLOPE_PENALTY = (6 / 2) ** 2


@dataclass(frozen=True, slots=True, eq=False)
class Example:
    """One recording with a reference, and all that fitting needs from it."""

    pair: Pair
    oscillogram: Oscillogram
    reference_mmhg: Floats
    ours: Features | None
    wide: Features | None
    papers: Features | None
    residuals_mmhg: Floats
    """How far MAA would be off, in SBP and in DBP, with each of the shares as its ratio."""

    @classmethod
    def of(cls, pair: Pair, oscillogram: Oscillogram) -> "Example":
        envelope = oscillogram.envelope
        reference_mmhg = np.array([pair.reference.sbp, pair.reference.dbp], dtype=float)
        crossings_mmhg = np.array(
            [(envelope.above_peak_mmhg(each), envelope.below_peak_mmhg(each)) for each in _SHARES],
            dtype=float,
        )
        residuals_mmhg = np.fmin(np.abs(crossings_mmhg - reference_mmhg), _WORST_MISS_MMHG)
        ours, wide = neural.features(oscillogram), neural.wide_features(oscillogram)
        papers = neural.paper_features(oscillogram)
        return cls(pair, oscillogram, reference_mmhg, ours, wide, papers, residuals_mmhg)


def subject_weights(examples: Sequence[Example]) -> Floats:
    """Each subject counts once, however often they were measured."""
    counts = Counter(each.pair.subject for each in examples)
    return np.array([1 / counts[each.pair.subject] for each in examples])


def tuned(fit: Fit, examples: Sequence[Example]) -> Fit:
    residuals_mmhg = np.tensordot(
        subject_weights(examples), [e.residuals_mmhg for e in examples], 1
    )
    systolic, diastolic = _SHARES[residuals_mmhg.argmin(axis=0)].tolist()
    wide = fit.wide_network
    return Fit(  # One rig has one pace, so the ratios take in what that adds.
        wide_network=wide and _tuned_network(wide, examples, [each.wide for each in examples]),
        ratios=Ratios(systolic=systolic, diastolic=diastolic),
        network=_tuned_network(fit.network, examples, [each.ours for each in examples]),
        paper_network=_tuned_network(fit.paper_network, examples, [e.papers for e in examples]),
    )


def _tuned_network(
    network: Network, examples: Sequence[Example], shown: Sequence[Features | None]
) -> Network:
    """A ridge regression that corrects the last layer and leaves the others alone."""
    usable = [
        (example, seen)
        for example, seen in zip(examples, shown, strict=True)
        if seen and network.knows(seen.inputs)
    ]
    if len(usable) < 2:
        return network
    inputs = np.array([seen.inputs for _, seen in usable])
    *_, hidden, outputs = activations(network.arrays, network.standardised(inputs))
    wanted = np.array([seen.to_outputs(example.reference_mmhg) for example, seen in usable])
    worst = np.array([[_WORST_MISS_MMHG / seen.width_mmhg] for _, seen in usable])
    residuals = (wanted - outputs[:, :2]).clip(-worst, worst)

    weights = subject_weights([example for example, _ in usable])
    usual = np.average(hidden, axis=0, weights=weights)
    design = np.column_stack((hidden - usual, np.ones(len(hidden))))
    slope_penalty = _SLOPE_PENALTY * hidden.var(axis=0).sum() + 1e-6
    penalties = np.append(np.full(len(usual), slope_penalty), _OFFSET_PENALTY)
    weighted = design.T * weights
    change = np.linalg.solve(weighted @ design + np.diag(penalties), weighted @ residuals)
    # References seldom give MAP, so it moves with the other two.
    change = change @ np.array([[1, 0, MEAN_SHARE], [0, 1, 1 - MEAN_SHARE]])[:, : outputs.shape[1]]

    last_weights, last_biases = network.arrays[-1]
    last = last_weights + change[:-1], last_biases + change[-1] - usual @ change[:-1]
    return network.model_copy(update={"layers": (*network.layers[:-1], StoredLayer.of(last))})
