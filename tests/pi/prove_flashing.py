"""From `make flash` to a cuff that lets go. Each test builds on the last."""

import json
import re
import subprocess

import pytest

import cuffware
from hal.board import board_path
from hal.pi.watchers import WATCHDOG_ON_S
from tests.pi import card, user
from tests.pi.host import CACHE
from tests.pi.machine import HOST, wait_until
from tests.pi.user import GATES, INSTALLED

BUZZER = 26
EVERY_FACE = f"""bluetooth = "hci-socket:0"
panel.buzzer = {BUZZER}
web.address = "127.0.0.1:8120"
"""
OF_THE_FACES = (
    *("cuffware.appliance.page.app", "cuffware.appliance.panel.__main__", "uvicorn"),
    *("cuffware.bluetooth.peripheral", "luma.oled.device"),
)
# Has Linux take a pseudo-terminal for an adapter, and prints the first command sent to it.
# The numbers are from hci_uart.h.
ADAPTER = """sudo modprobe hci_uart && sudo timeout 60 python3 -c '
import fcntl, os, struct, termios, tty
ours, theirs = os.openpty()
tty.setraw(theirs)
fcntl.ioctl(theirs, termios.TIOCSETD, struct.pack("i", 15))  # N_HCI
fcntl.ioctl(theirs, 0x400455CB, 1)  # the flag for a raw device, to which Linux itself says nothing
fcntl.ioctl(theirs, 0x400455C8, 0)  # the protocol H4
print(os.read(ours, 4).hex())'"""
HCI_RESET = "01030c00"
CAP_NET_ADMIN = 12
PROMISED_S = 0.5
GUARDIAN = "The guardian has stopped it"


@pytest.fixture(scope="module")
def pi():
    with user.new_pi() as pi:
        yield pi


def test_make_flash_installs_it(pi):
    if card.flashed_card().exists():
        pi.run("sudo systemctl stop cuffware")  # which would halve the emulator's speed
        print(f"This is over an earlier flash. For a first, delete {card.flashed_card()}.")
        user.flash(pi, "pi-guarded")
        return
    assert "console=ttyAMA0" in pi.run("cat /proc/cmdline")
    said = user.flash(pi, "pi-guarded")
    assert "run apt-get install --yes python3-rpi-lgpio python3-spidev" in said
    assert "Done. Reboot" in said


def test_a_bare_measure_is_a_simulation_and_says_so(pi):
    """It runs numpy and scipy for aarch64, and as root, so that what it imports is compiled."""
    done = pi.attempt("sudo cuffware measure --seed 1 --json")
    there, here = json.loads(done.stdout), cuffware.measure(seed=1)
    assert (there["sbp"], there["dbp"]) == pytest.approx((here.sbp, here.dbp), abs=1)
    assert "This uses the simulator" in done.stderr
    assert there["simulated"]


def test_after_a_reboot_the_unit_is_up_with_both_gates_low(pi):
    user.compile_what_is_used(pi)
    pi.shut_down()
    card.keep_as_flashed(pi.card)
    user.switch_on(pi, high=GATES)
    user.wait_until_serving(pi)
    assert all(map(pi.is_output, GATES))
    assert not pi.high(*GATES)
    assert pi.run(f"stat --format %U /proc/{user.unit(pi, 'MainPID')}") == "pi"


def test_make_hil_reaches_it_over_the_uart(pi):
    assert "ttyAMA0" not in pi.run("cat /proc/cmdline; systemctl list-units 'serial-getty*'")
    chosen = "-k 'zero or valve'"
    said = user.make("hil", PORT=pi.serial_port, ON_CAN="yes", ARGS=chosen)
    print(said)
    assert re.search(r"\b[3-9] passed", said)


def test_a_second_flash_changes_nothing(pi):
    run_id = user.unit(pi, "InvocationID")
    assert user.flash(pi, "pi-guarded").endswith("Nothing to change.\n")
    assert user.unit(pi, "InvocationID") == run_id


def test_nothing_else_would_bring_a_gate_low(pi):
    """Or the tests below could not fail."""
    pi.run("sudo systemctl stop cuffware")
    raised = f"GPIO.setmode(GPIO.BCM); GPIO.setup({GATES}, GPIO.OUT, initial=1)"
    pi.attempt(f"python3 -c 'import os; from RPi import GPIO; {raised}; os.kill(os.getpid(), 9)'")
    pi.wait_s(2)
    assert pi.high(*GATES) == set(GATES)


@pytest.mark.parametrize(
    ("signal", "whom", "within_s", "words"),
    [
        ("KILL", "main", PROMISED_S, f"ended with the pump on or the valve shut. {GUARDIAN}"),
        ("STOP", "main", PROMISED_S, f"s with the pump on or the valve shut. {GUARDIAN}"),
        ("STOP", "all", WATCHDOG_ON_S + 2, "Watchdog timeout"),
    ],
    ids=["SIGKILL", "SIGSTOP", "a missed watchdog"],
)
def test_the_gates_go_low_after(pi, signal, whom, within_s, words):
    # With no record of the last cycle, there is no rest to wait for.
    pi.run("rm -f ~/.local/state/cuffware/interlock.json; sudo systemctl restart cuffware")
    victims = user.unit(pi, "MainPID")
    if whom == "all":  # the guardian too, which leaves only systemd
        victims = pi.run("echo $(cat /sys/fs/cgroup/system.slice/cuffware.service/cgroup.procs)")
    command = [*pi.ssh, HOST, f"echo; read go; kill -{signal} {victims}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as shell:
        shell.stdout.readline()
        assert not pi.high(*GATES)
        user.click(pi)
        wait_until(lambda: pi.high(*GATES) == set(GATES))
        sent_s = pi.now_s()
        shell.communicate(b"\n")
    wait_until(lambda: not pi.high(*GATES) or pi.now_s() > sent_s + within_s, every_s=0.005)
    took_s = pi.now_s() - sent_s
    assert not pi.high(*GATES)
    print(f"Both gates were low {took_s:.2f} s after the signal was asked for.")
    wait_until(lambda: user.unit(pi, "SubState") == "auto-restart", every_s=2)
    assert words in user.log(pi)
    assert not pi.high(*GATES)


def test_it_comes_back_by_itself_and_does_not_pump(pi):
    wait_until(lambda: user.unit(pi, "SubState") == "running", every_s=15)
    pi.wait_s(3)
    assert not pi.high(*GATES)


def test_a_board_with_every_face_gets_its_bus_and_a_silent_buzzer(pi):
    board = CACHE / "every-front-end.toml"
    board.write_text(EVERY_FACE + board_path("pi-guarded").read_text())
    pi.run("sudo systemctl stop cuffware")
    assert "Done. Reboot" in user.flash(pi, board)
    user.compile_what_is_used(pi, *OF_THE_FACES)
    pi.shut_down()
    user.switch_on(pi, high=(*GATES, BUZZER))
    user.wait_until_serving(pi)
    wait_until(lambda: pi.is_output(BUZZER))
    assert not pi.high(*GATES, BUZZER)
    clock = "/sys/bus/i2c/devices/i2c-1/of_node/clock-frequency"
    assert pi.run(f"test -w /dev/i2c-1 && od -An -tu4 --endian=big {clock}") == "400000"


def test_the_service_takes_the_bluetooth_adapter_with_one_capability(pi):
    effective = pi.run(f"grep CapEff /proc/{user.unit(pi, 'MainPID')}/status").split()[1]
    assert int(effective, 16) == 1 << CAP_NET_ADMIN
    assert pi.run(ADAPTER) == HCI_RESET
    daemon = pi.attempt("sudo systemctl start bluetooth; systemctl status bluetooth").stdout
    assert "Active: inactive (dead)" in daemon


def test_the_buzzer_is_low_after_the_service_is_killed(pi):
    print(user.log(pi))
    pi.set_level(BUZZER, True)
    pi.run("sudo systemctl kill --signal KILL cuffware")
    wait_until(lambda: user.unit(pi, "SubState") == "auto-restart", every_s=2)
    assert not pi.high(BUZZER)


def test_doctor_passes_the_rig_and_misses_the_panel(pi):
    pi.run("sudo systemctl stop cuffware; rm -f ~/.local/state/cuffware/interlock.json")
    done = pi.attempt(f"cuffware doctor {INSTALLED}")
    print(done.stdout, done.stderr)
    # An emulator's timing is its host's, and says nothing about a Pi's.
    assert re.findall(r"FAIL  (?!bus time)(\w+)", done.stdout) == ["panel"]
    assert "PASS  guard agreement" in done.stdout
    assert all(f"  {name}" in done.stdout for name in ("clock", "bus time", "sampling jitter"))
