"""What the controller asks of the outputs, and what the safety gate lets through."""

from typing import NamedTuple


class Demand(NamedTuple):
    pump_duty: float
    valve_open: bool


LET_GO = Demand(0.0, valve_open=True)
HOLD = Demand(0.0, valve_open=False)
