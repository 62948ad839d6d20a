"""When the next reading of a series may begin, for a cuff that is served or one that is not."""

from firmware.control.loop import Loop


class Series:
    """Make it as its first cycle starts. A stop or a trip ends it."""

    def __init__(self, loop: Loop, count: int = 1, every_s: float = 0.0) -> None:
        self._loop, self._left, self._every_s = loop, count - 1, every_s
        self._due_s = loop.now_s + every_s

    @property
    def to_come(self) -> int:
        loop = self._loop
        if self._left and (loop.stops.reason or (loop.status.trip and not loop.busy)):
            self.cancel()
        return self._left

    def cancel(self) -> None:
        self._left = 0

    def take_turn(self) -> bool:
        """Ask at each tick between cycles, and start the next if the answer is yes."""
        if not self.to_come:
            return False
        now_s = self._loop.now_s
        self._loop.stops.expect_more(now_s)
        if now_s < self._due_s or self._loop.rest_left_s():
            return False
        self._left, self._due_s = self._left - 1, now_s + self._every_s
        return True
