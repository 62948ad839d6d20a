"""Sample timing against the wall clock, and memory, with five pages open and the panel on."""

import os
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass, replace
from multiprocessing import get_context
from multiprocessing.connection import Connection

from benchmarks.memory import family_mb
from cuffware.appliance.assembly import assemble
from cuffware.appliance.server import FinishedCycle, Server
from cuffware.cuff.backend import Backend, Scene
from cuffware.cuff.monitor import Monitor
from cuffware.diary.backlog import Backlog
from firmware.control.sampler import Sampler, Timing
from hal.board import load_board
from hal.front_ends import Panel
from sim.patient import Patient
from sim.rig import open_rig
from sim.world import World
from tests.cuffware.appliance.visitor import request, visit

PAGES = 5

_SETTLING_S = 3.0


class _WallClock:
    """Real time, which the world then catches up with."""

    def __init__(self, world: World) -> None:
        self._world, self._origin_s = world, time.monotonic()

    def now_s(self) -> float:
        return time.monotonic() - self._origin_s

    def sleep_until(self, deadline_s: float) -> None:
        self._world.sleep_until(deadline_s)
        time.sleep(max(deadline_s - self.now_s(), 0))


def bare_loop(seconds: float) -> Timing:
    board = load_board("sim")
    world = World(board, None, seed=1)
    with open_rig(board, world) as rig:
        sampler = Sampler(replace(rig, clock=_WallClock(world)))
        while sampler.next()[0] < seconds:
            pass
    return sampler.timing()


@dataclass(frozen=True)
class Served:
    timing: Timing
    duration_s: float
    measuring_mb: tuple[float, float]
    """The most that all the device's processes held together, in both ways of counting."""
    drawing_mb: tuple[float, float]
    """The same, while the page drew that reading's figure."""


def measurement() -> Served:
    """The device has processes of its own. This one plays the pages, as phones would."""
    ours, theirs = get_context("spawn").Pipe()
    device = get_context("spawn").Process(target=_serve, args=(theirs,))
    device.start()
    try:
        with ThreadPoolExecutor(1) as phones:
            memory_mb = phones.submit(_play_the_pages, ours.recv(), device.pid).result()
        return Served(*ours.recv(), *memory_mb)
    finally:
        device.terminate()
        device.join()


def _play_the_pages(url: str, pid: int) -> tuple[tuple[float, float], ...]:
    # Phones have processors of their own, so this thread and its kin take only idle time.
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    with ExitStack() as held, ThreadPoolExecutor(PAGES) as threads:
        pages = [held.enter_context(visit(url)) for _ in range(PAGES)]
        watching = [threads.submit(page.watch_until, lambda now: now["result"]) for page in pages]
        time.sleep(_SETTLING_S)
        pages[0].command("start", mode="inflation", user="Ann")
        measuring_mb = _most_mb(pid, watching)
        drawing = threads.submit(request, url, "/api/figure", {"number": 1})
        drawing_mb = _most_mb(pid, [drawing])
        assert drawing.result()[0] == 200
    return measuring_mb, drawing_mb


def _most_mb(pid: int, work: list[Future]) -> tuple[float, float]:
    most_mb = 0.0, 0.0
    while wait(work, timeout=0.1).not_done:
        most_mb = max(most_mb, family_mb(pid))
    return most_mb


def _serve(parent: Connection) -> None:
    board = load_board("sim").model_copy(update={"panel": Panel()})
    world, backlog = World(board, Patient(), seed=1), Backlog()

    def publish(finished: FinishedCycle) -> None:
        backlog.keep(finished.result, finished.user)
        assert finished.result.trusted
        parent.send((finished.result.timing, finished.result.duration_s))

    with open_rig(board, world) as rig, ExitStack() as held:
        monitor = Monitor(Backend(replace(rig, clock=_WallClock(world)), world, 1))
        server = Server(monitor, publish, print)
        made = assemble(server, held, Scene(), port="pty", web="127.0.0.1:0", backlog=backlog)
        parent.send(made.addresses[-1])
        server.run(made.front_ends)
