from dataclasses import replace

import numpy as np
import pytest

from firmware.analysis import Method, analyze
from firmware.control.controller import Controller
from firmware.control.cycle import Plan
from firmware.control.endpoint import BLIND_TARGET_MMHG, Progress
from firmware.control.inflation import RAMP_MMHG_PER_BEAT
from firmware.control.states import IDLE_STATES, TRANSITIONS, Event, State
from firmware.demand import HOLD, VENT
from firmware.endings import StopReason
from firmware.mode import Mode
from firmware.service import Service, plan_for
from hal.board import Limits, load_board
from sim.faults import Fault
from sim.patient import Patient
from sim.population import PRESETS
from tests.closed_loop import NORMAL, finish, has_let_go, looping, run, tick_until

MAA = Method("maa")


def sensed(mmhg):
    return mmhg, mmhg


def states_of(cycle):
    return [state for _, state in cycle.states]


def test_stop_and_trip_are_legal_in_every_state():
    for state in State:
        assert TRANSITIONS[state, Event.STOP] in {State.VENT, *IDLE_STATES}
        assert TRANSITIONS[state, Event.TRIP] is State.FAULT


def test_every_state_is_reachable_and_every_event_is_used():
    assert set(TRANSITIONS.values()) == set(State)
    assert {event for _, event in TRANSITIONS} == set(Event)


def test_the_controller_needs_no_rig_and_tops_up_when_the_pulses_ask():
    controller = Controller(load_board("sim"))
    assert controller.step(0.0, *sensed(2.0), None) == VENT
    controller.start(0.0, Plan(Mode.DEFLATION))
    demands = [controller.step(tick / 100, *sensed(2.0), None) for tick in range(1, 60)]
    assert (demands[0], demands[-1].pump_duty, controller.status.offsets.cuff_mmhg) == (
        VENT,
        1.0,
        2.0,
    )
    assert controller.step(0.6, *sensed(2 + BLIND_TARGET_MMHG), None) == HOLD

    too_low = Progress(False, 1.0, faded=True, clean=True, readable=False, high_enough=False)
    assert controller.step(0.7, *sensed(150.0), too_low).pump_duty > 0
    assert controller.step(0.8, *sensed(BLIND_TARGET_MMHG + 30), None).pump_duty > 0
    assert controller.step(0.9, *sensed(BLIND_TARGET_MMHG + 45), None) == HOLD
    assert controller.step(1.0, *sensed(90.0), replace(too_low, high_enough=True)) == VENT


@pytest.mark.parametrize("cuff_ml_per_mmhg", [0.95, 1.4, 2.1])
def test_the_ramp_is_steady_across_cuff_sizes(cuff_ml_per_mmhg):
    with looping(patient=Patient(160, 100, cuff_ml_per_mmhg=cuff_ml_per_mmhg)) as (loop, _):
        recording = run(loop).recording
    top = recording.cuff_mmhg.argmax()
    passed_s = np.interp((50, 85, 120, 155), recording.cuff_mmhg[:top], recording.time_s[:top])
    assert 35 / np.diff(passed_s) == pytest.approx(RAMP_MMHG_PER_BEAT * 72 / 60, rel=0.15)


def test_a_clean_inflation_needs_no_deflation():
    with looping() as (loop, world):
        assert states_of(run(loop)) == ["zero", "inflate", "measure-rising", "vent", "rest"]
    assert world.truth().peak_mmhg < NORMAL.sbp_mmhg + 25
    assert has_let_go(world)


@pytest.mark.parametrize(
    "scene",
    [
        {"patient": Patient(124, 72, 34)},
        {"patient": PRESETS["atrial-fibrillation"]},
        {"fault": Fault.MOTION, "at_s": 8.0},
    ],
    ids=["slow", "irregular", "moving"],
)
def test_a_poor_inflation_carries_on_as_a_deflation(scene):
    with looping(**scene) as (loop, world):
        reading = analyze(run(loop).recording, MAA)
    truth = world.truth()
    assert reading.mode == "deflation"
    assert (reading.sbp, reading.dbp) == pytest.approx((truth.sbp, truth.dbp), abs=8)


@pytest.mark.parametrize("patient", [Patient(95, 60), Patient(205, 120)])
def test_a_deflation_spans_little_more_than_the_patient_needs(patient):
    with looping(patient=patient) as (loop, world):
        cycle = run(loop, mode=Mode.DEFLATION)
    vented_s = next(at_s for at_s, state in cycle.states if state is State.VENT)
    dumped_mmhg = np.interp(vented_s, cycle.recording.time_s, cycle.recording.cuff_mmhg)
    assert 10 < world.truth().peak_mmhg - patient.sbp_mmhg < 45
    assert 0 < patient.dbp_mmhg - dumped_mmhg < 30


def test_a_deflation_that_starts_too_low_is_topped_up():
    with looping(patient=Patient(200, 120), fault=Fault.MOTION, at_s=9.0) as (loop, _):
        cycle = run(loop, mode=Mode.DEFLATION)
    assert states_of(cycle).count(State.MEASURE_FALLING) == 2
    assert analyze(cycle.recording, MAA).sbp == pytest.approx(200, abs=10)


@pytest.mark.parametrize("mode", Mode)
def test_without_a_pulse_it_goes_no_higher_than_its_blind_target(mode):
    with looping(patient=None) as (loop, world):
        cycle = run(loop, mode=mode)
    assert cycle.trip is None
    assert analyze(cycle.recording, MAA).status == "no-reading"
    assert world.truth().peak_mmhg < BLIND_TARGET_MMHG + 20


def test_a_boards_own_limits_are_kept_without_a_fault():
    limits = Limits(max_cuff_mmhg=150, max_inflated_s=40)
    board = load_board("sim").model_copy(update={"limits": limits})
    with looping(board, Patient(190, 60)) as (loop, world):
        cycle = run(loop, mode=Mode.DEFLATION)
    assert (cycle.trip, analyze(cycle.recording, MAA).sbp) == (None, None)
    assert world.truth().peak_mmhg < 150
    assert cycle.duration_s < 40


@pytest.mark.parametrize(
    ("state", "plan"),
    [
        (State.ZERO, Plan()),
        (State.INFLATE, Plan()),
        (State.MEASURE_RISING, Plan()),
        (State.MEASURE_FALLING, Plan(Mode.DEFLATION)),
        (State.SERVICE, plan_for(Service.HOLD, None, None)),
    ],
)
def test_a_stop_lets_go_at_the_next_tick(state, plan):
    with looping() as (loop, world):
        loop.start(plan)
        tick_until(loop, lambda: loop.state is state)
        loop.stop(StopReason.HOST)
        loop.tick()
        assert has_let_go(world)
        assert finish(loop).reason_code == StopReason.HOST
    assert world.truth().final_mmhg < 5


def test_a_stop_before_the_zero_is_known_is_no_fault():
    controller = Controller(load_board("sim"))
    controller.start(0.0, Plan())
    controller.stop(StopReason.HOST)
    assert {controller.step(float(second), *sensed(9.0), None) for second in range(30)} == {VENT}
    assert (controller.status.state, controller.status.trip) == (State.IDLE, None)


def test_a_stop_while_venting_keeps_the_reading():
    with looping() as (loop, _):
        loop.start(Plan())
        tick_until(loop, lambda: loop.state is State.VENT)
        loop.stop(StopReason.HOST)
        assert finish(loop).cut_short is None


def test_the_button_stops_a_cycle():
    with looping() as (loop, world):
        loop.start(Plan())
        tick_until(loop, lambda: world.air.cuff_mmhg > 80)
        world.button_pressed = True
        assert "button" in finish(loop).cut_short
    assert world.truth().peak_mmhg < 82


def test_the_rest_runs_from_the_end_of_a_cycle():
    with looping() as (loop, _):
        run(loop)
        assert loop.rest_left_s() == pytest.approx(30)


def test_the_provisional_reading_comes_before_the_vent_and_is_close_to_the_final_one():
    frames = []
    with looping() as (loop, _):
        loop.start(Plan(Mode.DEFLATION))
        while loop.busy:
            frames += filter(None, [loop.tick()])
        recording = loop.cycle().recording
    last = [frame for frame in frames if frame.state is State.MEASURE_FALLING][-1]
    assert last.provisional.sbp == pytest.approx(analyze(recording, MAA).sbp, abs=1)
    assert last.in_range
    assert sum(len(frame.cuff_mmhg) for frame in frames) == len(recording.time_s)


@pytest.mark.parametrize("patient", [Patient(50, 25), Patient(90, 60, heart_rate_bpm=33)])
def test_pulses_that_cannot_be_read_do_not_lead_it_past_its_blind_target(patient):
    with looping(patient=patient) as (loop, world):
        run(loop)
    assert world.truth().peak_mmhg < BLIND_TARGET_MMHG + 20


@pytest.mark.parametrize("fault", [Fault.LEAK, Fault.MOTION])
def test_the_fill_is_not_read_in_place_of_a_spoiled_deflation(fault):
    with looping(fault=fault, at_s=20.0) as (loop, _):
        assert analyze(run(loop, mode=Mode.STEP).recording, MAA).mode != "inflation"
