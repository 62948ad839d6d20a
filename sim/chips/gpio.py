"""Stand-ins for the RPi.GPIO module: the original (0.7.1) and rpi-lgpio (0.6).

They keep the real libraries' rules and traps, for single pins in BCM numbering.
"""

import warnings
from weakref import WeakValueDictionary

from sim.chips.header import PIN_COUNT, Header

_NOT_GIVEN = -1
_RESTART_HZ = 1000.0


class LgpioError(Exception):
    """lgpio.error, which is not a RuntimeError."""


class RpiGpio:
    """The original writes straight to the registers, so any process can drive any pin."""

    LOW, HIGH = 0, 1
    OUT, IN = 0, 1
    BOARD, BCM = 10, 11
    PUD_OFF, PUD_DOWN, PUD_UP = 20, 21, 22

    def __init__(self, header: Header) -> None:
        self.header = header
        self._mode: int | None = None
        self._warnings = True
        self._directions: dict[int, int] = {}
        self._pwms: WeakValueDictionary[int, SoftwarePwm] = WeakValueDictionary()

    def setwarnings(self, wanted: bool, /) -> None:
        self._warnings = wanted

    def setmode(self, mode: int, /) -> None:
        if mode not in (self.BOARD, self.BCM) or self._mode not in (None, mode):
            raise ValueError("An invalid or different mode was passed to setmode()")
        self._mode = mode

    def setup(
        self, pin: int, direction: int, /, pull_up_down: int = PUD_OFF, initial: int = _NOT_GIVEN
    ) -> None:
        self._check_pin(pin)
        if direction not in (self.IN, self.OUT):
            raise ValueError("An invalid direction was passed to setup()")
        if direction == self.OUT and pull_up_down != self.PUD_OFF:
            raise ValueError("pull_up_down parameter is not valid for outputs")
        if direction == self.IN and initial != _NOT_GIVEN:
            raise ValueError("initial parameter is not valid for inputs")
        if pin not in self._directions:
            self._acquire(pin)
        self._directions[pin] = direction
        if initial in (self.LOW, self.HIGH):  # Otherwise the old latch drives the pin.
            self.header.write(pin, initial)
        pulled_up = pull_up_down == self.PUD_UP
        self.header.configure(pin, output=direction == self.OUT, pulled_up=pulled_up)

    def input(self, pin: int, /) -> int:
        self._check_pin(pin)
        if pin not in self._directions:
            raise RuntimeError("You must setup() the GPIO channel first")
        return self.header.read(pin)

    def output(self, pin: int, level: int, /) -> None:
        self._check_output(pin)
        if not isinstance(level, int):
            raise ValueError("Value must be an integer/boolean")
        self.header.write(pin, int(level != 0))

    def cleanup(self, pin: int | None = None, /) -> None:
        """Pins float, their latches keep their level, and PWM carries on."""
        for own in [own for own in self._directions if pin in (own, None)]:
            self.header.configure(own, output=False)
            del self._directions[own]
            self._release(own)
        if pin is None:
            self._mode = None

    def PWM(self, pin: int, frequency_hz: float, /) -> "SoftwarePwm":  # noqa: N802
        if pin in self._pwms:
            raise RuntimeError("A PWM object already exists for this GPIO channel")
        self._check_output(pin)
        if frequency_hz <= 0:
            raise ValueError("frequency must be greater than 0.0")
        pwm = self._pwms[pin] = SoftwarePwm(self, pin, frequency_hz)
        return pwm

    def stop_pwm(self, pwm: "SoftwarePwm") -> None:
        self.header.stop_pwm(pwm.pin)
        pwm.frequency_hz = _RESTART_HZ

    def _acquire(self, pin: int) -> None:
        if self._warnings and self.header.is_output[pin]:
            warnings.warn("This channel is already in use", RuntimeWarning, stacklevel=3)

    def _release(self, pin: int) -> None:
        """The original has nothing to give back."""

    def _check_pin(self, pin: int) -> None:
        if self._mode is None:
            raise RuntimeError("Please set pin numbering mode using GPIO.setmode()")
        if not 0 <= pin < PIN_COUNT:
            raise ValueError("The channel sent is invalid on a Raspberry Pi")

    def _check_output(self, pin: int) -> None:
        self._check_pin(pin)
        if self._directions.get(pin) != self.OUT:
            raise RuntimeError("The GPIO channel has not been set up as an OUTPUT")


class RpiLgpio(RpiGpio):
    """rpi-lgpio goes through the kernel, which gives each pin to one process at a time."""

    def stop_pwm(self, pwm: "SoftwarePwm") -> None:
        if self._mode is None:
            raise TypeError("the chip was closed by cleanup() before this PWM object was dropped")
        self.header.stop_pwm(pwm.pin)

    def _acquire(self, pin: int) -> None:
        if not self.header.claim(pin):
            raise LgpioError("GPIO busy")

    def _release(self, pin: int) -> None:
        self.header.release(pin)


class SoftwarePwm:
    """Software PWM. While it runs, writing the pin low does not stop it."""

    def __init__(self, gpio: RpiGpio, pin: int, frequency_hz: float) -> None:
        self.pin = pin
        self.frequency_hz = frequency_hz
        self._gpio = gpio
        self._running = False

    def start(self, percent: float, /) -> None:
        self._running = True
        self.ChangeDutyCycle(percent)

    def ChangeDutyCycle(self, percent: float, /) -> None:  # noqa: N802
        if percent < 0 or percent > 100:  # As in the original, NaN gets through.
            raise ValueError("dutycycle must have a value from 0.0 to 100.0")
        if self._running:
            self._gpio.header.run_pwm(self.pin, percent / 100)

    def stop(self) -> None:
        self._running = False
        self._gpio.stop_pwm(self)

    def __del__(self) -> None:
        self.stop()
