"""The real command, in a real process, on pins that outlive it."""

import json
import os
import signal
import sys

import pytest

import cuffware
from hal.board import load_board
from hal.calibration import load_span
from tests.hal.fake_pi import FakePi

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's processes")

MEASURE = ("cuffware", "measure", "--board", "pi-mcp3208", "--json")
RAISE_WHILE_PUMPING = """
import cuffware
cuffware.measure(board="pi-mcp3208", watch=lambda frame: frame.time_s > 1.5 and 1 / 0)
"""


@pytest.fixture
def pi(tmp_path):
    with FakePi(tmp_path) as pi:
        yield pi


@pytest.mark.parametrize(
    ("names", "words"),
    [(["SIGINT", "SIGINT"], "Ctrl-C"), (["SIGTERM"], "SIGTERM"), (["SIGHUP"], "SIGHUP")],
)
def test_a_signal_vents_and_says_so(pi, names, words):
    process = pi.start(*MEASURE)
    pi.wait_until_pumping()
    for name in names:
        os.killpg(process.pid, getattr(signal, name))
        pi.wait_until_vented()
    output, errors = process.communicate()
    result = json.loads(output)
    assert (process.returncode, errors, pi.vented) == (1, "", True)
    assert (result["status"], result["simulated"], result["truth"]) == ("no-reading", False, None)
    assert words in result["reason"]
    with cuffware.Diary() as diary:
        assert [(entry.board, entry.simulated) for entry in diary.entries()] == [
            ("pi-mcp3208", False)
        ]


@pytest.mark.parametrize("name", ["SIGKILL", "SIGSTOP"])
def test_the_guardian_vents_when_the_firmware_cannot(pi, name):
    process = pi.start(*MEASURE)
    pi.wait_until_pumping()
    process.send_signal(getattr(signal, name))
    assert "guardian has stopped it" in process.communicate()[1]
    assert pi.vented


def test_an_exception_vents_without_the_guardians_help(pi):
    process = pi.start("python", "-c", RAISE_WHILE_PUMPING)
    pi.wait_until_pumping()
    errors = process.communicate()[1]
    assert ("ZeroDivisionError" in errors, "guardian" in errors, pi.vented) == (True, False, True)


def test_calibrate_saves_the_span(pi):
    options = ("--board", "pi-mcp3208", "--mmhg", "100", "--seconds", "0.5", "--yes")
    process = pi.start("cuffware", "calibrate", *options)
    assert "Saved a span" in process.communicate("103\n")[0]
    assert load_span(load_board("pi-mcp3208")) == pytest.approx(1.03, abs=0.015)


def test_a_virtual_patient_needs_confirmation_on_a_real_rig(pi):
    process = pi.start(*MEASURE, "--virtual-patient", "250/150")
    assert "--yes" in process.communicate()[1]
    assert process.returncode == 2
