"""Proves the guardian: a process of its own shuts the valve and hangs, and must be killed.

It gives no heartbeat and never runs the pump, so nothing moves on a rig with a cut-off.
"""

import signal
import subprocess
import sys
import time

from hal.board import Board
from hal.pi.access import import_gpio, open_bus, probe_pins
from hal.pi.system import Finding
from hal.pi.watchers import start_guardian
from hal.wiring import Pins

_HANG_S = 3.0  # ten times the guardian's patience, for a busy Pi
_RISK = "After a crash, only a cut-off would then stop the pump."


def try_guardian(board: Board) -> Finding:
    """Call it once `diagnose` has found nothing wrong."""
    pins, sensor = board.wiring()
    gpio = import_gpio()
    with open_bus(sensor):  # which keeps every other program off the rig
        probe_pins(gpio, pins)
        for gate in (pins.pump, pins.valve):
            gpio.cleanup(gate)
        # This returns only when the guardian has gone too, for it shares the pipe.
        command = sys.executable, "-P", "-m", __name__, pins.model_dump_json()
        hung = subprocess.run(command, capture_output=True, text=True, check=False)
        gpio.setup(pins.valve, gpio.OUT)
        left_high = gpio.input(pins.valve)
        probe_pins(gpio, pins)
    if hung.returncode != -signal.SIGKILL:
        seen = "".join(hung.stderr.splitlines()[-1:]) or f"It let a process hang for {_HANG_S:g} s."
        return Finding("guardian", False, f"{seen} {_RISK}")
    if left_high:
        return Finding("guardian", False, f"It could not drive the valve's pin low. {_RISK}")
    return Finding("guardian", True, "It ended a process that hung, and opened the valve.")


def _hang(pins: Pins) -> None:
    gpio = import_gpio()
    with start_guardian(pins) as tell:
        probe_pins(gpio, pins)
        tell(True)
        try:
            gpio.output(pins.valve, 1)
            time.sleep(_HANG_S)
        finally:
            gpio.output(pins.valve, 0)
            tell(False)


if __name__ == "__main__":
    _hang(Pins.model_validate_json(sys.argv[1]))
