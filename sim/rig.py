"""The fast backend: the HAL's interfaces wired straight to the world, with no chips between."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hal.board import Board
from hal.errors import SensorError
from hal.interfaces import Rig
from sim.world import World

# As for a 12-bit converter that averages eight readings of a 50 kPa sensor.
_BANDWIDTH_HZ = 10.0
_NOISE_MMHG = 0.03
_RESOLUTION_MMHG = 0.0125
_ECG_NOISE_MV = 0.01
_DRAWS = 1000  # at a time, which costs a tenth of drawing each alone


class _Devices:
    """Pump, valve, pressure sensor, ECG and button in one."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._last_mmhg = 0.0
        self._noise_mmhg, self._noise_mv = _noise(world, _NOISE_MMHG), _noise(world, _ECG_NOISE_MV)

    def drive(self, duty: float) -> None:
        self._world.pump_duty = duty

    def open(self) -> None:
        self._world.valve_duty = 0.0

    def close(self) -> None:
        self._world.valve_duty = 1.0

    def throttle(self, duty: float) -> None:
        self._world.valve_duty = duty

    def read_mmhg(self) -> float:
        world = self._world
        if world.damage.unplugged:
            raise SensorError("The pressure sensor does not answer. Check its wiring.")
        if world.damage.nan:
            return math.nan
        if world.damage.frozen:
            return self._last_mmhg
        self._last_mmhg = _converted(world.sensed_mmhg(_BANDWIDTH_HZ) + next(self._noise_mmhg))
        return self._last_mmhg

    def read_mv(self) -> float:
        return self._world.ecg_mv() + next(self._noise_mv)

    def is_pressed(self) -> bool:
        return self._world.button_down


class _GuardSensor:
    def __init__(self, world: World) -> None:
        self._world, self._noise_mmhg = world, _noise(world, _NOISE_MMHG)

    def read_mmhg(self) -> float:
        sensed_mmhg = self._world.sensed_mmhg(_BANDWIDTH_HZ, guard=True)
        return _converted(sensed_mmhg + next(self._noise_mmhg))


def _noise(world: World, sd: float) -> Iterator[float]:
    random = np.random.default_rng(world.random.getrandbits(64))
    while True:
        yield from random.normal(0, sd, _DRAWS).tolist()


def _converted(mmhg: float) -> float:
    return math.floor(mmhg / _RESOLUTION_MMHG + 0.5) * _RESOLUTION_MMHG


@contextmanager
def open_rig(board: Board, world: World) -> Iterator[Rig]:
    devices = _Devices(world)
    rig = Rig(
        board,
        devices,
        devices,
        devices,
        devices,
        clock=world,
        lease=world,
        ecg=devices,
        guard=_GuardSensor(world) if board.guard else None,
        memory=world,
        report_alive=world.report_alive,
    )
    try:
        yield rig
    finally:
        rig.let_go()
