"""A limit on how often something may be asked."""

import time


class RateLimit:
    def __init__(self, per_s: float, at_once: float) -> None:
        self._per_s, self._at_once = per_s, at_once
        self._left, self._counted_s = at_once, time.monotonic()

    def spend(self) -> bool:
        now_s = time.monotonic()
        earned = (now_s - self._counted_s) * self._per_s
        self._left, self._counted_s = min(self._left + earned, self._at_once), now_s
        allowed = self._left >= 1
        self._left -= allowed
        return allowed
