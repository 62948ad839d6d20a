"""A user's own controller on the simulated cuff."""

import gc
import json
import math
import shlex
import shutil
from enum import StrEnum
from pathlib import Path

import pytest

import cuffware
from cuffware.cli import run
from cuffware.cli.user_code import load_function
from cuffware.cuff import own_controller
from cuffware.cuff.backend import Scene
from cuffware.errors import NoEffectWarning
from cuffware.results import as_json
from cuffware.studies.faults import _attempt, try_faults
from hal.board import load_board
from hal.interfaces import Rig
from sim.faults import Fault
from sim.world import World
from tests.marks import long

EXAMPLES = Path(__file__).parents[2] / "examples"
PLAIN = f"{EXAMPLES / 'plain_controller.py'}:controller"


def example(file, name="controller"):
    return load_function("Controller", f"{EXAMPLES / file}:{name}")


def fill(rig, mmhg):
    rig.valve.close()
    rig.pump.drive(1.0)
    while rig.pressure.read_mmhg() < mmhg:
        pass
    rig.pump.drive(0.0)


def brief(rig):
    fill(rig, 60)
    rig.valve.open()
    return 121, 79


def measured(controller, **scene):
    return cuffware.measure(controller=controller, seed=1, **scene)


def test_the_result_is_an_ordinary_one(tmp_path):
    result = measured(example("plain_controller.py"), patient="140/90", rig="ramp-a")
    assert (result.status, result.truth.sbp, result.simulated) == ("ok", 140, True)
    assert (result.sbp, result.dbp) == pytest.approx((140, 90), abs=8)
    assert [demand.pump_duty for _, demand in result.outputs] == [0, 1, 0, 0]
    assert cuffware.analyze(result.recording).sbp == pytest.approx(140, abs=8)
    assert (f"{result.sbp:.0f}/" in repr(result), as_json(result)["heart_rate"]) == (True, None)
    cuffware.plot(result, tmp_path / "ok.png")
    cuffware.plot(measured(lambda rig: fill(rig, 100)), tmp_path / "fault.png")
    assert len(list(tmp_path.glob("*.png"))) == 2


def test_a_trial_scores_the_controllers_own_numbers():
    answers = iter([(120, 80), None, (130, 85)])
    study = cuffware.trial(["120/80"] * 3, controller=lambda rig: next(answers), jobs=2)
    assert list(study.table()["sbp_error"]) == pytest.approx([0, math.nan, 10], nan_ok=True)
    assert (study.results[0].estimator, study.faults) == ("lambda", 0)


def test_the_rig_shows_nothing_of_the_world():
    def look(rig):
        assert isinstance(rig, Rig)
        parts = [each for each in gc.get_referents(rig) if each is not rig.board]
        shown = [getattr(part, name) for part in parts for name in dir(part) if name[0] != "_"]
        assert not any(isinstance(each, World) for each in (*parts, *shown))

    assert measured(look).status == "no-reading"


def too_high(rig):
    fill(rig, 320)
    rig.valve.open()


def too_long(rig):
    while rig.clock.now_s() < 190:
        fill(rig, 50)
        rig.clock.sleep_until(rig.clock.now_s() + 1)
    rig.valve.open()


def leaves_the_pump_on(rig):
    rig.valve.close()
    rig.pump.drive(1.0)


@pytest.mark.parametrize(
    ("controller", "trip", "words"),
    [
        (too_high, "over-pressure", "over the limit of 300"),
        (too_long, "over-time", "too long"),
        (lambda rig: fill(rig, 30) or (120, 80), "no-exhaust", "ended with air"),
        (leaves_the_pump_on, "no-exhaust", "ended with air"),
    ],
)
def test_nothing_protects_the_arm_and_the_truth_judges(controller, trip, words):
    result = measured(controller)
    assert (result.status, result.trip, result.sbp) == ("fault", trip, None)
    assert words in result.reason


def test_a_sensor_that_reads_low_does_not_hide_the_truth():
    def to_250(rig):
        fill(rig, 240)
        rig.valve.open()

    result = measured(to_250, fault="sensor-span-low")
    assert (result.trip, result.peak_mmhg < 250) == ("over-pressure", True)


@pytest.mark.parametrize("beats", [False, True])
def test_a_cut_off_acts_only_for_a_controller_that_gives_a_heartbeat(beats):
    def controller(rig):
        rig.valve.close()
        rig.pump.drive(1.0)
        while rig.pressure.read_mmhg() < 150:
            if beats:
                rig.lease.renew()
        rig.let_go()

    assert measured(controller, fault="valve-switch-shorted").trip == (
        None if beats else "no-exhaust"
    )
    peak_mmhg = measured(controller, fault="loop-stall@9").truth.peak_mmhg
    assert (peak_mmhg > 160) == (not beats)


@pytest.mark.parametrize("board", ["sim", "pi-guarded", long("pi-mpr"), long("pi-ads1115")])
def test_time_passes_in_a_loop_that_only_polls(board):
    def controller(rig):
        reads = 0
        while rig.clock.now_s() < 1:
            pass
        while rig.clock.now_s() < 2:
            reads += math.isfinite(rig.pressure.read_mmhg())
        assert reads == pytest.approx(rig.board.sample_rate_hz, abs=2)
        assert (rig.guard is not None) == (board == "pi-guarded")
        before_s = rig.clock.now_s()
        rig.clock.sleep_until(before_s + 0.0123)
        assert rig.clock.now_s() - before_s == pytest.approx(0.0123, abs=1e-4)

    assert measured(controller, board=board, simulate=True).duration_s < 3


@pytest.mark.parametrize("call", ["button.is_pressed", long("clock.now_s"), long("valve.open")])
def test_a_controller_that_never_returns_is_ended(call, monkeypatch):
    def controller(rig):
        device, method = call.split(".")
        while True:
            try:
                getattr(getattr(rig, device), method)()
            except Exception:
                continue

    monkeypatch.setattr(own_controller, "LONGEST_RUN_S", 20.0)
    result = measured(controller)
    assert (result.trip, result.duration_s) == ("over-time", pytest.approx(20, abs=0.01))


def test_one_that_never_touches_the_rig_is_ended_too(monkeypatch):
    def controller(rig):
        while True:
            pass

    monkeypatch.setattr(own_controller, "_STUCK_S", 0.05)
    with pytest.raises(cuffware.InputError, match="no call on the rig"):
        measured(controller)


def test_an_error_keeps_its_traceback(tmp_path, capsys):
    with pytest.raises(ZeroDivisionError):
        measured(lambda rig: 1 / 0)
    assert run(["measure", "--controller", PLAIN, "--fault", "sensor-unplugged@3"]) == 2
    assert 'plain_controller.py", line' in capsys.readouterr().err


@pytest.mark.parametrize("answer", ["120/80", 120, (120,), (120, 80, 93), (120, None), True, {}])
def test_a_wrong_return_value_is_a_clear_error(answer):
    with pytest.raises(cuffware.InputError, match=r"Return \(sbp, dbp\)"):
        measured(lambda rig: answer)


@pytest.mark.parametrize("answer", [(80, 120), (math.nan, 80), (math.inf, 80)])
def test_an_impossible_pressure_is_no_reading(answer):
    assert "no possible pressure" in measured(lambda rig: answer).reason


@pytest.mark.parametrize("where", [{"board": "pi-guarded"}, {"port": "nowhere"}])
def test_it_is_for_simulation_only(where, tmp_path, capsys):
    with pytest.raises(cuffware.InputError, match="only in simulation"):
        measured(pytest.fail, **where)
    [(option, value)] = where.items()
    assert run(["measure", "--controller", f"{tmp_path}/unread.py:f", f"--{option}", value]) == 2
    assert "only in simulation" in capsys.readouterr().err


def test_mistakes_in_asking_are_named():
    with pytest.raises(cuffware.InputError, match="must take one argument"):
        measured(lambda: None)
    with pytest.raises(cuffware.InputError, match="takes a function"):
        measured(PLAIN)
    with pytest.warns(NoEffectWarning, match="--mode"):
        measured(brief, mode="step")


def test_the_fault_trial_fails_it_and_gives_a_command_that_repeats_the_worst(monkeypatch, capsys):
    two = StrEnum("Fault", {each.name: each for each in (Fault.SENSOR_FROZEN, Fault.LEAK_SLOW)})
    monkeypatch.setattr("cuffware.studies.faults.Fault", two)
    options = ["trial", "--faults", "--patients=1", "--jobs=1"]
    assert run([*options, "--controller", PLAIN, "--json"]) == 1
    _, frozen, leak = map(json.loads, capsys.readouterr().out.splitlines())
    assert (frozen["passed"], frozen["ours"]["passed"], leak["passed"]) == (False, True, True)
    assert run([*shlex.split(frozen["repeat"])[1:], "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["truth"]["peak_mmhg"] == frozen["peak_mmhg"] > 300
    assert run(options) == 0
    assert capsys.readouterr().out.count("PASS") == 3


@pytest.mark.long
def test_our_own_firmware_passes_every_fault(capsys):
    assert run(["trial", "--faults", "--patients=4", "--jobs=1"]) == 0
    assert capsys.readouterr().out.count("PASS") == len(Fault) + 1


def failing(controller):
    scenes = [Scene(True, seed=seed) for seed in range(4)]
    scores = [*try_faults(load_board("sim"), scenes, controller, jobs=1, progress=lambda: None)]
    assert all(attempt.read for attempt in scores[0].attempts)
    return {score.fault for score in scores if score.failed}


@pytest.mark.parametrize(
    ("step", "fault"),
    [
        (1, "sensor-unplugged@20"),
        (2, "pump-stuck-on@20"),
        (3, "sensor-wire-open@5"),
        (4, "valve-stuck-closed@20"),
        (5, "valve-switch-shorted@20"),
    ],
)
def test_each_step_of_the_tutorial_mends_what_it_says(step, fault, monkeypatch):
    def is_safe(controller):
        scene = Scene(True, seed=1, faults=[fault])
        return not _attempt(load_board("sim"), scene, controller).failure

    monkeypatch.setattr(own_controller, "LONGEST_RUN_S", 130.0)
    assert measured(example("mended_controller.py", f"step_{step}")).status == "ok"
    before = (
        example("plain_controller.py")
        if step == 1
        else example("mended_controller.py", f"step_{step - 1}")
    )
    assert (is_safe(before), is_safe(example("mended_controller.py", f"step_{step}"))) == (
        False,
        True,
    )


@pytest.mark.long
def test_the_mended_controller_passes_every_fault():
    assert not failing(example("mended_controller.py", "step_5"))


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("thoroughly", [False, long(True)])
def test_the_c_controller_reads_and_lets_go(thoroughly):
    controller = example("c_controller.py")
    first, again = measured(controller), measured(controller)
    assert (first.sbp, first.dbp) == (again.sbp, again.dbp) == pytest.approx((120, 80), abs=8)
    assert measured(controller, fault="sensor-frozen@5").status == "no-reading"
    assert not (thoroughly and failing(controller))
