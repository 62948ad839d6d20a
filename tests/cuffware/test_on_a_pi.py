"""The real command, in a real process, on pins that outlive it."""

import json
import os
import re
import signal
import sys
import time

import pytest

import cuffware
from firmware.endings import Cause
from firmware.safety.interlock import Interlock
from firmware.safety.trip import Trip
from hal.board import Limits, load_board
from hal.calibration import load_span
from hal.storage import FileMemory
from sim.world import World
from tests.hal.fake_pi import PATIENCE_S, FakePi
from tests.marks import long

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's processes")

MEASURE = ("cuffware", "measure", "--board", "pi-mcp3208", "--json")
RAISE_WHILE_PUMPING = """
import cuffware
cuffware.measure(board="pi-mcp3208", watch=lambda frame: frame.time_s > 1.5 and 1 / 0)
"""
PRINT_WARNINGS = """
import cuffware
cuffware.measure(board="pi-mcp3208", watch=lambda frame: print(frame.warning))
"""


@pytest.fixture
def pi(tmp_path):
    with FakePi(tmp_path, silence_s=PATIENCE_S) as pi:
        yield pi


@pytest.mark.parametrize(
    ("names", "words"),
    [(["SIGINT", "SIGINT"], "Ctrl-C"), long(["SIGTERM"], "SIGTERM"), long(["SIGHUP"], "SIGHUP")],
)
def test_a_signal_vents_and_says_so(pi, names, words):
    process = pi.start(*MEASURE)
    pi.wait_until_pumping()
    for name in names:
        os.killpg(process.pid, getattr(signal, name))
        pi.wait_until_vented()
    output, errors = process.communicate()
    result = json.loads(output)
    assert (process.returncode, errors, pi.vented) == (-getattr(signal, name), "", True)
    assert (result["status"], result["simulated"], result["truth"]) == ("no-reading", False, None)
    assert words in result["reason"]
    with cuffware.Diary() as diary:
        assert [(entry.board, entry.simulated) for entry in diary.entries()] == [
            ("pi-mcp3208", False)
        ]


@pytest.mark.parametrize("name", ["SIGKILL", long("SIGSTOP")])
def test_the_guardian_vents_when_the_firmware_cannot(tmp_path, name):
    with FakePi(tmp_path) as pi:
        process = pi.start(*MEASURE)
        pi.wait_until_pumping()
        process.send_signal(getattr(signal, name))
        assert "guardian has stopped it" in process.communicate()[1]
        assert pi.vented


@pytest.mark.long
def test_an_exception_vents_without_the_guardians_help(pi):
    process = pi.start("python", "-c", RAISE_WHILE_PUMPING)
    pi.wait_until_pumping()
    errors = process.communicate()[1]
    assert ("ZeroDivisionError" in errors, "guardian" in errors, pi.vented) == (True, False, True)


@pytest.mark.long
def test_calibrate_saves_each_sensors_span(tmp_path):
    options = ("--board", "pi-guarded", "--mmhg", "100", "--seconds", "0.5", "--yes")
    with FakePi(tmp_path, board="pi-guarded", silence_s=PATIENCE_S) as pi:
        output = pi.start("cuffware", "calibrate", *options).communicate("103\n")[0]
    board = load_board("pi-guarded")
    guard_span = World(board, None, seed=0).guard.span
    assert output.count("Saved a span") == 2
    # How near a hold comes to 100 depends on the scheduler, so go by what the sensor said.
    read_mmhg = float(re.search(r"The sensor read ([\d.]+) mmHg", output)[1])
    assert load_span(board) == pytest.approx(103 / read_mmhg, abs=0.001)
    assert load_span(board, guard=True) == pytest.approx(load_span(board) / guard_span, abs=0.002)


@pytest.mark.long
def test_the_rest_and_a_latch_pass_from_one_process_to_the_next(pi):
    earlier, now_s = Interlock(Limits(), FileMemory(), time.monotonic()), time.monotonic()
    earlier.squeezed(now_s - 130, now_s, on_arm=True)
    earlier.latch(Trip.UNASKED_RISE, Cause.PUMP_STUCK_ON, "The pump is stuck on.")
    refused = json.loads(pi.start(*MEASURE).communicate()[0])
    assert (refused["trip"], "cuffware clear" in refused["reason"]) == ("unasked-rise", True)
    assert pi.start("cuffware", "clear", "--board", "pi-mcp3208").wait() == 0
    process = pi.start("python", "-uc", PRINT_WARNINGS)
    assert "rests for another" in process.stdout.readline()
    assert pi.vented


@pytest.mark.long
def test_a_virtual_patient_needs_confirmation_on_a_real_rig(pi):
    process = pi.start(*MEASURE, "--virtual-patient", "250/150")
    assert "--yes" in process.communicate()[1]
    assert process.returncode == 2
