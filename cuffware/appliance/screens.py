"""The page and the panel, as one front end of the server. Both get the same status."""

import math
from itertools import count

from pydantic import ValidationError

from cuffware.appliance import commands
from cuffware.appliance.child import Child
from cuffware.appliance.reporter import Reporter
from cuffware.appliance.server import Server
from cuffware.appliance.simulator_bench import SimulatorBench
from cuffware.appliance.status import PAGE
from cuffware.cuff.backend import Scene
from cuffware.diary.backlog import Backlog
from cuffware.errors import InputError
from firmware.control.cycle import Frame
from firmware.endings import StopReason
from firmware.link import messages as m
from firmware.mode import Mode

_STATUS_EVERY_S = 0.1


class Screens:
    def __init__(
        self,
        server: Server,
        page: Child | None,
        panel: Child | None,
        backlog: Backlog | None,
        scene: Scene,
    ) -> None:
        self._server, self._page = server, page
        self._children = [child for child in (page, panel) if child]
        self._reporter = Reporter(server, backlog)
        world = server.monitor.world
        self._bench = SimulatorBench(server.monitor, world, scene) if world and page else None
        self._told_s = -math.inf
        self._starts = count()

    def exchange(self, frame: Frame | None, real_s: float) -> None:
        self._reporter.follow(frame)
        if self._bench:
            self._bench.follow(frame.time_s if frame else None)
        if real_s - self._told_s >= _STATUS_EVERY_S:
            self._told_s = real_s
            self._tell_all()
        for child in self._children:
            for line in child.exchange():
                if child is self._page:
                    self._take_command(child, line, real_s)
            if not child.running:
                self._revive(child, real_s)

    def _tell_all(self) -> None:
        status = self._reporter.status()
        if self._bench:
            status |= {"choices": self._bench.choices, "world": self._bench.seen()}
        for child in self._children:
            child.tell(status)

    def _revive(self, child: Child, real_s: float) -> None:
        if self._bench and child is self._page:
            self._bench.let_go()
        if not self._server.loop.busy:
            child.revive(real_s)

    def _take_command(self, page: Child, line: bytes, real_s: float) -> None:
        try:
            command = commands.PAGE_COMMANDS.validate_json(line)
        except ValidationError:
            return  # The page's process has refused these already.
        try:
            self._obey(command, real_s)
        except InputError as error:
            page.send({"page": command.page, "refused": str(error)})

    def _obey(self, command: commands.PageCommand, real_s: float) -> None:
        session, host = self._server.session, f"{PAGE} {command.page}"
        match command:
            case commands.StartReading():
                mode, number = Mode(command.mode), next(self._starts)
                self._pass_on(m.Start(host=host, id=number, mode=mode, user=command.user), real_s)
            case commands.PlainCommand(type="here"):
                session.hear(host, real_s)
            case commands.PlainCommand(type="stop"):
                session.stop(StopReason.PAGE)
            case commands.PlainCommand(type="acknowledge"):
                self._reporter.acknowledge()
            case commands.PlainCommand(type="clear"):
                self._pass_on(m.Clear(host=host), real_s)
            case commands.PlainCommand():
                if session.request.host == host:
                    session.lose_host()
                if self._bench:
                    self._bench.let_go(command.page)
            case _ if self._bench:
                self._bench.obey(command)
            case _:
                raise InputError("This cuff is real, so it has no simulation to change.")

    def _pass_on(self, command: m.Command, real_s: float) -> None:
        if isinstance(reply := self._server.session.obey(command, real_s), m.Refused):
            raise InputError(reply.reason)
