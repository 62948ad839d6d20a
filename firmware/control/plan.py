"""What the controller can be asked to do."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from firmware.demand import Demand
from firmware.mode import Mode

Script = Generator[Demand, tuple[float, float], dict[str, float]]
"""A service procedure: it yields a demand, is sent the next time and pressure, returns values."""


@dataclass(frozen=True, slots=True)
class Plan:
    mode: Mode = Mode.INFLATION
    extra_mmhg: float = 0.0
    """How much further to sweep at each end, for an estimator that needs to see more."""
    virtual_pulses: Callable[[float, float], float] | None = None
    """From time and cuff pressure, mmHg to add to the signal. The safety gate never sees them."""
    script: Script | None = None
    """Run this in place of a measurement."""
