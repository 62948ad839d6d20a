"""Each step of the bring-up checklist in docs/flashing.md, against the fault that it is to find."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from cuffware.bench.checks import DOCTOR
from cuffware.bench.suite import BenchRun
from firmware.control.cycle import Plan
from firmware.control.loop import Loop
from firmware.endings import StopReason
from sim.faults import Fault
from sim.parts import RIGS
from tests.closed_loop import monitoring, tick_until
from tests.hal.ticking import simulated
from tests.marks import long


@pytest.mark.parametrize(
    ("fault", "line"),
    [
        (Fault.SENSOR_NAN, "sensor"),
        (Fault.SENSOR_DRIFT, "sensor"),
        (Fault.SENSOR_SPAN_LOW, "sensor"),
        (Fault.CUFF_OFF, "pressure does not rise"),
        (Fault.VALVE_STUCK_OPEN, "pressure does not rise"),
        (Fault.HOSE_KINKED, "hose"),
        (Fault.VALVE_SLOW, "valve"),
        (Fault.VALVE_SWITCH_SHORTED, "cuff does not empty"),
        long(Fault.LEAK, "pressure does not rise"),
        long(Fault.PUMP_WEAK, "pump rate"),
    ],
)
def test_doctor_fails_with_a_line_that_the_checklist_explains(fault, line):
    with monitoring("pi-guarded", None, fault=fault) as (monitor, _):
        failed = [each for each in BenchRun(monitor).all(DOCTOR) if each.verdict == "fail"]
    assert str(failed[0]).startswith(f"FAIL  {line}")


def press_the_button(loop, world, rig):
    world.button_pressed = True


def ctrl_c(loop, world, rig):
    loop.stop(StopReason.SIGINT)


def pull_the_heartbeat_wire(loop, world, rig):
    rig.lease.renew = world.report_alive


@pytest.mark.parametrize(
    ("step", "broken"),
    [
        (press_the_button, "button"),
        (ctrl_c, Fault.VALVE_STUCK_CLOSED),
        (pull_the_heartbeat_wire, Fault.CUT_OFF_STUCK_ON),
    ],
)
def test_the_cuff_goes_soft_at_once_unless_what_the_step_proves_is_broken(step, broken):
    def goes_soft(broken):
        fault = broken if isinstance(broken, Fault) else None
        with simulated("sim", fault=fault, plumbing=RIGS["default"].plumbing()) as (rig, world):
            rig = replace(rig, lease=SimpleNamespace(renew=world.renew))
            if broken == "button":
                rig = replace(rig, button=SimpleNamespace(is_pressed=lambda: False))
            loop = Loop(rig)
            loop.start(Plan())
            tick_until(loop, lambda: world.air.cuff_mmhg > 60)
            step(loop, world, rig)
            until_s = loop.now_s + 2
            tick_until(loop, lambda: loop.now_s > until_s)
            return world.air.cuff_mmhg < 15

    assert (goes_soft(None), goes_soft(broken)) == (True, False)


def test_a_guard_whose_tube_is_pinched_trips_unless_it_is_joined_to_the_main_sensor():
    def trip(fault):
        with monitoring("pi-guarded", None, fault=fault) as (monitor, world):
            world.guard.span = 0.0
            return monitor.service("hold", mmhg=60, seconds=1).trip

    assert (trip(None), trip(Fault.GUARD_JOINED)) == ("sensors-disagree", None)
