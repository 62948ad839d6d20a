"""What a backend gives the firmware: a board's devices, bundled as a Rig. All of it is public."""

from collections.abc import Callable
from dataclasses import dataclass

from hal.board import Board
from hal.devices import (
    Button,
    Clock,
    Ecg,
    Lease,
    Memory,
    PressureSensor,
    ProportionalValve,
    Pump,
    Valve,
)

__all__ = [
    "Button",
    "Clock",
    "Ecg",
    "Lease",
    "Memory",
    "PressureSensor",
    "ProportionalValve",
    "Pump",
    "Rig",
    "Valve",
]


@dataclass(frozen=True, slots=True)
class Rig:
    """An opened board. A backend hands one out from a context manager, which vents on exit."""

    board: Board
    pump: Pump
    valve: Valve
    pressure: PressureSensor
    button: Button
    clock: Clock
    lease: Lease
    ecg: Ecg | None = None
    guard: PressureSensor | None = None
    """A second sensor on the same air, to check the first."""
    memory: Memory | None = None
    report_alive: Callable[[], None] | None = None
    """Called in place of `lease.renew` after a tick in which no output is permitted."""

    @property
    def throttle(self) -> Callable[[float], None] | None:
        """The valve's, if the board says that it is proportional and its driver can do it."""
        if self.board.pneumatics.proportional_valve and isinstance(self.valve, ProportionalValve):
            return self.valve.throttle
        return None

    def let_go(self) -> None:
        """Stop the pump and open the valve. Each is tried even if the other fails."""
        try:
            self.pump.drive(0.0)
        finally:
            self.valve.open()
