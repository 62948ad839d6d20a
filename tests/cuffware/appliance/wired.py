"""The page and the panel with no processes: commands go straight in, and statuses come out."""

import json
from contextlib import contextmanager
from functools import cache

from cuffware.appliance.screens import Screens
from cuffware.cuff.backend import Scene
from cuffware.diary.backlog import Backlog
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
        self.page, self.panel, self.backlog = Line(), Line(), Backlog()
        self.screens = Screens(self.server, self.page, self.panel, self.backlog, Scene())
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


@cache
def moments():
    """The status at each kind of moment that a wearer can meet."""
    with household() as home:
        seen = {"ready": home.page.now}
        home.start()
        seen["pumping"], seen["reading"] = home.watch_until(pumped), home.watch_until(finished)
        for name, patient in (("doubted", "atrial-fibrillation"), ("very-high", "200/120")):
            home.command("patient", name=patient)
            home.start()
            seen[name] = home.watch_until(finished)
        home.command("click")
        seen["stopped"] = home.watch_until(lambda now: now["wait_s"])
        home.stay_silent(16)
        for name, fault in (("fault", "cuff-off"), ("trapped", "valve-stuck-closed")):
            home.command("mend")
            home.command("fault", name=fault)
            home.start()
            seen[name] = home.watch_until(finished)
    return seen
