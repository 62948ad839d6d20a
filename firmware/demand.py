"""What the controller asks of the outputs, and what the safety gate lets through."""

from typing import NamedTuple


class Demand(NamedTuple):
    pump_duty: float
    valve_open: bool
    throttle: float = 1.0
    """The duty of a valve that is not open. Below 1, a proportional one lets some air by."""

    @property
    def valve_duty(self) -> float:
        return 0.0 if self.valve_open else self.throttle


VENT = Demand(0.0, valve_open=True)
VENT_BY_CUT_OFF = Demand(0.0, valve_open=True)
"""A vent to the gate. The loop tells it by identity, keeps the valve's pin shut, and withholds the
heartbeat. Any change that the gate makes to it gives an ordinary vent."""
HOLD = Demand(0.0, valve_open=False)
