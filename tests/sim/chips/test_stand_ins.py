"""The stand-ins keep the real parts' traps, so a driver that falls into one fails here too."""

import pytest

from hal.board import load_board
from sim.chips.gpio import LgpioError, RpiGpio, RpiLgpio
from sim.chips.header import Header
from sim.chips.rig import fit_chip
from sim.chips.spi import SpiDev
from sim.world import World

PIN = 12


def with_output(library, header=None):
    gpio = library(header or Header())
    gpio.setmode(gpio.BCM)
    gpio.setup(PIN, gpio.OUT, initial=gpio.HIGH)
    return gpio


def on_bus(name, mode=0, clock_hz=200_000):
    board = load_board(name)
    world = World(board, None, seed=0)
    spi = SpiDev(fit_chip(board.sensor, world), 0, world)
    spi.open(0, 0)
    spi.mode, spi.max_speed_hz = mode, clock_hz
    return spi, world


@pytest.mark.parametrize(
    ("misuse", "error"),
    [
        (lambda gpio: gpio.output(13, 1), RuntimeError),
        (lambda gpio: gpio.input(13), RuntimeError),
        (lambda gpio: gpio.output(PIN, 1.0), ValueError),
        (lambda gpio: gpio.setmode(gpio.BOARD), ValueError),
        (lambda gpio: gpio.setup(54, gpio.OUT), ValueError),
        (lambda gpio: gpio.setup(13, 2), ValueError),
        (lambda gpio: gpio.setup(13, gpio.OUT, pull_up_down=gpio.PUD_UP), ValueError),
        (lambda gpio: gpio.setup(13, gpio.IN, initial=0), ValueError),
        (lambda gpio: gpio.PWM(PIN, 0), ValueError),
        (lambda gpio: gpio.PWM(PIN, 50).start(101), ValueError),
        (lambda gpio: (gpio.PWM(PIN, 50), gpio.PWM(PIN, 50)), RuntimeError),
        (lambda gpio: (gpio.cleanup(), gpio.setup(PIN, gpio.OUT)), RuntimeError),
    ],
)
def test_misuse_raises_what_rpi_gpio_raises(misuse, error):
    with pytest.raises(error):
        misuse(with_output(RpiGpio))


def test_cleanup_leaves_the_latch_high_for_the_next_setup():
    gpio = with_output(RpiGpio)
    gpio.cleanup(PIN)
    assert gpio.header.mean_level(PIN) == 0
    gpio.setup(PIN, gpio.OUT)
    assert gpio.input(PIN) == 1


def test_pwm_outlasts_a_low_write_and_forgets_its_frequency_at_a_stop():
    gpio = with_output(RpiGpio)
    pwm = gpio.PWM(PIN, 50)
    pwm.start(100)
    gpio.output(PIN, 0)
    assert gpio.header.mean_level(PIN) == 1
    pwm.stop()
    assert (gpio.header.mean_level(PIN), pwm.frequency_hz) == (0, 1000)


def test_a_second_program_is_warned_by_one_library_and_refused_by_the_other():
    with pytest.warns(RuntimeWarning, match="already in use"):
        with_output(RpiGpio, with_output(RpiGpio).header)
    with pytest.raises(LgpioError, match="busy"):
        with_output(RpiLgpio, with_output(RpiLgpio).header)


def test_rpi_lgpio_cannot_stop_pwm_after_cleanup():
    gpio = with_output(RpiLgpio)
    pwm = gpio.PWM(PIN, 50)
    gpio.cleanup()
    with pytest.raises(TypeError):
        pwm.stop()
    gpio.setmode(gpio.BCM)  # or its destructor would fail in the same way


def test_spidev_overwrites_a_list_and_objects_to_misuse():
    spi, _ = on_bus("pi-mcp3208")
    command = [6, 0, 0]
    assert spi.xfer2(command) is command
    assert command != [6, 0, 0]
    with pytest.raises(TypeError):
        spi.max_speed_hz = 1e6
    with pytest.raises(FileNotFoundError):
        spi.open(1, 0)
    spi.close()
    with pytest.raises(OSError, match="Bad file descriptor"):
        spi.xfer2(command)


@pytest.mark.parametrize(("mode", "clock_hz"), [(1, 200_000), (0, 125_000_000)])
def test_a_wrong_mode_or_the_default_clock_gives_noise_and_no_error(mode, clock_hz):
    spi, _ = on_bus("pi-mpr", mode, clock_hz)
    assert len({spi.xfer2((0xF0, 0, 0, 0)) for _ in range(5)}) == 5


@pytest.mark.parametrize(
    ("board", "command", "bits"), [("pi-mcp3008", (1, 0x80, 0), 10), ("pi-mcp3208", (6, 0, 0), 12)]
)
def test_an_mcp_gives_its_offset_after_a_null_bit_and_then_mirrors_it(board, command, bits):
    spi, _ = on_bus(board)
    reply = f"{int.from_bytes(spi.xfer2((*command, 0, 0))):040b}"
    null, result, mirrored = reply[23 - bits], reply[24 - bits : 24], reply[23 : 23 + bits]
    assert null == "0"
    assert int(result, 2) / 2**bits == pytest.approx(0.04, abs=0.015)
    assert mirrored == result[::-1]


def test_an_ads1220_hands_over_the_old_result_until_the_new_is_done():
    spi, world = on_bus("pi-ads1220", mode=1)
    spi.xfer2((0x43, 0x81, 0x80, 0xC0, 0))
    spi.xfer2((0x08,))
    world.sleep_until(0.003)
    assert spi.xfer2((0x10, 0, 0, 0))[1:] == (0, 0, 0)
    world.sleep_until(0.004)
    code = int.from_bytes(spi.xfer2((0x10, 0, 0, 0))[1:])
    assert code / 2**23 == pytest.approx(0.04, abs=0.015)


def test_an_mpr_is_busy_for_five_milliseconds():
    spi, world = on_bus("pi-mpr")
    spi.xfer2((0xAA, 0, 0))
    world.sleep_until(0.0049)
    assert spi.xfer2((0xF0, 0, 0, 0))[0] == 0x60
    world.sleep_until(0.0051)
    assert spi.xfer2((0xF0, 0, 0, 0))[0] == 0x40
