"""The page with no firmware, which starts in a third of the time and shows what it is told."""

import json
from contextlib import closing, contextmanager

from cuffware.appliance.child import Child
from cuffware.appliance.page.listener import Listener
from tests.cuffware.appliance.wired import moments
from tests.hal.fake_pi import wait_until


class Stage:
    """The page's real process and a real diary, with the test in the firmware's place."""

    def __init__(self, child, url):
        self.url, self._child = url, child
        self._commands = []

    def show(self, moment, **changes):
        """As a real cuff would, which has no bench."""
        status = {k: v for k, v in moments()[moment].items() if k not in ("world", "choices")}
        self._child.tell(status | changes)
        self.commands()

    def commands(self):
        """The type of each since the test began, but for the pages' comings and goings."""
        self._commands += [json.loads(line)["type"] for line in self._child.exchange()]
        return [each for each in self._commands if each not in ("here", "gone")]

    def reset(self):
        self.show("ready")
        self._commands.clear()


@contextmanager
def staged(host="127.0.0.1"):
    """Its `url` is on loopback, wherever else it listens."""
    with (
        closing(Listener(f"{host}:0")) as listener,
        closing(Child("page", listener.launch, print)) as child,
    ):
        stage = Stage(child, f"http://127.0.0.1:{listener.url().rpartition(':')[2]}")
        wait_until(lambda: child.revive(0.0) or child.running)
        stage.reset()
        yield stage
