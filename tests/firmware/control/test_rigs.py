"""The controller on plumbing like that of real rigs."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import cuffware
from firmware.analysis import Method, analyze
from firmware.control.endpoint import BLIND_TARGET_MMHG
from firmware.control.states import State
from firmware.demand import Demand
from firmware.mode import Mode
from firmware.safety.gate import Gate
from hal.board import Limits
from sim.faults import Fault
from sim.parts import RIGS, random_rig
from sim.patient import Patient
from tests.closed_loop import NORMAL, looping, run
from tests.marks import long, long_except

STEADY = Patient(variability=0)


def plumbed(**parts):
    return RIGS["default"].model_copy(update=parts).plumbing()


def read(plumbing, mode=Mode.INFLATION, patient=NORMAL, board="sim", seed=1):
    with looping(board, patient, plumbing=plumbing, seed=seed) as (loop, _):
        cycle = run(loop, mode=mode)
    assert cycle.cut_short is None
    return analyze(cycle.recording, Method()), cycle


def assert_right(reading, patient=NORMAL):
    assert reading.trusted
    assert (reading.sbp, reading.dbp) == pytest.approx((patient.sbp_mmhg, patient.dbp_mmhg), abs=8)


@cache
def steady_reading(plumbing, mode):
    return read(plumbing, mode, STEADY)[0]


def assert_unmoved_by(plumbing, mode):
    """With no breathing, what differs from the default rig's reading is the rig's doing."""
    reading = steady_reading(plumbing, mode)
    usual = steady_reading(plumbed(), Mode(reading.mode))
    assert_right(reading)
    assert (reading.sbp, reading.dbp) == pytest.approx((usual.sbp, usual.dbp), abs=4)


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize("name", long_except(["small-cuff"], [*RIGS][1:]))
def test_every_preset_is_read_in_every_mode(name, mode):
    assert_unmoved_by(RIGS[name].plumbing(), mode)


@pytest.mark.parametrize("seed", long_except(range(3), range(9)))
def test_random_rigs_do_not_trip(seed):
    assert read(random_rig(seed).plumbing(), list(Mode)[seed % 3], seed=seed)[0].status == "ok"


def test_steps_through_a_real_hose_with_no_bleed():
    assert_right(read(RIGS["bleed-a"].plumbing(), Mode.DEFLATION, board="pi-mpr")[0])


@pytest.mark.parametrize(
    "parts", [{"dump_s": 0.19}, {"dump_s": 2.0, "hose_drop": 0.17}, {"cuff_ml_per_mmhg": 0.35}]
)
def test_the_length_of_a_step_is_learned(parts):
    reading, cycle = read(plumbed(bleed_mmhg_per_s=0, **parts), Mode.STEP, STEADY)
    assert_right(reading)
    (began_s, _), (ended_s, _) = cycle.states[-3:-1]
    top_mmhg, low_mmhg = np.interp(
        [began_s + 1, ended_s], cycle.recording.time_s, cycle.recording.cuff_mmhg
    )
    assert 5 < (top_mmhg - low_mmhg) / reading.oscillogram.unstepped.steps < 12


@pytest.mark.parametrize("offset_mmhg", [long(8), 15, long(25)])
def test_the_pumps_offset_is_measured_and_taken_off(offset_mmhg):
    plain, _ = read(plumbed(), patient=STEADY)
    reading, cycle = read(plumbed(pump_offset_mmhg=offset_mmhg), patient=STEADY)
    assert (reading.sbp, reading.dbp) == pytest.approx((plain.sbp, plain.dbp), abs=3)
    assert reading.mode == "inflation"
    assert "taken off" in cycle.notes[0]


def test_a_virtual_patient_is_not_shifted_by_an_offset_that_its_pulses_followed(tmp_path):
    (rig := tmp_path / "rig.toml").write_text("format = 1\npump_offset_mmhg = 12")
    plain, offset = (
        cuffware.measure(virtual_patient="140/90", rig=each, seed=1) for each in ("default", rig)
    )
    assert offset.map == pytest.approx(plain.map, abs=4)


def test_an_offset_too_large_to_ramp_against_is_read_right_all_the_same():
    assert_unmoved_by(plumbed(pump_offset_mmhg=40), Mode.INFLATION)


@pytest.mark.parametrize("board", ["sim", "pi-mpr"])
def test_a_pump_that_cannot_ramp_fills_and_the_cuff_is_read_coming_down(board):
    reading, cycle = read(plumbed(pump_stall_duty=0.75), board=board)
    assert_right(reading)
    assert State.MEASURE_FALLING in dict(map(reversed, cycle.states))


def test_a_blocked_bleed_is_made_up_for_with_steps():
    reading, cycle = read(plumbed(bleed_mmhg_per_s=0), Mode.DEFLATION)
    assert (reading.status, cycle.duration_s < 60) == ("ok", True)


@pytest.mark.parametrize(
    "parts", [{"loose_ml": 150}, {"loose_ml": 120, "dump_s": 0.4, "hose_drop": 0.24}]
)
def test_a_loose_wrap_is_not_taken_for_a_blind_sensor(parts):
    assert_right(read(plumbed(**parts))[0])


@pytest.mark.parametrize("patient", [None, NORMAL], ids=["bottle", "arm"])
@pytest.mark.parametrize("seed", long_except([1], range(1, 6)))
def test_tapping_is_no_reason_to_go_higher(patient, seed):
    with looping(patient=patient, seed=seed, fault=Fault.TAPPING, at_s=seed) as (loop, world):
        cycle = run(loop, mode=list(Mode)[seed % 3])
    assert world.truth().peak_mmhg < BLIND_TARGET_MMHG + 25
    assert patient or analyze(cycle.recording, Method()).sbp is None


@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize(("dip_mmhg", "depth"), [(142, 0.45), long(130, 0.55), long(155, 0.5)])
def test_a_dip_in_the_envelope_is_not_taken_for_its_end(mode, dip_mmhg, depth):
    with looping(patient=Patient(200, 100)) as (loop, world):
        body, mean_ml = world.body, [0.0]

        def volume_ml(time_s, cuff_mmhg):
            pulse_ml = body.volume_ml(time_s, cuff_mmhg) - mean_ml[0]
            mean_ml[0] += pulse_ml / 200
            dip = depth * np.exp(-0.5 * ((cuff_mmhg - dip_mmhg) / 12) ** 2)
            return mean_ml[0] + pulse_ml * (1 - float(dip))

        world.body = replace(body, volume_ml=volume_ml)
        cycle = run(loop, mode=mode)
    # The sweep passed both pressures, and whatever is made of two peaks is not called right.
    vented_s = next(at_s for at_s, state in cycle.states if state is State.VENT)
    vented_mmhg = np.interp(vented_s, cycle.recording.time_s, cycle.recording.cuff_mmhg)
    assert (cycle.cut_short, world.truth().peak_mmhg > 200) == (None, True)
    came_down = State.MEASURE_FALLING in dict(map(reversed, cycle.states))
    passed_both = vented_mmhg < 100 if came_down else vented_mmhg > 200
    reading = analyze(cycle.recording, Method())
    assert passed_both or (mode is Mode.STEP and not reading.trusted)  # steps may be too coarse
    assert reading.sbp == pytest.approx(200, abs=25)
    assert not reading.trusted or (reading.sbp, reading.dbp) == pytest.approx((200, 100), abs=15)


def test_real_fills_pass_the_gate(recordings):
    """From where the pressure first stirs, to its top, as if the pump had run flat out."""
    paths = [path for rig in ("bleed-a", "ramp-b", "ecg-a") for path in recordings.glob(f"{rig}-*")]
    filled = 0
    for recording in map(cuffware.read_recording, paths):
        time_s, cuff_mmhg = recording.time_s, recording.cuff_mmhg
        if cuff_mmhg[0] > 15:
            continue
        cuff_mmhg = cuff_mmhg - min(np.median(cuff_mmhg[:20]), 0)
        start = np.argmax(cuff_mmhg > np.median(cuff_mmhg[:20]) + 0.02)
        end = np.argmax(cuff_mmhg > cuff_mmhg.max() - 15)
        gate = Gate(Limits())
        assert gate.arm(time_s[start], cuff_mmhg[start])
        for now_s, mmhg in zip(
            time_s[start:end].tolist(), cuff_mmhg[start:end].tolist(), strict=True
        ):
            gate.permit(now_s, mmhg, mmhg, Demand(1.0, valve_open=False))
        assert gate.trip is None, recording.metadata
        filled += 1
    assert filled >= 30
