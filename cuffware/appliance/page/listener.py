"""The page's listening socket. The firmware holds it, so it outlasts the process that serves."""

import ipaddress
import socket

from hal.errors import HardwareError
from hal.front_ends import split_address


class Listener:
    def __init__(self, address: str) -> None:
        self._address = address
        self._host, self._port = split_address(address)
        self._socket: socket.socket | None = None

    def launch(self) -> tuple[list[str], list[int]]:
        descriptor = self._bound().fileno()
        return [str(descriptor), self._host], [descriptor]

    def url(self) -> str:
        """Raises HardwareError."""
        bound, port = self._bound().getsockname()[:2]
        host = f"[{self._host}]" if ":" in self._host else self._host
        if ipaddress.ip_address(bound).is_unspecified:
            host = f"{socket.gethostname().partition('.')[0]}.local"
        return f"http://{host}:{port}/"

    def close(self) -> None:
        if self._socket:
            self._socket.close()

    def _bound(self) -> socket.socket:
        family = socket.AF_INET6 if ":" in self._host else socket.AF_INET
        try:
            self._socket = self._socket or socket.create_server(
                (self._host, self._port), family=family
            )
        except OSError as error:
            cause = str(error.strerror).partition(" (while")[0]
            raise HardwareError(
                f"The page cannot listen on {self._address}: {cause}. Give this computer's own "
                "address and a free port."
            ) from error
        return self._socket
