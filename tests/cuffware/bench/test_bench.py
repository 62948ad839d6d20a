import json
import os
import signal
import sys
from xml.etree import ElementTree

import pytest

from cuffware.bench.checks import BENCH, DOCTOR
from cuffware.bench.suite import BenchRun
from cuffware.cli import run
from cuffware.cli.terminal.bench import confirm_on_can
from cuffware.cuff.backend import Backend
from cuffware.cuff.client import Client
from cuffware.cuff.monitor import Monitor
from cuffware.errors import InputError
from firmware.safety.gate import Gate
from sim.faults import Fault
from tests.closed_loop import monitoring
from tests.hal.ticking import simulated
from tests.marks import long
from tests.served import served


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
@pytest.mark.parametrize(
    ("fault", "words"),
    [long("leak", "a leak"), ("valve-slow", "valve is slow"), long("pump-weak", "pump is weak")],
)
def test_a_bad_rig_fails_with_its_cause_and_is_then_left_alone(fault, words, tmp_path, capsys):
    with served("--board", "pi-mcp3208", "--fault", fault) as (port, _):
        assert run(["bench", "--port", port, "--reports", str(tmp_path), "--json"]) == 1
    [saved] = tmp_path.glob("*.json")
    checks = json.loads(saved.read_text())["checks"]
    assert checks == json.loads(capsys.readouterr().out)["checks"]
    failed = [check for check in checks if check["verdict"] == "fail"]
    assert words in failed[0]["reason"]
    assert checks[0].keys() >= {"value", "unit", "low", "high", "verdict"}
    assert (checks[-1]["verdict"], "faulted" in checks[-1]["reason"]) == ("skip", True)
    junit = ElementTree.parse(saved.with_suffix(".xml")).getroot()
    assert len(junit.findall("testcase/failure")) == int(junit.get("failures")) == len(failed)


@pytest.mark.parametrize(("fault", "verdict"), [(None, "pass"), ("leak-slow", "fail")])
def test_a_small_leak_shows_on_a_rig_without_a_bleed(fault, verdict):
    with monitoring("pi-mpr", fault=fault) as (monitor, _):
        assert BenchRun(monitor).check("leak", BENCH["leak rate"]).verdict == verdict


@pytest.mark.parametrize("seed", [1, long(2)])
@pytest.mark.long
def test_a_sound_rig_is_well_within_the_limit_of_repeatability(seed):
    with monitoring(seed=seed) as (monitor, _):
        assert BenchRun(monitor).check("repeatability", BENCH["repeatability"]).value < 1.5


@pytest.mark.parametrize("name", ["accuracy on inflation", "accuracy on deflation"])
def test_a_sound_rig_reads_the_virtual_patients(name):
    with monitoring() as (monitor, _):
        assert BenchRun(monitor).check(name, BENCH[name]).verdict == "pass"


def test_a_run_in_which_everything_was_skipped_has_not_passed():
    with monitoring() as (monitor, _):
        bench = BenchRun(monitor)
        assert bench.check("leak", BENCH["leak rate"]).verdict == "skip"
    assert not bench.passed


@pytest.fixture
def real_rig():
    """A monitor that has been given no world, as on hardware."""
    with simulated("sim") as (rig, world):
        yield Monitor(Backend(rig, None, seed=1)), world


def test_a_real_rig_needs_confirmation(real_rig):
    confirm_on_can(real_rig[0], confirmed=True)
    with pytest.raises(InputError, match="--yes"):
        confirm_on_can(real_rig[0], confirmed=False)


def test_a_virtual_patient_is_marked_and_the_gate_sees_only_the_real_pressure(
    real_rig, monkeypatch
):
    monitor, world = real_rig
    apart_mmhg, permit = [], Gate.permit

    def spy(gate, now_s, cuff_mmhg, guard_mmhg, demand):
        if not demand.valve_open:
            apart_mmhg.append(abs(cuff_mmhg - world.air.cuff_mmhg))
        return permit(gate, now_s, cuff_mmhg, guard_mmhg, demand)

    monkeypatch.setattr(Gate, "permit", spy)
    result = monitor.measure(virtual_patient="140/90")
    assert (result.simulated, result.recording.simulated, result.truth.sbp) == (True, True, 140)
    assert (result.sbp, result.dbp) == pytest.approx((140, 90), abs=10)
    assert max(apart_mmhg) < 0.3
    assert not monitor.measure().simulated


@pytest.mark.parametrize(
    ("fault", "failed"),
    [
        ("sensor-unplugged", "sensor, in the check of sensor zero"),
        ("valve-stuck-closed", "cuff does not empty"),
        ("pump-dead", "pressure does not rise"),
        ("pump-weak", "pump rate"),
        ("pump-stuck-on", "pump stops"),
    ],
)
def test_doctor_stops_at_what_is_wrong(fault, failed, capsys):
    assert run(["doctor", "--board", "pi-ads1220", "--simulate", "--seed=1", "--fault", fault]) == 1
    lines = capsys.readouterr().out.splitlines()
    assert [line.startswith(f"FAIL  {failed}") for line in lines if "FAIL" in line] == [True]


def test_doctor_passes_a_sound_rig_and_knows_a_pc_from_a_pi(capsys):
    assert run(["doctor", "--board", "pi-mcp3008", "--simulate", "--seed=1"]) == 0
    assert run(["doctor", "--board", "pi-mcp3008"]) == 1
    assert "not a Raspberry Pi" in capsys.readouterr().out


def test_a_service_mode_from_the_command_line(capsys):
    assert run(["service", "hold", "--mmhg", "120", "--seconds", "2", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["values"]["mean_mmhg"] == pytest.approx(120, abs=0.5)


@pytest.mark.parametrize(("board", "bleeds"), [("sim", True), ("pi-mpr", False)])
def test_a_leak_measured_beside_a_bleed_is_called_that(board, bleeds, capsys):
    assert run(["service", "leak", "--seconds", "1", "--board", board, "--simulate"]) == 0
    assert ("the bleed and any leak together" in capsys.readouterr().out) == bleeds


def test_doctor_finds_a_frozen_sensor_by_its_silence(capsys):
    assert run(["doctor", "--fault", "sensor-frozen"]) == 1
    assert "FAIL  sensor noise" in capsys.readouterr().out


def test_a_cut_off_that_leaves_the_cuff_full_has_failed(capsys):
    assert run(["service", "over-pressure", "--fault", "valve-stuck-closed"]) == 1
    assert "take the cuff off" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
@pytest.mark.parametrize("state", ["service", long("vent")])
def test_ctrl_c_in_any_state_ends_a_run_and_blames_nobody(state, tmp_path, capsys, monkeypatch):
    def service(client, name, service=Client.service, **options):
        def interrupt(frame):
            if name == "exhaust" and frame.state == state and not interrupted:
                interrupted.append(os.kill(os.getpid(), signal.SIGINT))

        assert not interrupted
        return service(client, name, **options, watch=interrupt)

    interrupted = []
    monkeypatch.setattr(Client, "service", service)
    with served() as (port, _):
        assert run(["bench", "--port", port, "--reports", str(tmp_path)]) == 128 + signal.SIGINT
    report = json.loads(next(tmp_path.glob("*.json")).read_text())
    assert (report["passed"], report["stopped"]) == (False, "Stopped by Ctrl-C.")
    assert {check["verdict"] for check in report["checks"]} == {"pass", "skip"}
    assert "The run is unfinished" in capsys.readouterr().out


def test_the_button_ends_a_run_too():
    with monitoring(fault=Fault.BUTTON_HELD, at_s=5.0) as (monitor, _):
        bench = BenchRun(monitor)
        verdicts = {outcome.verdict for outcome in bench.all(DOCTOR)}
    assert (verdicts, bench.passed, "button" in bench.stopped) == ({"pass", "skip"}, False, True)


@pytest.mark.parametrize(("span", "verdict"), [(1.04, "pass"), (1.07, "fail")])
def test_doctor_compares_the_guard_with_the_main_sensor(span, verdict):
    with monitoring("pi-guarded") as (monitor, world):
        world.guard.span = span
        verdicts = {outcome.name: outcome.verdict for outcome in BenchRun(monitor).all(DOCTOR)}
    assert (verdicts["guard zero"], verdicts["guard agreement"]) == ("pass", verdict)
