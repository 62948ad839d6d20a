"""Opening real hardware: each way that it can fail says what to do, and the doctor agrees."""

import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

import hal.pi
from hal.board import load_board
from hal.calibration import save_span
from hal.errors import BoardError, HardwareError
from hal.pi import access, guardian, system
from sim.chips.gpio import LgpioError, RpiLgpio
from tests.hal.fake_pi import FakePi, RealTimeSpiDev

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX file locks")

BOARD = load_board("pi-mcp3208")


@pytest.fixture
def gpio(tmp_path, monkeypatch):
    """Makes this process a Pi, whose guardian does nothing."""
    gpio = RpiLgpio(FakePi(tmp_path).header)
    spidev = SimpleNamespace(SpiDev=lambda: RealTimeSpiDev(gpio.header, BOARD.name))
    monkeypatch.setitem(sys.modules, "RPi.GPIO", gpio)
    monkeypatch.setitem(sys.modules, "spidev", spidev)
    monkeypatch.setattr(system, "start_guardian", lambda pins: nullcontext(lambda on: None))
    monkeypatch.setattr(access, "_MODEL", tmp_path / "model")
    (tmp_path / "model").write_bytes(b"Raspberry Pi 5 Model B Rev 1.0\0")
    return gpio


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def assert_fails(check, cure):
    with pytest.raises(HardwareError, match=cure) as caught, hal.pi.open_rig(BOARD):
        pass
    *passed, failed = hal.pi.diagnose(BOARD)
    assert all(finding.ok for finding in passed)
    assert failed == hal.pi.Finding(check, False, str(caught.value))


def test_a_sound_system_passes_every_check(gpio):
    assert [finding.ok for finding in hal.pi.diagnose(BOARD)] == [True] * 3


def test_off_a_pi_it_points_to_the_simulator(gpio, monkeypatch, tmp_path):
    (tmp_path / "model").unlink()
    monkeypatch.setitem(sys.modules, "RPi.GPIO", None)
    assert_fails("GPIO library", "not a Raspberry Pi.*--simulate")


@pytest.mark.parametrize(
    ("error", "cure"),
    [
        (ModuleNotFoundError("No module named 'RPi'"), "apt install python3-rpi-lgpio"),
        (AttributeError("'lgpio' has no attribute"), "apt install python3-rpi-lgpio"),
        (FileNotFoundError(".lgd-nfy-3"), "folder"),
    ],
)
def test_a_gpio_library_that_will_not_import(gpio, monkeypatch, error, cure):
    monkeypatch.setattr(access, "importlib", SimpleNamespace(import_module=raising(error)))
    assert_fails("GPIO library", cure)


def test_spidev_is_missing(gpio, monkeypatch):
    monkeypatch.setitem(sys.modules, "spidev", None)
    assert_fails("SPI", "apt install python3-spidev")


@pytest.mark.parametrize(
    ("error", "cure"), [(FileNotFoundError, "dtparam=spi=on"), (PermissionError, "usermod -aG spi")]
)
def test_an_spi_device_that_will_not_open(gpio, monkeypatch, error, cure):
    monkeypatch.setattr(RealTimeSpiDev, "open", raising(error))
    assert_fails("SPI", cure)


@pytest.mark.parametrize(
    ("error", "cure"),
    [
        (RuntimeError("Cannot determine SOC peripheral base address"), "Pi 5.*rpi-lgpio"),
        (RuntimeError("No access to /dev/mem.  Try running as root!"), "usermod -aG gpio"),
        (LgpioError("'can not open gpiochip'"), "usermod -aG gpio"),
        (LgpioError("'GPIO busy'"), "Another program"),
        (RuntimeError("something new"), "something new"),
    ],
)
def test_pins_that_cannot_be_claimed(gpio, monkeypatch, error, cure):
    monkeypatch.setattr(gpio, "setup", raising(error))
    assert_fails("GPIO pins", cure)


def test_a_rig_in_use_is_refused_and_left_alone(gpio):
    with hal.pi.open_rig(BOARD) as rig:
        rig.valve.close()
        assert_fails("SPI", "systemctl stop cuffware")
        assert gpio.header.mean_level(BOARD.pins.valve) == 1


def test_no_rig_is_given_if_the_guardian_does_not_start(gpio, monkeypatch, tmp_path):
    (tmp_path / "broken.py").write_text("")
    monkeypatch.setattr(guardian, "__file__", str(tmp_path / "broken.py"))
    monkeypatch.setattr(system, "start_guardian", hal.pi.watchers.start_guardian)
    with pytest.raises(HardwareError, match="guardian"), hal.pi.open_rig(BOARD):
        pass


def test_the_saved_span_scales_the_readings(gpio, monkeypatch):
    monkeypatch.setattr(RealTimeSpiDev, "xfer2", lambda self, frame: [0, 8, 0])
    save_span(BOARD, 1.05)
    with hal.pi.open_rig(BOARD) as rig:
        assert rig.pressure.read_mmhg() == pytest.approx(1.05 * BOARD.sensor.mmhg_at(0.5))


def test_the_sim_board_is_not_hardware():
    with pytest.raises(BoardError, match="Name a Pi board"), hal.pi.open_rig(load_board("sim")):
        pass
