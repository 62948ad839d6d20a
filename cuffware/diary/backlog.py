"""Storing readings as they are taken, and holding on to those that the diary cannot take yet."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from threading import Lock
from typing import TYPE_CHECKING

from cuffware.diary import clock
from cuffware.diary.entry import parse_user
from cuffware.diary.store import Diary
from cuffware.errors import InputError

if TYPE_CHECKING:  # It brings scipy.
    from cuffware.results import Measurement

_MOST_RECORDINGS = 20  # Those of later readings are let go, so that memory does not fill as well.


class Backlog:
    """Nothing here raises, for nothing may cost the user the reading on screen.

    Its calls wait for the disk. Any thread may make them.
    """

    def __init__(self) -> None:
        self.problem: str | None = None
        """Why readings are waiting, or None if none is."""
        self._waiting: deque[tuple[Measurement, str, clock.Stamp]] = deque()
        self._undated = True  # An earlier run in this boot may have left some.
        self._busy = Lock()

    @property
    def waiting(self) -> list[str]:
        """The `uuid` of each measurement that is not stored yet."""
        return [measurement.uuid for measurement, *_ in self._waiting.copy()]

    @property
    def pending(self) -> bool:
        """Whether `catch_up` may have anything to do."""
        return bool(self._waiting) or self._undated

    def keep(self, measurement: Measurement, user: str | None = None) -> str | None:
        """Store a measurement that has just been taken. A failure comes back in words."""
        try:
            if len(self._waiting) >= _MOST_RECORDINGS:
                measurement = replace(measurement, recording=None)
            self._waiting.append((measurement, parse_user(user), clock.stamp()))
        except InputError as error:
            return f"The reading was not stored. {error}"
        self.catch_up()
        return self.problem and f"The reading was not stored. {self.problem}"

    def catch_up(self) -> bool:
        """Store what waits, as of when it was taken, and date what can now be dated.

        Says whether the diary changed.
        """
        changed = False
        with self._busy:
            try:
                with Diary() as diary:
                    changed = bool(diary._corrected)
                    while self._waiting:
                        measurement, user, stamp = self._waiting[0]
                        diary._add(measurement, measurement.uuid, user, stamp)
                        self._waiting.popleft()
                        changed = True
                    self._undated = diary.now() is None
                self.problem = None
            except Exception as error:
                self.problem = (str(error) or repr(error)) if self._waiting else None
        return changed


def keep(measurement: Measurement, user: str | None = None) -> str | None:
    """Store a measurement in the user's own diary, unless it is there already.

    Never raises: a failure comes back in words.
    """
    return Backlog().keep(measurement, user)
