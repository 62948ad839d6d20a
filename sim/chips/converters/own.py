"""A user's own model of their chip, which the board file names beside their driver."""

from dataclasses import dataclass
from typing import Any

from hal.errors import BoardError
from hal.pi.converters.own import OwnSensor, build
from sim.world import World

_BANDWIDTH_HZ = 200.0  # a digital sensor, with no filter before it
_NOISE_MMHG = 0.03


def fit(sensor: OwnSensor, world: World) -> "_OwnChip":
    if sensor.simulated_chip is None:
        raise BoardError(
            "The simulator has no model of the chip that sensor.driver talks to. Name one in "
            "sensor.simulated_chip (see docs/boards.md), or simulate another board."
        )
    chip = build("sensor.simulated_chip", sensor.simulated_chip, _Diaphragm(world).read_mmhg, world)
    return _OwnChip(chip)


@dataclass(slots=True)
class _Diaphragm:
    world: World
    last_mmhg: float = 0.0

    def read_mmhg(self) -> float:
        if not self.world.damage.frozen:
            noise_mmhg = self.world.random.gauss(0, _NOISE_MMHG)
            self.last_mmhg = self.world.sensed_mmhg(_BANDWIDTH_HZ) + noise_mmhg
        return self.last_mmhg


@dataclass(frozen=True, slots=True)
class _OwnChip:
    """It takes whatever mode and clock the board gives."""

    model: Any
    modes: tuple[int, ...] = (0, 1, 2, 3)
    max_clock_hz: int = 10_000_000

    def exchange(self, frame: bytes) -> bytes:
        return bytes(self.model.exchange(frame))

    def write(self, data: bytes, /) -> None:
        self.model.write(data)

    def read(self, count: int, /) -> bytes:
        return bytes(self.model.read(count))
