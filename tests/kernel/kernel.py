"""The other half of syscalls.c: a Pi's pins, buses and clock, wired to the simulated cuff.

    with Kernel(tmp_path, library, "pi-guarded") as pi:
        process = pi.start("cuffware", "measure", "--board", "pi-guarded")
        pi.run_until(lambda: pi.pumping)

The first program started lives on our clock, which moves only while its main thread and lgpio's
PWM thread are both asleep. So it is never late, however busy this computer is, and the test
says nothing about timing on a Pi. Nothing is answered except during `run_until`.
"""

import mmap
import os
import selectors
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path

from hal.board import load_board
from sim.chips.header import Header
from sim.chips.rig import wire_bus, wire_pins
from sim.patient import Patient
from sim.world import World

PATIENCE_S = 300

_REQUEST, _INTEGER = struct.Struct("3q"), struct.Struct("q")
_IDLE_NS = 2_000_000
# Far ahead of the real clock, by which Python's locks would otherwise time out at once.
_HEAD_START_NS = 10**15
_FILES = {
    "dev/gpiochip0": b"",
    "dev/spidev0.0": b"",
    "dev/i2c-1": b"",
    "proc/device-tree/model": b"Raspberry Pi 4 Model B Rev 1.4\0",
    "proc/device-tree/system/linux,revision": bytes.fromhex("00c03114"),
    "sys/bus/i2c/devices/i2c-1/of_node/clock-frequency": (400_000).to_bytes(4),
    "clock": bytes(_INTEGER.size),
}


class Gate:
    """A MOSFET's load, which feels the mean of its pin over one period of PWM."""

    def __init__(self, load, pwm_hz):
        self.edges = 0
        self._load = load
        self._period_ns = round(1e9 / pwm_hz)
        self._levels = deque([(0, 0)])

    def switch(self, now_ns, level):
        self.edges += 1
        self._levels.append((now_ns, level))

    def drive_load(self, now_ns):
        levels, from_ns, high_ns = self._levels, now_ns - self._period_ns, 0
        while len(levels) > 1 and levels[1][0] <= from_ns:
            levels.popleft()
        for since_ns, level in reversed(levels):
            high_ns += level * (now_ns - max(since_ns, from_ns))
            now_ns = since_ns
        self._load(high_ns / self._period_ns)


class Kernel:
    def __init__(self, folder, library, board):
        self.folder = folder
        self.root = (folder / "pi").resolve()
        for name, content in _FILES.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_bytes(content)
        self.board = load_board(board)
        self.pins = self.board.pins
        self.world = World(self.board, Patient(), seed=1)
        self.header = Header()
        """As on a stock Pi kernel, a pin keeps its level when its owner dies."""
        wire_pins(self.header, self.pins, self.world)
        air = self.board.pneumatics
        self.pump = self._gate(self.pins.pump, air.pump_pwm_hz)
        self.valve = self._gate(self.pins.valve, air.valve_pwm_hz)
        self._bus = wire_bus(self.board, self.world)
        self._library = library
        self._origin_ns = self._now_ns = time.monotonic_ns() + _HEAD_START_NS
        self._wakes_ns = {}
        """For each thread that ever slept: when it wakes, or None while it runs."""
        self._main_thread = None
        self._time_runs_free = False
        self._processes = []

    def __enter__(self):
        self._held = held = ExitStack()
        # A socket's path must be short, and pytest's folders are not.
        self._address = held.enter_context(tempfile.TemporaryDirectory()) + "/kernel"
        self._server = held.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET))
        self._server.bind(self._address)
        self._server.listen(16)
        self._selector = held.enter_context(selectors.DefaultSelector())
        self._selector.register(self._server, selectors.EVENT_READ)
        with (self.root / "clock").open("r+b") as file:
            self._clock = memoryview(mmap.mmap(file.fileno(), 0)).cast("q")
        self._clock[0] = self._now_ns
        return self

    def __exit__(self, *_):
        for process in self._processes:
            process.kill()
            process.wait()
            process.stdout.close()
        for key in list(self._selector.get_map().values()):
            key.fileobj.close()  # Any guardian that is left ends at its next question.
        self._held.close()

    def start(self, program, *arguments):
        """Run `python`, or a script beside it."""
        preloaded = {"LD_PRELOAD": self._library, "PI_ROOT": self.root, "PI_SOCKET": self._address}
        process = subprocess.Popen(
            [Path(sys.executable).with_name(program), *map(str, arguments)],
            env=os.environ | preloaded | ({} if self._processes else {"PI_CLOCK": "ours"}),
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            process_group=0,
        )
        os.set_blocking(process.stdout.fileno(), False)
        self._processes.append(process)
        return process

    def signal(self, process, name):
        """One that ends or stops the process, which then cannot move the clock."""
        process.send_signal(getattr(signal, name))
        self._time_runs_free = True

    def sit_out_the_guardians_drill(self):
        """`doctor` waits for a child that shuts the valve and hangs, so neither moves the clock."""
        self.run_until(lambda: self.is_high(self.pins.valve))
        self._time_runs_free = True
        self.run_until(lambda: not self.is_high(self.pins.valve))
        self._time_runs_free = False

    def finish(self, process, *, hold_time=False):
        """All that it and its guardian print. With `hold_time`, the first program waits."""
        heard = bytearray()

        def has_ended():
            with suppress(BlockingIOError):
                while news := os.read(process.stdout.fileno(), 1 << 16):
                    heard.extend(news)
                return True
            return False

        self.run_until(has_ended, hold_time=hold_time)
        process.wait()
        return heard.decode()

    def run_until(self, condition, *, hold_time=False):
        """`condition` is asked whenever the main thread sleeps, or nothing is happening."""
        deadline_s, due = time.monotonic() + PATIENCE_S, True
        while not (due and condition()):
            assert time.monotonic() < deadline_s, "it never happened"
            if not hold_time:
                self._wake_the_next()
            ready = self._selector.select(_IDLE_NS / 1e9)
            due = not ready
            for key, _ in ready:
                due |= self._serve(key.fileobj)
            if self._time_runs_free and not ready:
                self._advance(self._now_ns + _IDLE_NS, with_world=True)

    def is_high(self, pin):
        return bool(self.header.mean_level(pin))

    @property
    def pumping(self):
        return self.is_high(self.pins.pump) and self.is_high(self.pins.valve)

    @property
    def gates_are_driven_low(self):
        gates = self.pins.pump, self.pins.valve
        return all(self.header.is_output[pin] and not self.header.latch[pin] for pin in gates)

    def _gate(self, pin, pwm_hz):
        gate = Gate(self.header.loads[pin], pwm_hz)
        self.header.loads[pin] = lambda level: gate.switch(self._now_ns, level)
        return gate

    def _wake_the_next(self):
        wakes_ns = self._wakes_ns
        if self._time_runs_free or self._main_thread not in wakes_ns or None in wakes_ns.values():
            return
        thread = min(wakes_ns, key=wakes_ns.get)
        self._advance(max(wakes_ns[thread], self._now_ns), with_world=thread is self._main_thread)
        wakes_ns[thread] = None
        self._reply(thread, 0)

    def _advance(self, now_ns, *, with_world):
        self._clock[0] = self._now_ns = now_ns
        if with_world:
            self.pump.drive_load(now_ns)
            self.valve.drive_load(now_ns)
            self.world.sleep_until((now_ns - self._origin_ns) / 1e9)

    def _serve(self, peer):
        """Says whether the main thread has gone to sleep."""
        if peer is self._server:
            self._selector.register(peer.accept()[0], selectors.EVENT_READ)
            return False
        try:
            message = peer.recv(256)
        except ConnectionError:
            message = b""
        if not message:
            self._wakes_ns.pop(peer, None)
            self._selector.unregister(peer).fileobj.close()
            return False
        what, a, b = _REQUEST.unpack_from(message)
        if chr(what) == "Z":
            self._wakes_ns[peer] = a
            self._main_thread = peer if b else self._main_thread
            return bool(b)
        try:
            answer = self._answer(chr(what), a, b, message[_REQUEST.size :])
        except OSError as error:
            answer = -error.errno
        self._reply(peer, answer or 0)
        return False

    def _answer(self, what, a, b, data):
        header, bus = self.header, self._bus
        match what:
            case "O":
                header.write(a, b)
                return header.configure(a, output=True)
            case "I":
                return header.configure(a, output=False, pulled_up=bool(b))
            case "W":
                return header.write(a, b)
            case "R":
                return header.read(a)
            case "S":
                bus.mode, bus.max_speed_hz = a, b
                return bytes(bus.xfer2(data))
            case "C":
                return bus.transfer(a, data, b)
        raise AssertionError(what)

    @staticmethod
    def _reply(peer, answer):
        result, data = (len(answer), answer) if isinstance(answer, bytes) else (answer, b"")
        with suppress(ConnectionError):  # It has been killed.
            peer.send(_INTEGER.pack(result) + data)
