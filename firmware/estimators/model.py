"""A model: all that the estimators have learned from data, stored as JSON."""

from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from firmware.recording import Floats

SHIPPED_FILE = "shipped-model.json"
MOST_CORRECTION_MMHG = 25.0  # twice the worst open rig's offset. More is a fault, to be mended

Layer = tuple[Floats, Floats]
"""Weights, with a row for each input, and biases."""

_Number = Annotated[float, Field(gt=-1e6, lt=1e6)]
_Share = Annotated[float, Field(gt=0, lt=1)]
_Numbers = Annotated[tuple[_Number, ...], Field(min_length=1)]


class Stored(BaseModel):
    """Immutable, with no unknown keys and no number that is not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class StoredLayer(Stored):
    weights: tuple[_Numbers, ...]
    biases: _Numbers

    @classmethod
    def of(cls, layer: Layer) -> "StoredLayer":
        return cls(weights=layer[0].round(5).tolist(), biases=layer[1].round(5).tolist())


class Network(Stored):
    """Feed-forward: tanh layers, and then a linear one."""

    input_means: _Numbers
    input_sds: tuple[Annotated[_Number, Field(ge=1e-6)], ...]
    layers: Annotated[tuple[StoredLayer, ...], Field(min_length=1)]
    strangest: Annotated[_Number, Field(gt=0)]
    """Almost no input in the training set had a greater `novelty`."""

    @model_validator(mode="after")
    def _layers_fit(self) -> Self:
        width = len(self.input_means)
        fits = len(self.input_sds) == width
        for layer in self.layers:
            fits &= [len(row) for row in layer.weights] == [len(layer.biases)] * width
            width = len(layer.biases)
        if not fits:
            raise ValueError("its layers do not fit together")
        return self

    @property
    def shape(self) -> tuple[int, int]:
        """How many inputs and outputs."""
        return len(self.input_means), len(self.layers[-1].biases)

    @property
    def arrays(self) -> list[Layer]:
        return [(np.array(layer.weights), np.array(layer.biases)) for layer in self.layers]

    def standardised(self, inputs: Floats) -> Floats:
        return np.asarray((inputs - self.input_means) / self.input_sds)

    def novelty(self, inputs: Floats) -> Floats:
        """The out-of-distribution score: the RMS distance from the training mean, in its SDs."""
        return np.asarray(np.sqrt((self.standardised(inputs) ** 2).mean(axis=-1)))

    def knows(self, inputs: Floats) -> bool:
        """Whether one set of inputs is like those that it was trained on."""
        return bool(self.novelty(inputs) <= self.strangest)

    def outputs(self, inputs: Floats) -> Floats:
        return activations(self.arrays, self.standardised(inputs))[-1]


def activations(layers: Sequence[Layer], inputs: Floats) -> list[Floats]:
    """The inputs, and then what each layer puts out."""
    values = [inputs]
    for number, (weights, biases) in enumerate(layers, 1):
        summed = values[-1] @ weights + biases
        values.append(np.tanh(summed) if number < len(layers) else summed)
    return values


class Ratios(Stored):
    systolic: _Share
    diastolic: _Share


class Correction(Stored):
    """What is added to the default estimator's pressures, in mmHg, to undo a rig's offset."""

    sbp: Annotated[float, Field(ge=-MOST_CORRECTION_MMHG, le=MOST_CORRECTION_MMHG)]
    dbp: Annotated[float, Field(ge=-MOST_CORRECTION_MMHG, le=MOST_CORRECTION_MMHG)]

    def __str__(self) -> str:
        return f"{self.sbp:+z.1f}/{self.dbp:+z.1f}"


class Fit(Stored):
    """For sweeps that go one way."""

    ratios: Ratios
    network: Network
    paper_network: Network
    wide_network: Network | None = None
    """Format 1 has none, and reads every envelope as if it had the usual width."""
    pace_s: Annotated[float, Field(ge=0, le=1)] = 0.0
    """What the default adds, in mmHg, for each mmHg/s that a sweep is faster than usual."""
    correction: Correction | None = None
    """From a few people, in place of a fit."""

    @model_validator(mode="after")
    def _networks_take_our_inputs(self) -> Self:
        networks = {(28, 3): self.network, (27, 2): self.paper_network, (17, 3): self.wide_network}
        if any(network and network.shape != shape for shape, network in networks.items()):
            raise ValueError("a network has the wrong number of inputs or outputs")
        return self


class Model(Stored):
    format: Literal[1, 2]
    origin: str
    """For people: what it was fitted to."""
    inflation: Fit
    deflation: Fit
    """Also for steps."""

    def fit(self, *, rising: bool) -> Fit:
        return self.inflation if rising else self.deflation


@cache
def shipped_model() -> Model:
    stored = resources.files("firmware.estimators") / SHIPPED_FILE
    return Model.model_validate_json(stored.read_bytes())
