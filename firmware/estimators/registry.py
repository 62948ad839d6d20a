"""The estimators by name."""

from collections.abc import Callable

from firmware.estimators import maa
from firmware.estimators.estimate import Estimate, Refusal
from firmware.signal.oscillogram import Oscillogram

Estimator = Callable[[Oscillogram], Estimate | Refusal]

ESTIMATORS: dict[str, Estimator] = {"maa": maa.estimate}
EXTRA_SWEEP_MMHG: dict[str, float] = {}
"""For an estimator that must see further past SBP and DBP than MAA does, by how much."""
DEFAULT_ESTIMATOR = "maa"
