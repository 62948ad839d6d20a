"""The guardian: a separate process that lets go of the arm when the control process cannot.

A Pi's pins keep their level after the process that set them has been killed or stopped.

    guardian.py watch PID PIN...    read ON and OFF from standard input, and answer READY
    guardian.py off PIN...          drive the pins low, as the systemd unit does after any exit

This file runs alone, on the standard library and RPi.GPIO.
"""

import importlib
import os
import select
import signal
import sys
import time
from contextlib import suppress
from types import ModuleType

ON, OFF, READY = b"1", b"0", b"R"
SILENCE_S = 0.3  # leaves 0.2 s of the promised half second for killing and for the pins
ANSWER_S = 0.25  # with no answer for this long, the control process waits as long again, and ends

_PATIENCE_S = 5.0
_RETRY_S = 0.005


def outputs_off(gpio: ModuleType, pins: list[int]) -> bool:
    """Drive every pin low and leave it so. Says whether all of them could be driven."""
    driven = 0
    for pin in pins:
        with suppress(Exception):  # rpi-lgpio has an error of its own for a pin that is in use.
            gpio.setwarnings(False)
            gpio.setmode(gpio.BCM)
            gpio.setup(pin, gpio.OUT, initial=gpio.LOW)
            gpio.output(pin, gpio.LOW)  # lgpio ignores `initial` for a pin that it already has.
            driven += 1
    return driven == len(pins)


def _wait_for_lapse() -> str | None:
    """What went wrong, or None if the control process left with its outputs off."""
    on = False
    while select.select([sys.stdin], [], [], SILENCE_S if on else None)[0]:
        news = os.read(sys.stdin.fileno(), 4096)
        if not news:
            return "ended" if on else None
        on = news.endswith(ON)
        with suppress(OSError):  # The control process may have gone.
            os.write(sys.stdout.fileno(), READY)
    return f"was silent for {SILENCE_S} s"


def _take_over(gpio: ModuleType, control_pid: int, pins: list[int]) -> bool:
    # It has to die: rpi-lgpio's pins are exclusive, and a PWM thread would restart the pump.
    if os.getppid() == control_pid:
        with suppress(ProcessLookupError):
            os.kill(control_pid, signal.SIGKILL)
    deadline_s = time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline_s:
        dead = os.getppid() != control_pid
        if outputs_off(gpio, pins) and dead:
            return True
        time.sleep(_RETRY_S)
    return False


def _watch(gpio: ModuleType, control_pid: int, pins: list[int]) -> str | None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # systemd signals every process of a service.
    os.write(sys.stdout.fileno(), READY)
    lapse = _wait_for_lapse()
    if lapse is None:
        outputs_off(gpio, pins)  # Driven low is safer than the floating that cleanup() leaves.
        return None
    if _take_over(gpio, control_pid, pins):
        outcome = "The guardian has stopped it, turned the pump off and opened the valve."
    else:
        outcome = "The guardian could not take its pins. Take the cuff off and cut the power."
    return f"The control process {lapse} with the pump on or the valve shut. {outcome}"


def main(command: str, *arguments: str) -> str | None:
    """Gives what to say on standard error, which may block or be gone, so it comes last."""
    gpio = importlib.import_module("RPi.GPIO")
    numbers = [int(argument) for argument in arguments]
    if command == "watch":
        return _watch(gpio, numbers[0], numbers[1:])
    if not outputs_off(gpio, numbers):
        return f"Cannot drive GPIO {numbers} low. Check that no other program has these pins."
    return None


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
