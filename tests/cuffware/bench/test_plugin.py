import subprocess
import sys
from pathlib import Path

import pytest

import cuffware
from firmware.endings import StopReason
from tests.marks import long

pytest_plugins = ["pytester"]

EXAMPLE = Path(__file__).parents[3] / "examples/test_my_rig.py"
TWO_TESTS = """
import os, signal

def test_first(cuff):
    def watch(frame):
        if frame.state == "service" and max(frame.cuff_mmhg) > 50:
            {then}
    {start}

def test_second(cuff):
    cuff.service("manometer", seconds=0.1)
"""
HOLD = 'cuff.service("hold", mmhg=60, seconds=130, watch=watch)'


@pytest.fixture
def running(pytester):
    def run(source, *options):
        pytester.makepyfile(source)
        plain = ["-p", "no:cacheprovider", "--assert=plain"]
        return pytester.runpytest_inprocess(*plain, *options, no_reraise_ctrlc=True)

    return run


def status_of(port):
    with cuffware.connect(port) as cuff:
        return cuff.status()


def test_until_it_is_used_it_imports_nothing_but_itself():
    code = (
        "import sys, pytest; before = set(sys.modules); import cuffware.bench.pytest_plugin; "
        "print(*sorted(set(sys.modules) - before))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert loaded == [
        "cuffware",
        "cuffware.bench",
        "cuffware.bench.pytest_plugin",
        "cuffware.namesakes",
    ]


@pytest.mark.long
@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
def test_the_example_passes_a_sound_rig(running):
    running(EXAMPLE.read_text()).assert_outcomes(passed=4)


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
@pytest.mark.long
def test_the_example_fails_a_bad_rig(running):
    bad = running(EXAMPLE.read_text(), "--cuff-fault", "valve-slow", "-k", "empties")
    assert bad.parseoutcomes()["failed"] == 1


@pytest.mark.parametrize(
    "start",
    [HOLD, "series = cuff.series(3); cuff.kept = series; next(series); assert False"],
    ids=["in a cycle", "between two"],
)
def test_a_failure_leaves_the_cuff_empty_and_at_rest(running, port, start):
    source = TWO_TESTS.format(start=start, then="assert False")
    running(source, "--cuff-port", port, "-k", "first").assert_outcomes(failed=1)
    status = status_of(port)
    assert (status.finished, status.cycles_to_come) == (status.started, 0)
    assert status.cuff_mmhg < 15


@pytest.mark.parametrize("name", ["SIGINT", long("SIGTERM")])
def test_ctrl_c_vents_and_no_later_test_pumps(running, port, name):
    source = TWO_TESTS.format(start=HOLD, then=f"os.kill(os.getpid(), signal.{name})")
    result = running(source, "--cuff-port", port)
    assert (result.ret, result.parseoutcomes()) == (pytest.ExitCode.INTERRUPTED, {})
    status = status_of(port)
    assert (status.finished, status.cuff_mmhg < 15) == (status.started, True)


def test_a_real_rig_is_handed_over_only_on_the_users_word(running, port, claims):
    claims(simulated=False)
    source = "def test_it(cuff): assert not cuff.identity().simulated"
    refused = running(source, "--cuff-port", port)
    refused.assert_outcomes(errors=1)
    assert "then pass --cuff-on-can" in refused.stdout.str()
    running(source, "--cuff-port", port, "--cuff-on-can").assert_outcomes(passed=1)


@pytest.mark.parametrize(
    ("told", "words"),
    [
        (
            {"locked_out": "The button was pressed.", "locked_out_code": StopReason.BUTTON.value},
            "button",
        ),
        ({"cuff_mmhg": 90}, "not emptied"),
    ],
)
def test_the_button_or_a_full_cuff_ends_the_run(running, port, told, words):
    source = f"""
    def test_first(cuff):
        status = cuff.status().model_copy(update={told})
        cuff.status = lambda: status

    def test_second(cuff): ...
    """
    result = running(source, "--cuff-port", port)
    assert (result.ret, result.parseoutcomes()["passed"]) == (pytest.ExitCode.INTERRUPTED, 1)
    assert words in result.stdout.str()


def test_a_simulation_cannot_be_described_to_a_port(running, port):
    result = running("def test_it(cuff): ...", "--cuff-port", port, "--cuff-fault", "leak")
    assert "--cuff-fault describes a simulation" in result.stdout.str()
