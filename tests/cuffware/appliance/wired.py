"""The page and the panel with no processes: commands go straight in, and statuses come out."""

import json
from contextlib import contextmanager

from cuffware.appliance.screens import Screens
from tests.closed_loop import monitoring
from tests.host import Host


class Line:
    """Stands in for a Child."""

    running = True

    def __init__(self):
        self.now, self.trace, self.refusals, self.commands = {}, [], [], []

    def tell(self, status):
        self.now = json.loads(json.dumps(status, allow_nan=False))
        self.trace += self.now["samples"]

    def send(self, message):
        self.refusals.append(message["refused"])

    def exchange(self):
        commands, self.commands = self.commands, []
        return commands


class Household(Host):
    def __init__(self, monitor, world):
        super().__init__(monitor, world)
        self.page, self.panel = Line(), Line()
        self.screens = Screens(self.server, self.page, self.panel, stores=True)
        self.stay_silent(0.2)

    def tick(self):
        self.screens.exchange(self.session.tick(self.loop.now_s), self.loop.now_s)

    def command(self, type, page=1, **keys):
        self.page.commands.append(json.dumps({"type": type, "page": page, **keys}).encode())
        self.stay_silent(0.25)

    def start(self, user="Ann", mode="inflation"):
        self.command("start", user=user, mode=mode)

    def watch_until(self, condition):
        while not condition(self.page.now):
            assert self.loop.now_s < 500
            self.command("here")
        return self.page.now


@contextmanager
def household(**options):
    with monitoring(**options) as rig:
        yield Household(*rig)


def pumped(now):
    return now["cuff_mmhg"] > 60


def finished(now):
    return now["result"] and not now["busy"]
