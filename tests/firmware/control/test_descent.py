"""Deflation through a proportional valve, judged by the simulator's own pressure."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from firmware.analysis import Method, analyze
from firmware.control.cycle import Plan
from firmware.control.loop import Loop
from firmware.control.states import State
from firmware.endings import StopReason
from firmware.mode import Mode
from firmware.safety.diagnosis import TAKE_IT_OFF
from firmware.safety.trip import Trip
from hal.board import load_board
from hal.pneumatics import Pneumatics
from sim.faults import Fault, Injection
from sim.parts import RIGS
from sim.patient import Patient
from tests.closed_loop import NORMAL, finish, has_let_go, looping, run, tick_until
from tests.hal.ticking import simulated
from tests.marks import long, long_except

BLEEDING = load_board("sim").model_copy(update={"sample_rate_hz": 100})
LINEAR = BLEEDING.model_copy(
    update={"pneumatics": Pneumatics(bleed=False, proportional_valve=True)}
)
VALVES = {
    "usual": {},
    "sharp": {
        "valve_shut_duty": 0.85,
        "valve_pressure_duty": 0.1,
        "valve_travel_duty": 0.25,
        "valve_exponent": 1.5,
        "valve_hysteresis_duty": 0.1,
        "valve_lag_s": 0.02,
    },
    "soft": {
        "valve_shut_duty": 0.6,
        "valve_pressure_duty": 0.3,
        "valve_travel_duty": 0.5,
        "valve_exponent": 3,
        "valve_hysteresis_duty": 0,
    },
}


def plumbed(ml_per_mmhg=1.4, valve="usual"):
    """The pump suits the cuff. The valve does not: it is one size on them all."""
    size = ml_per_mmhg / 1.4
    parts = {"cuff_ml_per_mmhg": ml_per_mmhg, "pump_l_per_min": 2.5 * size, "dump_s": 0.75 * size}
    return RIGS["default"].model_copy(update=parts | {"hose_drop": 0.2} | VALVES[valve]).plumbing()


def fill(loop, extra_mmhg=0):
    loop.start(Plan(Mode.DEFLATION, extra_mmhg))
    tick_until(loop, lambda: loop.state is State.MEASURE_FALLING)


def falls_per_beat(board, patient, plumbing):
    """Over every three beats, from 2.5 s after the pump has stopped until the vent."""
    with looping(board, patient, plumbing=plumbing) as (loop, world):
        fill(loop)
        cuff_mmhg = []
        while loop.state is State.MEASURE_FALLING:
            cuff_mmhg.append(world.air.cuff_mmhg)
            loop.tick()
    assert loop.state is not State.FAULT
    beat = round(board.sample_rate_hz * 60 / patient.heart_rate_bpm)
    settled_mmhg = cuff_mmhg[round(2.5 * board.sample_rate_hz) :]
    level_mmhg = np.convolve(settled_mmhg, np.ones(beat) / beat, "valid")
    assert level_mmhg[0] - level_mmhg[-1] > 40
    return (level_mmhg[: -3 * beat] - level_mmhg[3 * beat :]) / 3


@pytest.mark.parametrize(("bpm", "mmhg_per_beat"), [(45, 6), (72, 6), (120, 4)])
@pytest.mark.parametrize("valve", long_except(["sharp"], VALVES))
@pytest.mark.parametrize("ml_per_mmhg", [0.5, 4])
def test_the_fall_per_beat_holds_within_a_quarter(ml_per_mmhg, valve, bpm, mmhg_per_beat):
    falls_mmhg = falls_per_beat(LINEAR, Patient(130, 80, bpm), plumbed(ml_per_mmhg, valve))
    assert falls_mmhg == pytest.approx(mmhg_per_beat, rel=0.25)


@pytest.mark.parametrize("rate_hz", [50, 250])
def test_it_holds_through_the_boards_own_drivers(rate_hz):
    board = load_board("pi-linear").model_copy(update={"sample_rate_hz": rate_hz})
    assert falls_per_beat(board, NORMAL, plumbed()) == pytest.approx(6, rel=0.25)


@pytest.mark.parametrize(
    ("ml_per_mmhg", "valve"), [long(0.5, "sharp"), (1.4, "usual"), long(4, "soft")]
)
def test_the_pulses_are_as_high_as_under_a_fixed_bleed(ml_per_mmhg, valve):
    def heights_mmhg(board):
        plumbing = plumbed(ml_per_mmhg, valve)
        with looping(board, Patient(variability=0), plumbing=plumbing) as (loop, _):
            beats = analyze(run(loop, mode=Mode.DEFLATION).recording, Method()).oscillogram.beats
        return beats.cuff_mmhg[::-1], beats.amplitude_mmhg[::-1]

    at_mmhg, regulated_mmhg = heights_mmhg(LINEAR)
    read = (at_mmhg > 75) & (at_mmhg < 125)
    assert read.sum() >= 7
    bled_mmhg = np.interp(at_mmhg[read], *heights_mmhg(BLEEDING))
    assert regulated_mmhg[read] == pytest.approx(bled_mmhg, rel=0.08)


def test_a_valve_that_can_only_open_and_close_goes_down_in_steps():
    with simulated(LINEAR, patient=NORMAL) as (rig, _):
        plain = SimpleNamespace(open=rig.valve.open, close=rig.valve.close)
        cycle = run(Loop(replace(rig, valve=plain)), mode=Mode.DEFLATION)
    reading = analyze(cycle.recording, Method())
    assert (reading.mode, reading.trusted) == (Mode.STEP, True)


def test_an_on_off_valve_is_never_throttled():
    with looping(BLEEDING) as (loop, _):
        assert {demand.valve_duty for _, demand in run(loop, mode=Mode.DEFLATION).outputs} == {0, 1}


@pytest.mark.parametrize("after_s", [0, 5], ids=["searching", "regulating"])
@pytest.mark.parametrize(
    ("fault", "trip"),
    [
        (Fault.PUMP_STUCK_ON, Trip.UNASKED_RISE),
        (Fault.LEAK, Trip.LOSS),
        (Fault.VALVE_STUCK_OPEN, Trip.LOSS),
        (Fault.VALVE_STUCK_CLOSED, Trip.NO_EXHAUST),
    ],
)
def test_the_regulator_hides_no_fault_from_the_gate(fault, trip, after_s):
    with looping(LINEAR, plumbing=plumbed(valve="sharp")) as (loop, world):
        fill(loop)
        world.schedule([Injection(after_s, fault)])
        cycle = finish(loop)
        assert has_let_go(world)
    assert cycle.trip is trip
    assert (TAKE_IT_OFF in cycle.cut_short) == (trip is Trip.NO_EXHAUST)


def test_a_pump_that_sticks_on_as_the_valve_is_found_is_caught_at_the_vent():
    with looping(LINEAR, plumbing=plumbed(valve="sharp")) as (loop, world):
        fill(loop, extra_mmhg=20)  # so that the plunge calls for no top-up
        top_mmhg = world.air.cuff_mmhg
        world.schedule([Injection(0.4, Fault.PUMP_STUCK_ON)])
        assert finish(loop).trip is Trip.ZERO_MOVED
    assert world.truth().peak_mmhg < top_mmhg + 5


def test_a_stop_opens_a_throttled_valve_at_the_next_tick():
    with looping(LINEAR) as (loop, world):
        fill(loop)
        tick_until(loop, lambda: world.air.cuff_mmhg < 120)
        assert 0 < world.valve_duty < 1
        loop.stop(StopReason.HOST)
        loop.tick()
        assert has_let_go(world)
