"""The wearer against the whole appliance: a stop, the rest, and a trip that latches."""

import os
import signal
from dataclasses import replace

import pytest

from cuffware.cuff.backend import Backend
from cuffware.cuff.monitor import Monitor
from cuffware.results import Measurement, from_json
from sim.faults import Fault, Injection
from tests.closed_loop import NORMAL, has_let_go, monitoring
from tests.hal.ticking import simulated
from tests.host import Host


@pytest.fixture
def host():
    with monitoring() as (monitor, world):
        yield Host(monitor, world)


def pump_up(host):
    host.ask("start")
    host.poll_until(state="measure-rising")


def retry_until_pumping(host, most_s):
    """A host that will not take no for an answer. Gives how long it took, or None."""
    since_s = host.loop.now_s
    while host.loop.now_s < since_s + most_s:
        host.ask("start")
        host.stay_silent(0.2)
        if host.world.pump_duty:
            return host.loop.now_s - since_s
    return None


@pytest.mark.parametrize("board", ["sim", "pi-mpr"])
def test_a_trip_stops_the_heartbeat_and_nothing_pumps_until_a_person_clears_it(board):
    with monitoring(board, fault=Fault.VALVE_SWITCH_SHORTED) as (monitor, world):
        host = Host(monitor, world)
        host.ask("start")
        host.poll_until(state="fault")
        host.stay_silent(0.5)
        assert "take the cuff off" in host.warnings[0]
        host.poll_until(finished=1)
        assert (world.powered, world.air.cuff_mmhg < 15) == (False, True)

        host = Host(Monitor(monitor._backend), world)  # a restart forgets nothing
        assert retry_until_pumping(host, 60) is None
        host.click()
        assert "cuffware clear" in host.warnings[0]
        assert "MOSFET" in host.ask("status")["locked_out"]
        assert "locked_out" not in host.ask("clear")
        assert retry_until_pumping(host, 2)


@pytest.mark.parametrize(
    ("fault", "after_s", "clears"),
    [
        (Fault.VALVE_SWITCH_SHORTED, 1, False),
        (Fault.VALVE_SWITCH_SHORTED, 16, False),
        (Fault.VALVE_SWITCH_SHORTED, 31, True),
        (Fault.VALVE_STUCK_CLOSED, 31, False),
    ],
)
def test_a_long_press_clears_a_latch_only_when_the_arm_is_free_and_rested(fault, after_s, clears):
    with monitoring("pi-mpr", fault=fault) as rig:
        host = Host(*rig)
        host.click()
        host.poll_until(finished=1)
        host.stay_silent(after_s)
        host.click(held_s=5.5)
        status = host.ask("status")
    assert (status["started"], "locked_out" not in status) == (1, clears)
    why = "does not read as empty" if fault is Fault.VALVE_STUCK_CLOSED else "Too soon to clear"
    assert (why in host.warnings[-1]) == (not clears)


@pytest.mark.parametrize("fault", [Fault.LOOP_STALL, None])
def test_a_press_just_after_a_trip_or_a_hosts_reading_is_a_stop(fault):
    with monitoring(fault=fault, at_s=5.0) as rig:
        host = Host(*rig)
        host.click() if fault else host.ask("start")
        host.poll_until(finished=1)
        host.click()
        assert host.ask("start")["locked_out"]


def test_a_press_just_after_the_wearers_own_reading_starts_another(host):
    for cycle in (1, 2):
        host.click()
        host.poll_until(finished=cycle)


@pytest.mark.parametrize("writes_before", [0, 1])
def test_a_press_while_the_interlock_is_written_is_a_stop(host, writes_before):
    def keep(text, keep=host.world.keep):
        if len(written) == writes_before:
            host.press_unseen()
        written.append(keep(text))

    written, host.world.keep = [], keep
    host.ask("start", count=2)
    host.poll_until(finished=1)
    assert host.ask("status")["cycles_to_come"] == 0
    assert (host.world.truth().peak_mmhg < 5) == (writes_before == 0)


@pytest.fixture
def own_handler():
    """A program's own, which raises nothing."""
    heard = []
    before = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    yield
    signal.signal(signal.SIGINT, before)
    assert heard == [signal.SIGINT]


def test_ctrl_c_while_venting_keeps_the_reading_and_is_not_forgotten(own_handler):
    def interrupt(frame):
        if frame.state == "vent":
            os.kill(os.getpid(), signal.SIGINT)

    with monitoring() as (monitor, _):
        first, second = monitor.measure(watch=interrupt), monitor.measure()
    assert (first.status, "Ctrl-C" in first.notes[0], "15 s" in second.notes[0]) == (
        "ok",
        True,
        True,
    )


@pytest.mark.parametrize("fault", [Fault.CUFF_OFF, Fault.SENSOR_NAN, Fault.LOOP_STALL])
def test_a_trip_that_leaves_pump_and_valve_under_control_does_not_latch(host, fault):
    host.world.schedule([Injection(3, fault)])
    host.click()
    host.poll_until(finished=1)
    assert (host.published[0][0].status, host.ask("start")["type"]) == ("fault", "accepted")


def test_a_stop_takes_the_power_from_a_shorted_switch_at_once(host):
    host.world.schedule([Injection(0, Fault.VALVE_SWITCH_SHORTED)])
    pump_up(host)
    host.click()
    host.stay_silent(2)
    assert host.world.air.cuff_mmhg < 5


def test_nothing_pumps_while_the_button_is_down_nor_just_after(host):
    pump_up(host)
    host.world.button_pressed = True
    host.tick()
    assert host.world.pump_duty == 0
    assert retry_until_pumping(host, 60) is None
    host.world.button_pressed = False
    assert 15 < retry_until_pumping(host, 60) < 16.5


def test_a_button_that_is_down_at_boot_starts_nothing_even_when_released():
    with simulated("pi-mcp3208") as (rig, world):
        world.button_pressed = True
        host = Host(Monitor(Backend(rig, world, seed=1)), world)
        assert "shorted" in host.ask("start")["reason"]
        host.click(held_s=1)
        host.stay_silent(16)
        assert host.ask("status")["started"] == 0
        host.click()
        assert host.ask("status")["started"] == 1


def test_a_bounce_neither_starts_nor_stops(host):
    host.click(held_s=0.008)
    assert host.ask("status")["started"] == 0
    host.click()
    host.stay_silent(1)
    host.click(held_s=0.008)
    host.poll_until(finished=1)
    assert host.published[0][0].status == "ok"


def test_anxious_presses_after_a_stop_start_nothing(host):
    pump_up(host)
    for _ in range(8):
        host.click()
        host.stay_silent(4)
    assert host.ask("start").items() >= {"type": "refused", "locked_out": True}.items()
    assert host.ask("status")["started"] == 1
    host.stay_silent(11.5)
    host.click()
    assert host.ask("status")["started"] == 2


def test_after_a_hosts_stop_a_start_waits_and_is_not_refused(host):
    pump_up(host)
    host.ask("stop")
    host.poll_until(finished=1)
    assert host.ask("start")["type"] == "accepted"
    assert 14.5 < retry_until_pumping(host, 60) < 16


def test_a_press_while_a_result_is_stored_ends_a_series():
    class Pressing(Host):
        def publish(self, *_):
            self.press_unseen()

    with monitoring() as rig:
        host = Pressing(*rig)
        host.ask("start", count=3)
        host.poll_until(finished=1)
        assert host.ask("start")["locked_out"]
        host.poll_until(rest_left_s=0)
        host.stay_silent(1)
        assert host.ask("status").items() >= {"started": 1, "cycles_to_come": 0}.items()


def test_a_press_while_a_program_handles_a_result_ends_its_series():
    with monitoring() as (monitor, world):
        taken = [Host(monitor, world).press_unseen() for _ in monitor.series(3)]
        refused = monitor.measure()
    assert (len(taken), refused.status, refused.states) == (1, "no-reading", ())
    assert "button" in refused.reason


@pytest.mark.long
def test_a_loop_of_readings_waits_out_the_rest_and_says_so():
    frames, gaps_s, results = [], [], []
    with monitoring() as (monitor, world):
        for _ in range(7):
            began_s = world.now_s()
            results.append(monitor.measure(estimator="maa", watch=frames.append))
            gaps_s.append(round(world.now_s() - began_s - results[-1].duration_s))
    assert gaps_s == [0, 0, 0, 30, 0, 0, 30]
    assert [bool(each.notes) for each in results] == [bool(gap_s) for gap_s in gaps_s]
    assert {each.status for each in results} == {"ok"}
    assert "The cuff rests for another 12 s." in {frame.warning for frame in frames}


def test_a_stop_while_it_waits_for_the_rest_squeezes_nobody(own_handler):
    with monitoring() as (monitor, world):
        for _ in range(3):
            monitor.measure(estimator="maa")
        result = monitor.measure(watch=lambda _: os.kill(os.getpid(), signal.SIGINT))
        assert (result.reason, world.truth().peak_mmhg < 5) == ("Stopped by Ctrl-C.", True)
        assert has_let_go(world)


def test_a_rig_on_the_can_owes_no_rest():
    with monitoring() as (monitor, _):
        for _ in range(3):
            monitor.measure(estimator="maa")
        assert not any(monitor.measure(virtual_patient="120/80").notes for _ in range(4))


def test_an_old_host_is_given_a_trip_that_it_knows_and_a_new_one_the_exact_trip():
    with monitoring("pi-guarded", fault=Fault.SENSOR_SPAN_LOW) as rig:
        host = Host(*rig)
        host.click()
        host.poll_until(finished=1)
        sent = host.ask("result", cycle=1)["result"]
    assert (sent["trip"], from_json(Measurement, sent).trip) == ("no-sample", "sensors-disagree")


def test_a_rig_with_no_memory_still_keeps_the_rest():
    with simulated("sim", patient=NORMAL) as (rig, world):
        monitor = Monitor(Backend(replace(rig, memory=None), world, seed=1))
        assert [bool(monitor.measure().notes) for _ in range(4)] == [False, False, False, True]
