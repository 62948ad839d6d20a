"""The safeguards that try themselves, trapped air, and ordinary things that must not latch."""

import numpy as np
import pytest

import cuffware
from cuffware import Patient, RigParts
from cuffware.cli import run as command
from firmware.control.cycle import Plan
from firmware.control.states import State
from firmware.endings import StopReason
from firmware.mode import Mode
from firmware.safety.diagnosis import TAKE_IT_OFF
from firmware.safety.trip import Trip
from hal.board import board_path
from sim.faults import Fault, Injection
from sim.parts import RIGS
from tests.closed_loop import finish, has_let_go, looping, monitoring, run, tick_until
from tests.marks import long, long_except

SLOW_AND_SMALL = RigParts.named("default", cuff_ml_per_mmhg=0.3, pump_l_per_min=1.2, dump_s=2)
SLOW = RigParts.named("default", cuff_ml_per_mmhg=0.6, dump_s=1.5)


def doctor(capsys, *options):
    status = command(["doctor", "--simulate", "--seed=1", *options])
    return status, capsys.readouterr().out.splitlines()


def beginning(word, lines):
    return [line[len(word) :].strip().partition(":")[0] for line in lines if line.startswith(word)]


def tried_the_cut_off(loop, world):
    """Whether the power went while the valve's pin was still shut."""
    loop.start(Plan())
    tried = False
    while loop.busy:
        loop.tick()
        tried |= not (world.powered or world.valve_open)
    return tried


class TestCutOff:
    @pytest.mark.parametrize("mode", long_except([Mode.INFLATION, Mode.DEFLATION], Mode))
    @pytest.mark.parametrize("rig", ["default", long(SLOW_AND_SMALL)], ids=["usual", "slow"])
    def test_a_reading_names_one_that_is_stuck_on_and_no_other(self, mode, rig):
        for faults in ([], ["cut-off-stuck-on"]):
            reading = cuffware.measure(mode=mode, rig=rig, seed=1, fault=faults, estimator="maa")
            assert (reading.status, reading.truth.final_mmhg < 5) == ("ok", True)
            assert any("cut-off" in note for note in reading.notes) == bool(faults)

    def test_it_is_tried_in_the_first_reading_and_then_daily(self):
        with looping() as (loop, world):
            assert [tried_the_cut_off(loop, world) for _ in range(2)] == [True, False]
            world._time_s += 24 * 3600
            world.fit(world.patient)
            loop.tick()
            assert [tried_the_cut_off(loop, world) for _ in range(2)] == [True, False]

    def test_one_that_failed_is_named_until_it_is_mended(self):
        with looping(fault=Fault.CUT_OFF_STUCK_ON) as (loop, world):
            assert [run(loop).cut_off_failed for _ in range(2)] == [True, True]
            world.mend(world.air.plumbing)
            assert not run(loop).cut_off_failed

    def test_a_valve_that_will_not_open_is_not_blamed_on_it(self):
        with looping(fault=Fault.VALVE_STUCK_CLOSED, at_s=5) as (loop, _):
            cycle = run(loop)
        assert (cycle.trip, cycle.cut_off_failed) == (Trip.NO_EXHAUST, False)

    @pytest.mark.parametrize("after_s", [0.1, 3.0], ids=["cut-off", "hose"])
    def test_a_stop_ends_any_proof_at_once_and_for_good(self, after_s):
        with looping(fault=Fault.CUT_OFF_STUCK_ON) as (loop, world):
            loop.start(Plan())
            tick_until(loop, lambda: loop.state is State.VENT)
            until_s = loop.now_s + after_s
            tick_until(loop, lambda: loop.now_s > until_s and not world.valve_open)
            loop.stop(StopReason.HOST)
            while loop.busy:
                loop.tick()
                assert has_let_go(world)

    @pytest.mark.parametrize("late_s", [0.19, 0.25])
    def test_a_tick_late_enough_to_open_it_gives_no_reading(self, late_s):
        with looping() as (loop, world):
            loop.start(Plan())
            tick_until(loop, lambda: world.air.cuff_mmhg > 90)
            world.sleep_until(world.now_s() + late_s)
            assert finish(loop).trip is Trip.STALLED

    @pytest.mark.parametrize("delay_s", [0.1, 0.2, long(0.4), long(0.7)])
    def test_doctor_measures_its_delay(self, delay_s, monkeypatch, capsys):
        monkeypatch.setattr("sim.world.CUT_OFF_S", delay_s)
        status, lines = doctor(capsys)
        [line] = [line for line in lines if line[6:].startswith("hardware cut-off")]
        assert float(line.split()[3]) == pytest.approx(delay_s, abs=0.03)
        assert status == (delay_s in (0.1, 0.7))

    def test_without_it_the_guardian_still_vents_a_stalled_loop(self):
        with looping(fault=Fault.CUT_OFF_STUCK_ON) as (loop, world):
            world.damage.strike(Fault.CUT_OFF_STUCK_ON, 0)
            world.schedule([Injection(5, Fault.LOOP_STALL)])
            loop.start(Plan())
            tick_until(loop, lambda: loop.now_s > 7)
            assert world.air.cuff_mmhg < 15


class TestDoctor:
    @pytest.mark.parametrize(
        ("fault", "check"),
        [("cut-off-stuck-on", "hardware cut-off"), ("guard-joined", "joined sensors")],
    )
    def test_it_finds_a_dead_safeguard(self, fault, check, capsys):
        status, lines = doctor(capsys, "--board=pi-guarded", "--fault", fault)
        assert (status, beginning("FAIL", lines)) == (1, [check])

    def test_it_says_which_are_absent_and_what_that_risks(self, tmp_path, capsys):
        board = tmp_path / "bare.toml"
        board.write_text(board_path("pi-mpr").read_text().replace("heartbeat =", "# heartbeat ="))
        status, lines = doctor(capsys, f"--board={board}")
        absent = ["hardware cut-off", "guard sensor", "guard's own hose"]
        assert (status, beginning("ABSENT", lines)) == (0, absent)
        assert any("shorted MOSFET" in line for line in lines)
        assert "cut-off" not in " ".join(cuffware.measure(board=board, simulate=True, seed=1).notes)

    def test_it_passes_the_board_that_has_them_all(self, capsys):
        status, lines = doctor(capsys, "--board=pi-two-hose")
        assert (status, beginning("ABSENT", lines), len(beginning("FITTED", lines))) == (0, [], 5)


class TestTrappedAir:
    @pytest.mark.parametrize("seed", long_except([16], range(18)))
    @pytest.mark.parametrize("rig", [SLOW_AND_SMALL, SLOW], ids=["small", "larger"])
    def test_a_kink_behind_a_slow_valve_is_a_fault(self, rig, seed):
        fault = f"hose-kinked@{seed + 5.5}"
        reading = cuffware.measure(rig=rig, mode="deflation", seed=seed, fault=fault)
        assert (reading.status, "take the cuff off" in reading.reason) == ("fault", True)

    def test_the_air_that_trickles_back_gives_it_away(self):
        with looping(plumbing=SLOW_AND_SMALL.plumbing()) as (loop, world):
            loop.start(Plan())
            tick_until(loop, lambda: loop.state is State.VENT and world.air.cuff_mmhg < 60)
            world.schedule([Injection(0, Fault.HOSE_KINKED)])
            cycle = finish(loop)
            assert (cycle.trip, loop.interlock.latched.traps_air) == (Trip.REBOUND, True)

    @pytest.mark.parametrize("fault", [Fault.HOSE_KINKED, Fault.HOSE_BLOCKED])
    @pytest.mark.parametrize("at_s", [long(3), long(8), 14, long(20)])
    @pytest.mark.parametrize("rig", [long("default"), SLOW_AND_SMALL], ids=["usual", "slow"])
    def test_with_two_hoses_the_cuff_must_come_off(self, rig, at_s, fault):
        reading = cuffware.measure(
            board="pi-two-hose", simulate=True, rig=rig, mode="deflation", seed=1,
            fault=f"{fault}@{at_s}",
        )  # fmt: skip
        assert (reading.reason_code, TAKE_IT_OFF in reading.reason) == ("hose-blocked", True)

    def test_a_service_mode_does_not_pass_with_air_left_behind_a_block(self):
        with monitoring("pi-two-hose", None) as (monitor, world):

            def block(frame):
                if frame.state is State.FAULT and not world.faults:
                    world.schedule([Injection(0, Fault.HOSE_BLOCKED)])

            assert monitor.service("over-pressure", watch=block).reason_code == "hose-blocked"

    def test_with_two_hoses_a_stuck_main_sensor_is_not_taken_for_trapped_air(self):
        with looping("pi-two-hose", fault=Fault.SENSOR_WIRE_OPEN, at_s=6) as (loop, _):
            assert (run(loop).reason_code, loop.interlock.latched) == ("sensor-wrong", None)

    @pytest.mark.parametrize("mode", long_except([Mode.INFLATION], Mode))
    def test_two_hoses_read_a_sound_rig_whose_hose_resists(self, mode):
        parts = RIGS["ecg-a"].model_copy(update={"pump_offset_mmhg": 10})
        with monitoring("pi-two-hose", plumbing=parts.plumbing()) as (monitor, _):
            assert monitor.measure(mode=mode).status == "ok"


class TestOrdinaryThings:
    @pytest.mark.parametrize("at_s", long_except([10], np.arange(1, 16, 1.5)))
    @pytest.mark.parametrize("mode", [Mode.INFLATION, Mode.STEP])
    def test_a_jerk_of_the_arm_latches_nothing(self, mode, at_s):
        plumbing = RIGS["ramp-a"].plumbing()
        with looping(plumbing=plumbing, fault=Fault.ARM_JERK, at_s=at_s) as (loop, _):
            assert run(loop, mode=mode).reason_code in (None, "arm-moved")
            assert loop.interlock.latched is None

    @pytest.mark.parametrize("mode", Mode)
    def test_a_small_cuff_on_a_wide_valve_is_no_kink(self, mode):
        patient = Patient(cuff_ml_per_mmhg=0.4)
        assert cuffware.measure(patient=patient, rig="bleed-a", seed=0, mode=mode).trip is None

    @pytest.mark.parametrize("seed", long_except([0], range(6)))
    def test_tapping_on_an_empty_cuff_is_no_rebound(self, seed):
        with looping(seed=seed, plumbing=RIGS["small-cuff"].plumbing()) as (loop, world):
            loop.start(Plan())
            tick_until(loop, lambda: loop.state is State.VENT)
            world.schedule([Injection(0, Fault.TAPPING)])
            assert finish(loop).trip is None
