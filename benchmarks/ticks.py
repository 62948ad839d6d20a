"""The control loop's own work, and its timing in real time."""

import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from firmware.control.cycle import Plan
from firmware.control.loop import Loop
from firmware.mode import Mode
from hal.board import load_board
from hal.interfaces import Rig
from sim.population import random_patient
from sim.rig import open_rig
from sim.world import World

_REPLAYS = 5


def work_us(seed: int, mode: Mode) -> np.ndarray:
    """Each tick's time, with the samples replayed so that no simulator is counted.

    A replay repeats exactly, so the least of several is a tick's cost without interruptions.
    """
    board, samples_mmhg = load_board("sim"), []
    with open_rig(board, World(board, random_patient(seed), seed=seed)) as rig:

        def read_mmhg() -> float:
            samples_mmhg.append(rig.pressure.read_mmhg())
            return samples_mmhg[-1]

        _timed_cycle(replace(rig, pressure=SimpleNamespace(read_mmhg=read_mmhg)), mode)
    return np.min([_timed_cycle(_replay(rig, samples_mmhg), mode) for _ in range(_REPLAYS)], axis=0)


class _Inert:
    time_s = 0.0

    def now_s(self) -> float:
        return self.time_s

    def sleep_until(self, deadline_s: float) -> None:
        self.time_s = deadline_s

    def nothing(self, _: float = 0.0) -> float:
        return 0.0

    drive = open = close = renew = is_pressed = read_mv = nothing


def _replay(rig: Rig, samples_mmhg: list[float]) -> Rig:
    inert, sensor = _Inert(), SimpleNamespace(read_mmhg=iter(samples_mmhg).__next__)
    return Rig(rig.board, inert, inert, sensor, inert, inert, inert, inert)


def _timed_cycle(rig: Rig, mode: Mode) -> np.ndarray:
    loop, ends_ns = Loop(rig), []
    loop.start(Plan(mode))
    ends_ns.append(time.perf_counter_ns())
    while loop.busy:
        loop.tick()
        ends_ns.append(time.perf_counter_ns())
    return np.diff(ends_ns) / 1000
