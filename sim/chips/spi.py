"""A stand-in for spidev.SpiDev (3.8), with its rules and traps, on a bus with one chip."""

import errno
import os
from collections.abc import Sequence
from typing import Protocol

from sim.world import World

_DEFAULT_CLOCK_HZ = 125_000_000
_MAX_FRAME_BYTES = 4096


class SpiChip(Protocol):
    modes: tuple[int, ...]
    max_clock_hz: int

    def exchange(self, frame: bytes) -> bytes:
        """What it shifts out during one chip-select frame, byte for byte."""


class SpiDev:
    """SPI has no acknowledge: a chip that is absent, or clocked wrongly, raises nothing."""

    def __init__(self, chip: SpiChip, chip_select: int, world: World) -> None:
        self._chip = chip
        self._chip_select = chip_select
        self._world = world
        # An undriven line rests low, rests high or picks up noise, according to the rig.
        self._resting_byte = world.random.choice((0x00, 0xFF, None))
        self._opened: int | None = None
        self._mode = 0
        self._clock_hz = _DEFAULT_CLOCK_HZ

    def open(self, bus: int, chip_select: int, /) -> None:
        if bus != 0 or chip_select not in (0, 1):
            raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
        self._opened = chip_select

    def close(self) -> None:
        self._opened = None

    @property
    def mode(self) -> int:
        return self._mode

    @mode.setter
    def mode(self, mode: int) -> None:
        if mode not in range(4):
            raise TypeError("The mode attribute must be an integer between 0 and 3")
        self._check_open()
        self._mode = mode

    @property
    def max_speed_hz(self) -> int:
        return self._clock_hz

    @max_speed_hz.setter
    def max_speed_hz(self, clock_hz: int) -> None:
        if not isinstance(clock_hz, int):
            raise TypeError("The max_speed_hz attribute must be an integer")
        self._check_open()
        self._clock_hz = clock_hz

    def xfer2(self, values: Sequence[int], /) -> Sequence[int]:
        if not values:
            raise TypeError("Empty argument list provided")
        if len(values) > _MAX_FRAME_BYTES:
            raise OverflowError(f"Argument list size exceeds {_MAX_FRAME_BYTES} bytes")
        self._check_open()
        if isinstance(values, bytes):
            return list(self._exchange(values))
        reply = self._exchange(bytes(value & 0xFF for value in values))
        if isinstance(values, list):
            values[:] = reply  # So a list that is used again sends the last reply.
            return values
        return tuple(reply)

    def _exchange(self, frame: bytes) -> bytes:
        chip, world = self._chip, self._world
        if self._opened != self._chip_select or world.damage.unplugged:
            if self._resting_byte is not None:
                return bytes([self._resting_byte]) * len(frame)
        elif self._mode in chip.modes and self._clock_hz <= chip.max_clock_hz:
            return chip.exchange(frame)
        return world.random.randbytes(len(frame))

    def _check_open(self) -> None:
        if self._opened is None:
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
