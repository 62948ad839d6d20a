"""Wires a board's pins and converter to the world, and opens the real drivers on them."""

import importlib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from hal.board import Board
from hal.interfaces import PressureSensor, Rig
from hal.pi.drivers import open_drivers
from hal.sensor import I2cSensor, Sensor, SpiSensor
from hal.wiring import Pins
from sim.chips.gpio import RpiGpio
from sim.chips.header import Header
from sim.chips.i2c import I2cBus
from sim.chips.spi import SpiDev
from sim.world import World


@contextmanager
def open_rig(board: Board, world: World, *, library: type[RpiGpio] = RpiGpio) -> Iterator[Rig]:
    pins, _ = board.wiring()
    header = Header()
    wire_pins(header, pins, world)

    def guardian(outputs_on: bool) -> None:
        world.report_alive()

    with open_drivers(board, library(header), wire_bus(board, world), world, guardian) as rig:
        yield replace(rig, pressure=_CanTurnNan(rig.pressure, world), memory=world)


def wire_pins(header: Header, pins: Pins, world: World) -> None:
    def pump(level: float) -> None:
        world.pump_duty = level

    def valve(level: float) -> None:
        world.valve_duty = level

    header.loads.update({pins.pump: pump, pins.valve: valve})
    header.switches[pins.button] = lambda: world.button_down
    if pins.heartbeat is not None:
        header.loads[pins.heartbeat] = lambda level: world.renew()


def wire_bus(board: Board, world: World) -> SpiDev | I2cBus:
    """The sensor's bus, open and with its chip on it."""
    _, sensor = board.wiring()
    if isinstance(sensor, I2cSensor):
        return I2cBus(fit_chip(sensor, world), sensor.address, world, shared=board.has_display)
    assert isinstance(sensor, SpiSensor)
    spi = SpiDev(fit_chip(sensor, world), sensor.chip_select, world)
    spi.open(0, sensor.chip_select)
    return spi


def fit_chip(sensor: Sensor, world: World) -> Any:
    """An SpiChip or an I2cChip, from the file of the same name as its driver's."""
    name = type(sensor).__module__.rpartition(".")[2]
    return importlib.import_module(f"sim.chips.converters.{name}").fit(sensor, world)


@dataclass(frozen=True, slots=True)
class _CanTurnNan:
    """No chip can send NaN. Only arithmetic makes one, so it enters after the driver's."""

    sensor: PressureSensor
    world: World

    def read_mmhg(self) -> float:
        mmhg = self.sensor.read_mmhg()
        return math.nan if self.world.damage.nan else mmhg
