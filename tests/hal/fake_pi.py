"""A Pi for real processes: its pins live in a file, so they outlast whatever set them.

    with FakePi(tmp_path) as pi:
        process = pi.start("cuffware", "measure", "--board", "pi-mcp3208")
        pi.wait_until_pumping()
        process.send_signal(signal.SIGTERM)
        pi.wait_until_vented()

What it starts can import RPi.GPIO and spidev, and finds a simulated arm behind them in real time.
A busy computer can pause a process for longer than the firmware allows. So their clock leaves
such pauses out, and `silence_s` can make the guardian more patient.
"""

import mmap
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

from hal.board import load_board
from hal.pi import guardian
from sim.chips import gpio
from sim.chips.header import PIN_COUNT, Header
from sim.chips.rig import fit_chip, wire_pins
from sim.chips.spi import SpiDev
from sim.patient import Patient
from sim.world import World

LIBRARIES = ("RpiGpio", "RpiLgpio")
PATIENCE_S = 30
_PWM_PERIOD_S = 0.005
_LONGEST_PAUSE_S = 0.02


class FakePi:
    def __init__(self, folder, library="RpiGpio", board="pi-mcp3208", silence_s=guardian.SILENCE_S):
        self.folder = folder / "fake-pi"
        self.pins, _ = load_board(board).wiring()
        self._processes = []
        (self.folder / "RPi").mkdir(parents=True)
        (self.folder / "pins").write_bytes(bytes(2 * PIN_COUNT))
        (self.folder / "RPi/__init__.py").write_text(
            f"import sys\nfrom {__name__} import forgive_pauses, gpio_module\n"
            f"forgive_pauses({silence_s})\n"
            f"GPIO = sys.modules['RPi.GPIO'] = gpio_module({str(self.folder)!r}, {library!r})\n"
        )
        (self.folder / "spidev.py").write_text(
            f"from RPi import GPIO\nfrom {__name__} import RealTimeSpiDev\n"
            f"def SpiDev(): return RealTimeSpiDev(GPIO.header, {str(board)!r})\n"
        )
        self.header = FileHeader(self.folder)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._processes:
            with process:
                process.kill()

    def start(self, program, *arguments, **environment):
        """Run `python` or a script beside it, as a shell would: leading its own process group."""
        path = os.pathsep.join(map(str, (self.folder, Path(__file__).parents[2])))
        process = subprocess.Popen(
            [Path(sys.executable).with_name(program), *map(str, arguments)],
            env=os.environ | {"PYTHONPATH": path} | environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            process_group=0,
        )
        self._processes.append(process)
        return process

    def is_high(self, pin):
        return bool(self.header.mean_level(pin))

    @property
    def vented(self):
        return not self.is_high(self.pins.pump) and not self.is_high(self.pins.valve)

    def wait_until_pumping(self):
        wait_until(lambda: self.is_high(self.pins.pump) and self.is_high(self.pins.valve))

    def wait_until_vented(self):
        wait_until(lambda: self.vented)


def wait_until(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.001)


class FileHeader(Header):
    """The kernel's part is played by file locks, and software PWM by a real thread."""

    def __init__(self, folder):
        super().__init__()
        self.folder = Path(folder)
        with (self.folder / "pins").open("r+b") as file:
            registers = memoryview(mmap.mmap(file.fileno(), 0))
        self.latch, self.is_output = registers[:PIN_COUNT], registers[PIN_COUNT:]
        self._locks = {}

    def claim(self, pin):
        import fcntl

        lock = (self.folder / f"gpio{pin}").open("w")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.close()
            return False
        self._locks[pin] = lock
        return True

    def release(self, pin):
        self._locks.pop(pin).close()

    def run_pwm(self, pin, duty):
        running = pin in self.pwm_duty
        super().run_pwm(pin, duty)
        if not running:
            threading.Thread(target=self._toggle, args=(pin,), daemon=True).start()

    def _toggle(self, pin):
        while (duty := self.pwm_duty.get(pin)) is not None:
            for level, share in ((1, duty), (0, 1 - duty)):
                if share:
                    self.latch[pin] = level
                    time.sleep(share * _PWM_PERIOD_S)
        self.latch[pin] = 0


def forgive_pauses(silence_s):
    if getattr(main := sys.modules["__main__"], "__file__", None) == guardian.__file__:
        main.SILENCE_S = silence_s
        return
    guardian.ANSWER_S = max(guardian.ANSWER_S, silence_s)
    real = time.monotonic
    seen_s = steady_s = real()

    def steady():
        nonlocal seen_s, steady_s
        before_s, seen_s = seen_s, real()
        steady_s += min(seen_s - before_s, _LONGEST_PAUSE_S)
        return steady_s

    time.monotonic = steady


def gpio_module(folder, library):
    module = getattr(gpio, library)(FileHeader(folder))
    module.__spec__ = None
    return module


class RealTimeSpiDev(SpiDev):
    def __init__(self, header, board_name):
        board = load_board(board_name)
        pins, sensor = board.wiring()
        world = World(board, Patient(), seed=0)
        wire_pins(header, pins, world)
        super().__init__(fit_chip(sensor, world), sensor.chip_select, world)
        self._node = (header.folder / "spidev").open("w")
        self._origin_s = time.monotonic()

    def fileno(self):
        return self._node.fileno()

    def close(self):
        self._node.close()
        super().close()

    def xfer2(self, values, /):
        self._world.sleep_until(time.monotonic() - self._origin_s)
        return super().xfer2(values)
