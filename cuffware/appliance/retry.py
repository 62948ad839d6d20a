"""A front end that will not open is tried again and again, and the cuff works meanwhile."""

import math
from collections.abc import Callable

from hal.errors import HardwareError


class Retry:
    """Says each trouble once, however often it recurs."""

    def __init__(self, opening: Callable[[], None], warn: Callable[[str], None], every_s: float):
        self._opening, self._warn, self._every_s = opening, warn, every_s
        self._tried_s = -math.inf
        self._trouble = ""

    def is_due(self, real_s: float) -> bool:
        return real_s - self._tried_s >= self._every_s

    def attempt(self, real_s: float) -> None:
        self._tried_s = real_s
        try:
            self._opening()
        except (HardwareError, OSError) as error:
            self.report(str(error))

    def report(self, trouble: str) -> None:
        if trouble != self._trouble:
            self._trouble = trouble
            self._warn(f"{trouble} The cuff works without it, and keeps trying.")
