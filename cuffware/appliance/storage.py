"""Stores the readings that the diary could not take at the time, as on a full disk."""

from threading import Thread

from cuffware.appliance.server import Server
from cuffware.diary.backlog import Backlog
from firmware.control.cycle import Frame

_RETRY_EVERY_S = 10.0  # a guess at how long someone who has made room will wait to see it work


class Storage:
    """It takes turns as a front end does. A disk may be slow, so another thread does the work."""

    def __init__(self, server: Server, backlog: Backlog) -> None:
        self._server, self._backlog = server, backlog
        self._due_s = 0.0
        self._attempt = Thread()

    def exchange(self, frame: Frame | None, real_s: float) -> None:
        if real_s < self._due_s or self._server.session.busy:
            return
        self._due_s = real_s + _RETRY_EVERY_S
        if self._backlog.pending and not self._attempt.is_alive():
            self._attempt = Thread(target=self._backlog.catch_up, name="diary", daemon=True)
            self._attempt.start()

    def close(self) -> None:
        """The last chance, for what waits is in memory alone."""
        if self._backlog.waiting:
            self._backlog.catch_up()
        if lost := len(self._backlog.waiting):
            self._server.warn(f"Readings that were never stored: {lost}. {self._backlog.problem}")
