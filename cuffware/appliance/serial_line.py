"""The serial line, as a front end of the server."""

from cuffware.appliance.retry import Retry
from cuffware.appliance.server import Server
from firmware.control.cycle import Frame
from firmware.link.port import Port

_REOPEN_EVERY_S = 1.0


class SerialLine:
    def __init__(self, server: Server, port: Port) -> None:
        self._server, self._port = server, port
        self._retry = Retry(port.reopen, server.warn, _REOPEN_EVERY_S)
        self._request = server.session.request
        """The latest that came over this line."""

    def exchange(self, frame: Frame | None, real_s: float) -> None:
        session, port = self._server.session, self._port
        if received := port.read():
            before = session.request
            session.receive(received, real_s)
            if session.request is not before:
                self._request = session.request
        port.write(session.outbox)
        if port.lost:
            session.outbox.clear()
            if session.request is self._request:
                session.lose_host()
            if not self._server.loop.busy and self._retry.is_due(real_s):
                self._retry.attempt(real_s)
