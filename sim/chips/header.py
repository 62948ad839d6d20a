"""A Pi's pins. Their state belongs to the Pi, and outlasts any program that set it."""

from collections.abc import Callable, MutableSequence

PIN_COUNT = 54


class Header:
    def __init__(self) -> None:
        self.latch: MutableSequence[int] = bytearray(PIN_COUNT)
        """The level last written. It drives the pin whenever that is an output."""
        self.is_output: MutableSequence[int] = bytearray(PIN_COUNT)
        self.pulled_up: set[int] = set()
        self.pwm_duty: dict[int, float] = {}
        self.loads: dict[int, Callable[[float], None]] = {}
        """What each pin drives. It is told the pin's mean level at every change."""
        self.switches: dict[int, Callable[[], bool]] = {}
        """Whether a switch from each pin to ground is closed."""
        self._claimed: set[int] = set()
        self._told = [0.0] * PIN_COUNT

    def claim(self, pin: int) -> bool:
        """Ask the kernel for the sole use of a pin."""
        free = pin not in self._claimed
        self._claimed.add(pin)
        return free

    def release(self, pin: int) -> None:
        self._claimed.discard(pin)

    def configure(self, pin: int, *, output: bool, pulled_up: bool = False) -> None:
        self.is_output[pin] = output
        (self.pulled_up.add if pulled_up else self.pulled_up.discard)(pin)
        self._tell_load(pin)

    def write(self, pin: int, level: int) -> None:
        self.latch[pin] = level
        self._tell_load(pin)

    def run_pwm(self, pin: int, duty: float) -> None:
        self.pwm_duty[pin] = duty
        self._tell_load(pin)

    def stop_pwm(self, pin: int) -> None:
        self.pwm_duty.pop(pin, None)
        self.write(pin, 0)

    def read(self, pin: int) -> int:
        if self.is_output[pin]:
            return self.latch[pin]
        grounded = pin in self.switches and self.switches[pin]()
        return int(pin in self.pulled_up and not grounded)

    def mean_level(self, pin: int) -> float:
        """PWM overrides whatever is written. An input is left to its gate's pull-down."""
        return self.pwm_duty.get(pin, self.latch[pin]) if self.is_output[pin] else 0.0

    def _tell_load(self, pin: int) -> None:
        level = self.mean_level(pin)
        if level != self._told[pin] and pin in self.loads:
            self._told[pin] = level
            self.loads[pin](level)
