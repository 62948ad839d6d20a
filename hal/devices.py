"""The devices that the firmware drives, which a backend implements."""

from typing import Protocol, runtime_checkable


class Pump(Protocol):
    def drive(self, duty: float) -> None:
        """Run at `duty`, from 0 (off) to 1 (flat out)."""


class Valve(Protocol):
    """The dump valve. It is normally open, so a rig without power vents."""

    def open(self) -> None: ...

    def close(self) -> None: ...


@runtime_checkable
class ProportionalValve(Valve, Protocol):
    """It is throttled only on a board that says `proportional_valve = true`."""

    def throttle(self, duty: float) -> None:
        """Drive the coil at `duty`, from 0 (as `open`) to 1 (as `close`), until the next call."""


class PressureSensor(Protocol):
    def read_mmhg(self) -> float:
        """The cuff pressure now, with the sensor's own offset still in it.

        Raises SensorError if the converter's reply cannot be a measurement.
        """


class Ecg(Protocol):
    def read_mv(self) -> float: ...


class Button(Protocol):
    def is_pressed(self) -> bool: ...


class Clock(Protocol):
    def now_s(self) -> float:
        """Seconds from an arbitrary origin. Never runs backwards."""

    def sleep_until(self, deadline_s: float) -> None:
        """Return at `deadline_s`, or at once if that has passed."""


class Lease(Protocol):
    """Permission to keep the outputs on. Something outside the loop ends it if it lapses."""

    def renew(self) -> None:
        """Called by the control loop alone, after each whole tick that permits outputs."""


class Memory(Protocol):
    """One short text that outlasts the process: the interlock's state."""

    def recall(self) -> str | None: ...

    def keep(self, text: str) -> None: ...
