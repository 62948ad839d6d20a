"""Real processes, ended in every way, against pins that outlive them."""

import os
import signal
import socket
import sys
import time
from pathlib import Path

import pytest

from hal.pi import guardian
from tests.hal.fake_pi import LIBRARIES, PATIENCE_S, FakePi
from tests.marks import long

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux, as a Pi has")

CONTROL = """
import time
import hal.board, hal.pi
with hal.pi.open_rig(hal.board.load_board("pi-mcp3208")) as rig:
    def pump(ticks=10**6):
        rig.valve.close()
        rig.pump.drive(1.0)
        for _ in range(ticks):
            rig.lease.renew()
            time.sleep(0.004)
    {}
"""
DRILL = """
import hal.board, hal.pi.drill
print(hal.pi.drill.try_guardian(hal.board.load_board("pi-mcp3208")))
"""


def control(pi, statements="pump()", **environment):
    return pi.start("python", "-c", CONTROL.format(statements), **environment)


def finish(pi, process):
    """Its standard error, which ends only once the guardian has gone too."""
    _, errors = process.communicate(timeout=PATIENCE_S)
    for pin in (pi.pins.pump, pi.pins.valve):
        assert (pi.header.is_output[pin], pi.header.latch[pin]) == (1, 0)
    return errors


def guardian_pid(process):
    """By its parent, since not every kernel lists a process's children."""
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            if stat.read_text().rpartition(")")[2].split()[1] == str(process.pid):
                return int(stat.parent.name)
        except OSError:
            continue
    raise AssertionError("no guardian")


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(("name", "why"), [("SIGKILL", "ended"), ("SIGSTOP", "was silent")])
def test_it_vents_when_the_control_process_is_killed_or_stopped(tmp_path, library, name, why):
    with FakePi(tmp_path, library) as pi:
        process = control(pi)
        pi.wait_until_pumping()
        os.kill(guardian_pid(process), signal.SIGTERM)  # as systemd would; it must not matter
        os.killpg(process.pid, getattr(signal, name))
        pi.wait_until_vented()
        errors = finish(pi, process)
    assert process.returncode == -signal.SIGKILL
    assert why in errors
    assert "turned the pump off and opened the valve" in errors


def test_it_vents_when_the_loop_hangs_and_pwm_runs_on(tmp_path):
    with FakePi(tmp_path) as pi:
        process = control(pi, "pump(5); time.sleep(60)")
        assert "was silent" in finish(pi, process)


def test_silence_is_allowed_while_vented_and_an_exception_vents(tmp_path):
    with FakePi(tmp_path, "RpiLgpio") as pi:
        process = control(pi, "pump(5); rig.let_go(); time.sleep(0.5); pump(5); exit('by itself')")
        assert finish(pi, process) == "by itself\n"


def test_the_pump_does_not_run_on_without_a_guardian(tmp_path):
    with FakePi(tmp_path) as pi:
        process = control(pi)
        pi.wait_until_pumping()
        os.kill(guardian_pid(process), signal.SIGKILL)
        assert "The guardian process has gone" in process.communicate(timeout=PATIENCE_S)[1]
        assert pi.vented


def test_the_units_last_command_clears_what_a_crash_left(tmp_path):
    with FakePi(tmp_path) as pi:
        gates = pi.pins.pump, pi.pins.valve
        for pin in gates:
            pi.header.latch[pin] = pi.header.is_output[pin] = 1
        process = pi.start("python", "-P", guardian.__file__, "off", *gates)
        assert (finish(pi, process), process.returncode) == ("", 0)


def test_systemd_hears_ready_and_then_a_period_to_suit_the_outputs(tmp_path):
    name = f"cuffware-test-{os.getpid()}-{time.monotonic_ns()}"
    with FakePi(tmp_path) as pi, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{name}")
        finish(pi, control(pi, "rig.lease.renew(); pump(100)", NOTIFY_SOCKET=f"@{name}"))
        systemd.setblocking(False)
        heard = [systemd.recv(100).split()]
        while len(heard) == 1 or b"WATCHDOG_USEC=90000000" not in heard[-1]:
            heard.append(systemd.recv(100).split())
    assert heard[:3] == [
        [b"READY=1", b"WATCHDOG_USEC=90000000", b"WATCHDOG=1"],
        [b"WATCHDOG_USEC=2000000", b"WATCHDOG=1"],
        [b"WATCHDOG=1"],
    ]


@pytest.mark.parametrize("pumping", [False, long(True)])
def test_nothing_pumps_with_a_guardian_that_is_frozen(tmp_path, pumping):
    with FakePi(tmp_path) as pi:
        process = control(pi, "print(flush=True); input(); pump()")
        process.stdout.readline()
        frozen = guardian_pid(process)
        if pumping:
            print(file=process.stdin, flush=True)
            pi.wait_until_pumping()
        os.kill(frozen, signal.SIGSTOP)
        print(file=process.stdin, flush=True)
        ran = False
        while process.poll() is None and not pumping:
            ran |= pi.is_high(pi.pins.pump) or pi.is_high(pi.pins.valve)
            time.sleep(0.001)
        assert "is frozen" in process.communicate(timeout=PATIENCE_S)[1]
        assert (pi.vented, ran) == (True, False)


@pytest.mark.parametrize(
    ("library", "silence_s", "found"),
    [
        ("RpiGpio", guardian.SILENCE_S, "ok=True"),
        long("RpiLgpio", guardian.SILENCE_S, "ok=True"),
        ("RpiGpio", PATIENCE_S, "ok=False, detail='It let a process hang"),
    ],
)
def test_the_drill_passes_only_a_guardian_that_acts(tmp_path, library, silence_s, found):
    with FakePi(tmp_path, library, silence_s=silence_s) as pi:
        assert found in pi.start("python", "-c", DRILL).communicate(timeout=PATIENCE_S)[0]
        assert pi.vented
