"""Opens the front ends that the board file and the options ask for."""

import json
from contextlib import ExitStack, closing
from dataclasses import dataclass

from cuffware.appliance.child import Child
from cuffware.appliance.page.listener import Listener
from cuffware.appliance.screens import Screens
from cuffware.appliance.serial_line import SerialLine
from cuffware.appliance.server import FrontEnd, Server
from cuffware.appliance.storage import Storage
from cuffware.cuff.backend import Scene
from cuffware.diary.backlog import Backlog
from firmware.link.port import PTY, Port
from hal.board import DEFAULT_BAUD
from hal.errors import HardwareError


@dataclass(frozen=True, slots=True)
class Assembly:
    front_ends: list[FrontEnd]
    addresses: list[str]
    """Where a host can find them: a new pseudo-terminal, and then the page."""


def assemble(
    server: Server,
    held: ExitStack,
    scene: Scene,
    *,
    port: str | None,
    web: str | None,
    backlog: Backlog | None,
) -> Assembly:
    """What an option names must open. What the board names is retried until it does."""
    board, made = server.monitor.board, Assembly([], [])
    if device := port or (board.serial and board.serial.port):
        baud = board.serial.baud if board.serial else DEFAULT_BAUD
        line = held.enter_context(closing(Port(device, baud, needed=bool(port))))
        made.front_ends.append(SerialLine(server, line))
        made.addresses.extend([line.name] if device == PTY else [])

    page = panel = None
    if address := web or (board.web and board.web.address):
        listener = held.enter_context(closing(Listener(address)))
        page = held.enter_context(closing(Child("page", listener.launch, server.warn)))
        try:
            made.addresses.append(listener.url())
        except HardwareError:
            if web:
                raise
    if board.panel:
        settings = json.dumps({**dict(board.panel), "simulated": server.monitor.world is not None})
        panel = held.enter_context(closing(Child("panel", lambda: ([settings], []), server.warn)))
    if page or panel:
        made.front_ends.append(Screens(server, page, panel, backlog, scene))
    if backlog:
        made.front_ends.append(held.enter_context(closing(Storage(server, backlog))))
    return made
