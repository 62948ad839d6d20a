"""The real program on the real rpi-lgpio, lgpio, spidev and smbus2. Only the kernel is ours."""

import json
import signal

import pytest

import cuffware
from hal.pi import guardian
from sim.faults import Fault, Injection
from tests.closed_loop import looping, run
from tests.kernel.kernel import Kernel
from tests.marks import long

# It imports little, and so starts quickly. Its tick is out of step with the PWM, or the pins could
# be low at every one.
PUMP = """
import sys, hal.board, hal.pi
with hal.pi.open_rig(hal.board.load_board(sys.argv[1])) as rig:
    rig.throttle(0.9) if rig.throttle else rig.valve.close()
    rig.pump.drive(0.6)
    while True:
        rig.clock.sleep_until(rig.clock.now_s() + 0.0103)
        rig.pressure.read_mmhg()
        rig.lease.renew()
"""
DIAGNOSE = """
import sys, hal.board, hal.pi
print(hal.pi.diagnose(hal.board.load_board(sys.argv[1]))[-1])
"""
I2C_CLOCK = "sys/bus/i2c/devices/i2c-1/of_node/clock-frequency"


@pytest.fixture
def pi(tmp_path, library, board):
    with Kernel(tmp_path, library, board) as pi:
        yield pi


def start_pumping(pi):
    process = pi.start("python", "-c", PUMP, pi.board.name)
    pi.run_until(lambda: process.poll() is not None or (pi.pumping and pi.world.now_s() > 1))
    assert process.poll() is None, pi.finish(process)
    return process


@pytest.mark.parametrize("board", ["pi-guarded", long("pi-ads1115")])
def test_a_whole_reading(pi, board):
    process = pi.start("cuffware", "measure", "--board", board, "--json")
    result, truth = json.loads(pi.finish(process)), pi.world.truth()
    assert (process.returncode, result["trusted"], result["simulated"]) == (0, True, False)
    with looping(board) as (loop, _):  # the same arm and rig, on our stand-ins for the libraries
        expected = cuffware.analyze(run(loop).recording)
    pressures = [result["sbp"], result["dbp"]]
    assert pressures == pytest.approx([expected.sbp, expected.dbp], abs=2.5)
    assert pressures == pytest.approx([truth.sbp, truth.dbp], abs=2 * result["uncertainty_mmhg"])
    assert result["heart_rate"] == pytest.approx(truth.heart_rate, abs=3)
    assert (result["timing"]["missed"], result["timing"]["glitches"]) == (0, 0)
    assert pi.pump.edges > 1000  # lgpio's own thread made the PWM
    assert pi.gates_are_driven_low
    assert truth.final_mmhg < 15
    assert not list(pi.folder.glob(".lgd-*"))  # lgpio's pipe


@pytest.mark.long
@pytest.mark.parametrize("board", ["pi-mpr-i2c"])
def test_doctor_passes_from_a_folder_that_cannot_be_written_to(pi, board):
    pi.folder = "/proc"
    process = pi.start("cuffware", "doctor", "--board", board)
    pi.sit_out_the_guardians_drill()
    said = pi.finish(process)
    assert (process.returncode, "FAIL" in said, "I²C" in said) == (0, False, True), said
    assert pi.world.truth().peak_mmhg > 90
    assert pi.gates_are_driven_low


@pytest.mark.parametrize(
    ("board", "name", "why"),
    [
        ("pi-ads1220", "SIGKILL", "ended"),
        long("pi-mpr-i2c", "SIGSTOP", "was silent"),
        ("pi-linear", "SIGSTOP", "was silent"),  # with PWM on both gates
    ],
)
def test_the_guardian_drives_the_gates_low(pi, name, why):
    process = start_pumping(pi)
    pi.signal(process, name)
    assert pi.pumping
    said = pi.finish(process)
    assert (process.returncode, pi.gates_are_driven_low) == (-signal.SIGKILL, True)
    assert why in said
    assert "turned the pump off and opened the valve" in said


@pytest.mark.parametrize("board", ["pi-mpr"])
def test_the_units_last_command_clears_what_a_crash_left(pi):
    gates = pi.pins.pump, pi.pins.valve
    for pin in gates:
        pi.header.latch[pin] = pi.header.is_output[pin] = 1
    process = pi.start("python", "-P", guardian.__file__, "off", *gates)
    assert (pi.finish(process), process.returncode, pi.gates_are_driven_low) == ("", 0, True)


@pytest.mark.parametrize(
    ("board", "other", "check"),
    [
        ("pi-mpr", "pi-mpr", "SPI"),
        long("pi-ads1115", "pi-mpr-i2c", "I²C"),
        long("pi-mpr", "pi-mpr-i2c", "GPIO pins"),
    ],
)
def test_a_second_program_is_refused_and_leaves_the_rig_alone(pi, other, check):
    first = start_pumping(pi)
    said = pi.finish(pi.start("python", "-c", DIAGNOSE, other), hold_time=True)
    assert f"check='{check}', ok=False" in said
    assert "Another program" in said
    pi.run_until(lambda: first.poll() is not None or pi.world.air.cuff_mmhg > 20)
    assert (first.poll(), pi.valve.edges) == (None, 1)


@pytest.mark.parametrize(
    ("board", "file", "content", "cure"),
    [
        ("pi-mpr", "dev/spidev0.0", None, "dtparam=spi=on"),
        ("pi-mpr", "dev/gpiochip0", None, "usermod -aG gpio"),
        ("pi-mpr-i2c", "dev/i2c-1", None, "dtparam=i2c_arm=on"),
        ("pi-mpr-i2c", I2C_CLOCK, 100_000, "100 kHz"),
    ],
)
def test_a_system_that_is_not_set_up_is_told_its_cure(pi, board, file, content, cure):
    (pi.root / file).write_bytes(content.to_bytes(4)) if content else (pi.root / file).unlink()
    assert cure in pi.finish(pi.start("python", "-c", DIAGNOSE, board))


@pytest.mark.parametrize("board", ["pi-ads1115"])
def test_a_chip_that_stops_acknowledging_is_named_and_the_cuff_let_go(pi):
    process = start_pumping(pi)
    pi.world.schedule([Injection(0, Fault.SENSOR_UNPLUGGED)])
    said = pi.finish(process)
    assert "SensorError: The ADS1115 does not answer at address 0x48" in said
    assert ("The guardian has" in said, pi.gates_are_driven_low) == (False, True)
