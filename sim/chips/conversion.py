"""What the models of converters share."""

import math

from sim.world import World


def quantised(steps: float, lowest: int, highest: int) -> int:
    code = round(steps)
    return lowest if code < lowest else highest if code > highest else code


class Conversion:
    """A result that takes time. Until it is done, the buffer holds the one before."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._buffer = self._next = 0
        self._done_s = -math.inf

    @property
    def busy(self) -> bool:
        return self._world.now_s() < self._done_s

    def begin(self, code: int, duration_s: float, *, may_freeze: bool = True) -> None:
        frozen = may_freeze and self._world.damage.frozen
        self._buffer = self.result()
        self._next = self._buffer if frozen else code
        self._done_s = self._world.now_s() + duration_s

    def result(self) -> int:
        return self._buffer if self.busy else self._next
