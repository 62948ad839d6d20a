"""A model: all that the estimators have learned from data, stored as JSON."""

from functools import cache
from importlib import resources
from typing import Literal, Self

from pydantic import model_validator

from firmware.estimators import neural
from firmware.estimators.maa import Ratios
from firmware.estimators.network import Network, Stored

SHIPPED_FILE = "shipped-model.json"


class Fit(Stored):
    """For sweeps that go one way."""

    ratios: Ratios
    network: Network
    paper_network: Network

    @model_validator(mode="after")
    def _networks_take_our_inputs(self) -> Self:
        shapes = self.network.shape, self.paper_network.shape
        if shapes != ((neural.INPUTS, 3), (neural.PAPER_INPUTS, 2)):
            raise ValueError("a network has the wrong number of inputs or outputs")
        return self


class Model(Stored):
    format: Literal[1]
    """A change to any network's inputs makes a new format."""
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
