"""Runs the firmware's loop against the simulator, with the world in reach of the test."""

from contextlib import contextmanager

from cuffware.cuff.backend import Backend
from cuffware.cuff.monitor import Monitor
from firmware.control.cycle import Plan
from firmware.control.loop import Loop
from sim.patient import Patient
from tests.hal.ticking import simulated

NORMAL = Patient()


@contextmanager
def looping(board="sim", patient=NORMAL, **options):
    with simulated(board, patient=patient, **options) as (rig, world):
        yield Loop(rig), world


@contextmanager
def monitoring(board="sim", patient=NORMAL, **options):
    with simulated(board, patient=patient, **options) as (rig, world):
        yield Monitor(Backend(rig, world, seed=1)), world


def tick_until(loop, condition):
    while not condition():
        assert loop.now_s < 1000, "it never happened"
        loop.tick()


def finish(loop):
    tick_until(loop, lambda: not loop.busy)
    return loop.cycle()


def run(loop, plan=None, **options):
    loop.start(plan or Plan(**options))
    return finish(loop)


def has_let_go(world):
    return world.pump_duty == 0 and world.valve_open
