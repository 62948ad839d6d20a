"""For converters that take milliseconds: each tick fetches one result and starts the next."""

import math
from typing import Protocol

from hal.devices import Clock

_STALE_S = 0.05  # a result left this long no longer says what the pressure is now


class SlowConverter(Protocol):
    @property
    def conversion_s(self) -> float: ...

    def start(self) -> None: ...

    def fetch_mmhg(self) -> float: ...


class PipelinedPressure:
    """It waits for a conversion only after a pause or an error, when it has nothing recent."""

    def __init__(self, converter: SlowConverter, clock: Clock) -> None:
        self._converter = converter
        self._clock = clock
        self._ready_s = -math.inf
        self._latest_mmhg: float | None = None

    def read_mmhg(self) -> float:
        overdue_s = self._clock.now_s() - self._ready_s
        if overdue_s < 0 and self._latest_mmhg is not None:
            return self._latest_mmhg  # An early tick must not restart the conversion.
        self._latest_mmhg = None
        if overdue_s > _STALE_S:
            self._start()
        if not 0 <= overdue_s <= _STALE_S:
            self._clock.sleep_until(self._ready_s)
        try:
            self._latest_mmhg = self._converter.fetch_mmhg()
        finally:
            self._start()
        return self._latest_mmhg

    def _start(self) -> None:
        self._ready_s = -math.inf  # If the chip misses this, its old result must not pass for new.
        self._converter.start()
        self._ready_s = self._clock.now_s() + self._converter.conversion_s
