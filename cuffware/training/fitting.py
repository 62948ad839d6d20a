"""Fits a network's weights by penalised least squares."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize

from firmware.estimators.model import Layer, Network, StoredLayer, activations
from firmware.recording import Floats

_ITERATIONS = 600
_EVIDENCE_ROUNDS = 5
_FIRST_DECAY = 1.0
_STRANGEST_PERCENTILE = 99.0


def fit_network(
    inputs: Floats,
    targets: Floats,
    hidden: Sequence[int],
    decay: float | None,
    random: np.random.Generator,
    blur_sds: Floats | float = 0.0,
) -> Network:
    """`decay` weighs squared weights against squared errors. None finds it from the data.

    Noise of `blur_sds` on the inputs keeps the network from leaning on any one of them.
    """
    means, sds = inputs.mean(axis=0).round(5), np.maximum(inputs.std(axis=0).round(5), 1e-5)
    target_means, target_sd = targets.mean(axis=0), targets.std(axis=0).mean()
    blurred = (inputs - means) / sds + blur_sds * random.standard_normal(inputs.shape)
    problem = _Problem(blurred, (targets - target_means) / target_sd, hidden)
    weights = problem.solve(problem.first_guess(random), decay or _FIRST_DECAY)
    if decay is None:
        decay = _FIRST_DECAY
        for _ in range(_EVIDENCE_ROUNDS):
            decay = problem.likeliest_decay(weights, decay)
            weights = problem.solve(weights, decay)

    *layers, (last_weights, last_biases) = problem.layers(weights)
    layers.append((last_weights * target_sd, last_biases * target_sd + target_means))
    network = Network(
        input_means=means.tolist(),
        input_sds=sds.tolist(),
        layers=tuple(map(StoredLayer.of, layers)),
        strangest=1,
    )
    strangest = np.percentile(network.novelty(inputs), _STRANGEST_PERCENTILE)
    return network.model_copy(update={"strangest": round(float(strangest), 2)})


class _Problem:
    """The solver sees every weight and bias in one flat vector."""

    def __init__(self, inputs: Floats, targets: Floats, hidden: Sequence[int]) -> None:
        self._inputs, self._targets = inputs, targets
        self._shapes = list(pairwise([inputs.shape[1], *hidden, targets.shape[1]]))

    def first_guess(self, random: np.random.Generator) -> Floats:
        return np.concatenate(
            [random.normal(0, rows**-0.5, (rows + 1) * columns) for rows, columns in self._shapes]
        )

    def layers(self, flat: Floats) -> list[Layer]:
        ends = np.cumsum([(rows + 1) * columns for rows, columns in self._shapes])
        blocks = [
            block.reshape(rows + 1, columns)
            for block, (rows, columns) in zip(np.split(flat, ends[:-1]), self._shapes, strict=True)
        ]
        return [(block[:-1], block[-1]) for block in blocks]

    def solve(self, start: Floats, decay: float) -> Floats:
        cost = partial(self._cost, decay=decay)
        return minimize(
            cost, start, method="L-BFGS-B", jac=True, options={"maxiter": _ITERATIONS}
        ).x

    def likeliest_decay(self, flat: Floats, decay: float) -> float:
        """One step of MacKay's evidence method, which is what Bayesian regularisation means."""
        layers = self.layers(flat)
        values = activations(layers, self._inputs)
        curvature = np.zeros((len(flat), len(flat)))
        for output in np.eye(self._targets.shape[1]):
            deltas = _backwards(layers, values, np.tile(output, (len(self._inputs), 1)))
            blocks = []
            for value, delta in zip(values, deltas, strict=False):
                blocks += [np.einsum("ni,nj->nij", value, delta).reshape(len(value), -1), delta]
            jacobian = np.hstack(blocks)
            curvature += jacobian.T @ jacobian
        eigenvalues = np.linalg.eigvalsh(curvature).clip(0)
        determined = (eigenvalues / (eigenvalues + decay)).sum()
        errors = values[-1] - self._targets
        size = max(flat @ flat, 1e-12)
        return float(determined / size * (errors**2).sum() / (errors.size - determined))

    def _cost(self, flat: Floats, decay: float) -> tuple[float, Floats]:
        layers = self.layers(flat)
        values = activations(layers, self._inputs)
        errors = values[-1] - self._targets
        blocks = []
        for value, delta in zip(values, _backwards(layers, values, errors), strict=False):
            blocks += [(value.T @ delta).ravel(), delta.sum(axis=0)]
        cost = ((errors**2).sum() + decay * flat @ flat) / 2
        return float(cost), np.concatenate(blocks) + decay * flat


def _backwards(layers: list[Layer], values: list[Floats], at_output: Floats) -> list[Floats]:
    """Carries a gradient back from the outputs to every layer's sums."""
    deltas = [at_output]
    for (weights, _), value in zip(layers[:0:-1], values[-2:0:-1], strict=True):
        deltas.insert(0, deltas[0] @ weights.T * (1 - value**2))
    return deltas
