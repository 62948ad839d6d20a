"""A stand-in for an I²C bus with one sensor on it, and perhaps the panel's display."""

import errno
import os
from typing import Protocol

from hal.buses import DISPLAY_TRANSFER_S, i2c_transfer_s
from sim.world import World


class I2cChip(Protocol):
    def write(self, data: bytes, /) -> None: ...

    def read(self, count: int, /) -> bytes: ...


class I2cBus:
    """If it is `shared`, the display never stops writing, and the sensor waits for each turn."""

    def __init__(self, chip: I2cChip, address: int, world: World, *, shared: bool = False) -> None:
        self._chip = chip
        self._address = address
        self._world = world
        self._shared = shared

    def transfer(self, address: int, write: bytes, read: int, /) -> bytes:
        world = self._world
        if self._shared:
            waited_s = world.random.uniform(0, DISPLAY_TRANSFER_S)
            world.sleep_until(world.now_s() + waited_s + i2c_transfer_s(len(write) + read))
        if address != self._address or world.damage.unplugged:
            raise OSError(errno.EIO, os.strerror(errno.EIO))  # Nothing acknowledges.
        if write:
            self._chip.write(write)
        return self._chip.read(read) if read else b""
