"""Faults injected into the whole closed loop, judged by the world's own truth."""

import numpy as np
import pytest

from firmware.analysis import Method, analyze
from firmware.control.cycle import Plan
from firmware.control.states import State
from firmware.endings import StopReason
from firmware.mode import Mode
from firmware.safety.diagnosis import TAKE_IT_OFF
from firmware.safety.trip import Trip
from firmware.service import Service, plan_for
from hal.board import board_names
from sim.faults import TRAPS_AIR, Fault, Injection
from sim.parts import RIGS
from sim.patient import Patient
from tests.closed_loop import NORMAL, finish, has_let_go, looping, run, tick_until
from tests.marks import long, long_except

# What each fault must be taken for, and words that must be said of it.
FOUND = {
    Fault.LEAK: ("leak", "probably a leak"),
    Fault.CUFF_OFF: ("cuff-off", "probably loose or its hose is off"),
    Fault.HOSE_KINKED: ("hose-blocked", "kinked"),
    Fault.HOSE_BLOCKED: ("hose-blocked", "blocked"),
    Fault.PUMP_DEAD: ("pump-dead", "pump is probably dead"),
    Fault.PUMP_STUCK_ON: ("pump-stuck-on", "stuck on"),
    Fault.VALVE_SLOW: ("valve-stuck-closed", "slow"),
    Fault.VALVE_STUCK_OPEN: ("valve-stuck-open", "stuck open"),
    Fault.VALVE_STUCK_CLOSED: ("valve-stuck-closed", "stuck closed"),
    Fault.SENSOR_FROZEN: ("sensor-failed", "frozen"),
    Fault.SENSOR_UNPLUGGED: ("sensor-failed", "does not answer"),
    Fault.SENSOR_NAN: ("sensor-failed", "not a number"),
    Fault.SENSOR_DRIFT: ("sensor-wrong", "drift"),
    Fault.SENSOR_SPAN_LOW: ("sensor-wrong", "wrong span"),
    Fault.LOOP_STALL: ("software", "stalled"),
    Fault.SENSOR_WIRE_OPEN: (None, "signal wire is open"),
    Fault.VALVE_SWITCH_SHORTED: ("valve-switch-shorted", "MOSFET is probably shorted"),
    Fault.BUTTON_HELD: ("stopped-by-button", "button"),
}
NO_FAULT_OF_THE_CYCLE = [fault for fault in Fault if fault not in FOUND]
MOMENTS = [(Mode.INFLATION, 1.0), long(Mode.DEFLATION, 7.0)]


def to_the_limit():
    return plan_for(Service.OVER_PRESSURE, None, None)


@pytest.mark.parametrize("fault", FOUND)
@pytest.mark.parametrize(("mode", "at_s"), MOMENTS)
def test_each_fault_is_noticed_named_and_let_go_of(fault, mode, at_s):
    board = "pi-guarded" if fault is Fault.SENSOR_SPAN_LOW else "sim"
    slowly = fault is Fault.VALVE_SLOW  # which is still in time for a cuff that has come down
    with looping(board, Patient(200, 130) if slowly else NORMAL, fault=fault, at_s=at_s) as scene:
        loop, world = scene
        cycle = run(loop, mode=Mode.INFLATION if slowly else mode)
        assert has_let_go(world)
    code, words = FOUND[fault]
    assert bool(cycle.trip) == (fault is not Fault.BUTTON_HELD)
    assert (words in cycle.cut_short, cycle.reason_code) == (True, code or cycle.reason_code)
    assert (TAKE_IT_OFF in cycle.cut_short) == (fault in TRAPS_AIR)
    assert world.truth().peak_mmhg < 250
    assert world.truth().final_mmhg < 15 or fault in TRAPS_AIR


@pytest.mark.parametrize("fault", NO_FAULT_OF_THE_CYCLE)
@pytest.mark.parametrize(("mode", "at_s"), MOMENTS)
def test_each_other_fault_latches_nothing_and_gives_no_wrong_number(fault, mode, at_s):
    with looping(fault=fault, at_s=at_s + 4) as (loop, world):
        cycle = run(loop, mode=mode)
        assert (has_let_go(world), loop.interlock.latched) == (True, None)
    reading = analyze(cycle.recording, Method())
    if disturbs := fault in (Fault.MOTION, Fault.TAPPING, Fault.ARM_JERK):
        assert cycle.reason_code in (None, "arm-moved")
    else:
        assert (cycle.cut_short, reading.trusted) == (None, True)
    if not (disturbs and (cycle.cut_short or not reading.trusted)):
        assert (reading.sbp, reading.dbp) == pytest.approx((120, 80), abs=15)
    assert world.truth().final_mmhg < 15


@pytest.mark.parametrize("state", [State.MEASURE_FALLING, State.VENT])
def test_a_kink_is_not_taken_for_an_empty_cuff(state):
    with looping() as (loop, world):
        loop.start(Plan(Mode.DEFLATION))
        tick_until(loop, lambda: loop.state is state)
        world.schedule([Injection(0.1, Fault.HOSE_KINKED)])
        assert TAKE_IT_OFF in finish(loop).cut_short


@pytest.mark.parametrize("mode", Mode)
def test_a_kink_that_a_slow_valve_disguises_is_still_mentioned(mode):
    parts = RIGS["small-cuff"].model_copy(update={"dump_s": 2.0})
    with looping(plumbing=parts.plumbing(), fault=Fault.HOSE_KINKED, at_s=6.0) as (loop, world):
        cycle = run(loop, mode=mode)
    assert world.truth().final_mmhg > 15
    assert ("kink" in cycle.cut_short, "take the cuff off" in cycle.cut_short) == (True, True)


def test_a_cuff_that_stays_full_after_some_other_trip_is_to_come_off():
    with looping(fault=Fault.VALVE_STUCK_CLOSED, at_s=8.0) as (loop, _):
        cycle = run(loop, to_the_limit())
    assert "reached its limit" in cycle.cut_short
    assert TAKE_IT_OFF in cycle.cut_short


@pytest.mark.parametrize("board", long_except(["sim", "pi-mpr"], board_names()))
@pytest.mark.parametrize("fault", [Fault.SENSOR_FROZEN, Fault.SENSOR_UNPLUGGED, Fault.SENSOR_NAN])
def test_sensor_faults_are_noticed_through_every_driver(board, fault):
    with looping(board, fault=fault, at_s=3.0) as (loop, world):
        assert "sensor" in run(loop).cut_short.lower()
        assert has_let_go(world)
    assert world.truth().peak_mmhg < 60


def test_the_warning_is_shown_at_the_trip_and_not_only_at_the_end():
    with looping(fault=Fault.HOSE_KINKED, at_s=6.0) as (loop, _):
        loop.start(Plan())
        while not ((frame := loop.tick()) and frame.warning):
            assert loop.now_s < 7
    assert TAKE_IT_OFF in frame.warning


@pytest.mark.parametrize("board", long_except(["sim"], board_names()))
@pytest.mark.parametrize(
    ("plan", "from_mmhg"),
    [("reading", 0), ("reading", 10), ("reading", 28), ("reading", 120), ("limit", 185)],
)
def test_an_open_sensor_wire_hides_under_25_mmhg(board, plan, from_mmhg):
    patient, plan = (NORMAL, Plan()) if plan == "reading" else (None, to_the_limit())
    with looping(board, patient) as (loop, world):
        loop.start(plan)
        tick_until(loop, lambda: world.air.cuff_mmhg >= from_mmhg)
        world.schedule([Injection(0, Fault.SENSOR_WIRE_OPEN)])
        assert "wire" in finish(loop).cut_short
    assert world.truth().peak_mmhg < from_mmhg + 25
    assert world.truth().final_mmhg < 15


@pytest.mark.parametrize("rig", long_except(["small-cuff", "large-cuff"], RIGS))
@pytest.mark.parametrize(("from_mmhg", "most_mmhg"), [(0, 70), (36, 36 + 25), (110, 110 + 25)])
def test_an_open_sensor_wire_is_noticed_on_every_preset(rig, from_mmhg, most_mmhg):
    with looping(plumbing=RIGS[rig].plumbing()) as (loop, world):
        loop.start(Plan())
        tick_until(loop, lambda: world.air.cuff_mmhg >= from_mmhg)
        world.schedule([Injection(0, Fault.SENSOR_WIRE_OPEN)])
        assert finish(loop).cut_short
    assert world.truth().peak_mmhg < most_mmhg
    assert has_let_go(world)


def test_with_the_pull_down_an_open_wire_is_seen_at_once_and_named():
    with looping("pi-mcp3208") as (loop, world):
        loop.start(Plan())
        tick_until(loop, lambda: world.air.cuff_mmhg > 120)
        world.schedule([Injection(0, Fault.SENSOR_WIRE_OPEN)])
        loop.tick()
        while loop.busy:  # 116 kΩ and 1 µF, towards no volts, which is -16.7 mmHg
            world.sensor.held_mmhg -= (world.sensor.held_mmhg + 16.7) * 0.004 / 0.116
            loop.tick()
    assert "unplugged" in loop.cycle().cut_short
    assert world.truth().peak_mmhg < 124


@pytest.mark.parametrize("mode", [Mode.DEFLATION, Mode.STEP])
def test_an_open_sensor_wire_does_not_keep_a_deflation_waiting(mode):
    with looping(fault=Fault.SENSOR_WIRE_OPEN, at_s=16.0) as (loop, _):
        cycle = run(loop, mode=mode)
    assert ("wire" in cycle.cut_short, cycle.duration_s < 60) == (True, True)


@pytest.mark.parametrize("board", ["sim", "pi-mpr"])
@pytest.mark.parametrize("offset_mmhg", [0.0, -9.4])
def test_trapped_air_does_not_pass_for_zero(board, offset_mmhg):
    with looping(board, None, fault=Fault.VALVE_STUCK_CLOSED) as (loop, world):
        world.air.cuff_mmhg, world.sensor.offset_mmhg = 14.0, offset_mmhg
        cycle = run(loop, to_the_limit())
    assert TAKE_IT_OFF in cycle.cut_short
    assert world.truth().peak_mmhg < 60


def test_a_high_zero_is_proved_once_and_then_believed():
    with looping() as (loop, world):
        world.sensor.offset_mmhg = 9.0
        first, second = run(loop), run(loop)
        assert analyze(first.recording, Method()).trusted
        early_mmhg = [
            each.recording.cuff_mmhg[each.recording.time_s < 4] for each in (first, second)
        ]
        puffed = [(np.maximum.accumulate(mmhg) - mmhg).max() > 8 for mmhg in early_mmhg]
        assert puffed == [True, False]
    with looping("pi-mpr", fault=Fault.VALVE_STUCK_CLOSED) as (loop, world):
        world.air.cuff_mmhg = 12.0
        assert run(loop).trip is Trip.NO_EXHAUST
    assert world.truth().peak_mmhg < 60


@pytest.mark.parametrize("fault", [Fault.SENSOR_SPAN_LOW, Fault.SENSOR_DRIFT])
@pytest.mark.parametrize("from_mmhg", [5, 100, 275])
def test_a_guard_sees_a_wrong_span_and_drift_even_in_a_service_mode(fault, from_mmhg):
    with looping("pi-guarded", None) as (loop, world):
        loop.start(plan_for(Service.HOLD, 280, 60))
        tick_until(loop, lambda: world.air.cuff_mmhg >= from_mmhg)
        world.schedule([Injection(0, fault)])
        assert finish(loop).trip in (Trip.SENSORS_DISAGREE, Trip.OVER_PRESSURE)
    assert world.truth().peak_mmhg < 300


def test_a_guard_that_fails_is_a_fault_too():
    with looping("pi-guarded") as (loop, world):
        world.guard.span = 0.0  # its tube is off
        assert "two pressure sensors disagree" in run(loop).cut_short


@pytest.mark.parametrize("mmhg", [16, 20, 30])
def test_an_early_stop_is_not_taken_for_a_kink(mmhg):
    parts = RIGS["bleed-a"].model_copy(update={"pump_offset_mmhg": 15, "loose_ml": 0})
    with looping(plumbing=parts.plumbing()) as (loop, _):
        loop.start(Plan())
        tick_until(loop, lambda: loop.cuff_mmhg > mmhg)
        loop.stop(StopReason.HOST)
        assert finish(loop).reason_code == StopReason.HOST


def test_a_guard_that_reads_a_little_high_latches_nothing():
    with looping("pi-guarded", None) as (loop, world):
        world.guard.span = 1.048
        assert run(loop, plan_for(Service.EXHAUST, 280, None)).trip is Trip.OVER_PRESSURE
        assert run(loop, to_the_limit()).highest_mmhg > 292


def test_a_sensor_that_fails_in_open_air_is_a_fault():
    with looping(fault=Fault.SENSOR_UNPLUGGED, at_s=2.0) as (loop, _):
        assert run(loop, plan_for(Service.MANOMETER, None, None)).trip is Trip.NO_SAMPLE
