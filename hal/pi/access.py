"""Reaching a real Pi's libraries and devices. Each failure is put as its cause and its cure."""

import importlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import cast

from hal.errors import HardwareError
from hal.pi.libraries import Gpio, Spi
from hal.wiring import Pins

_MODEL = Path("/proc/device-tree/model")

_NOT_A_PI = (
    "This computer is not a Raspberry Pi. Run this on the Pi, or add --simulate to run the "
    "board's drivers on simulated chips."
)
_INSTALL = (
    "Run 'sudo apt install {}', and use an environment made with --system-site-packages, "
    "as 'make flash' does."
)
_INSTALL_GPIO = _INSTALL.format("python3-rpi-lgpio")
_JOIN = "Run 'sudo usermod -aG {} $USER' and log in again."
_STOP_THE_OTHER = "If it is the service, run 'sudo systemctl stop cuffware'."
_NO_GPIO_ACCESS = f"This user may not use the GPIO pins. {_JOIN.format('gpio')}"

# Neither library has specific exceptions, so they are known by their words.
_PIN_CURES = {
    "SOC peripheral base address": f"RPi.GPIO does not work on a Pi 5. {_INSTALL_GPIO}",
    "/dev/mem": _NO_GPIO_ACCESS,
    "can not open gpiochip": _NO_GPIO_ACCESS,
    "GPIO busy": f"Another program or an overlay has one of the board's pins. {_STOP_THE_OTHER}",
}


def import_gpio() -> Gpio:
    try:
        return cast(Gpio, importlib.import_module("RPi.GPIO"))
    except OSError as error:
        raise HardwareError(
            "lgpio cannot make its pipe in the current folder. Change to one you can write to."
        ) from error
    except (ImportError, RuntimeError, AttributeError) as error:  # The last: lgpio's empty stub.
        if not _on_a_pi():
            raise HardwareError(_NOT_A_PI) from error
        raise HardwareError(f"RPi.GPIO cannot be imported ({error}). {_INSTALL_GPIO}") from error


@contextmanager
def open_spi(chip_select: int) -> Iterator[Spi]:
    """The converter's SPI device, locked: RPi.GPIO would let two programs share one pump."""
    try:
        spidev = importlib.import_module("spidev")
    except ImportError as error:
        cure = _INSTALL.format("python3-spidev")
        raise HardwareError(f"spidev cannot be imported ({error}). {cure}") from error
    import fcntl  # not on Windows, where the drivers still run on simulated chips

    node = f"/dev/spidev0.{chip_select}"
    with closing(spidev.SpiDev()) as spi:
        try:
            spi.open(0, chip_select)
            fcntl.flock(spi.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except FileNotFoundError as error:
            raise HardwareError(
                f"There is no {node}, so SPI is off. Run 'make flash', or add dtparam=spi=on to "
                "/boot/firmware/config.txt. Then reboot."
            ) from error
        except PermissionError as error:
            raise HardwareError(f"This user may not use {node}. {_JOIN.format('spi')}") from error
        except BlockingIOError as error:
            raise HardwareError(f"Another program is using the rig. {_STOP_THE_OTHER}") from error
        except OSError as error:
            raise HardwareError(f"Cannot open {node}: {error.strerror}. Reboot.") from error
        yield spi


def probe_pins(gpio: Gpio, pins: Pins) -> None:
    """Claim each pin, which shows any trouble. The gates are kept, and low."""
    try:
        gpio.setwarnings(False)
        gpio.setmode(gpio.BCM)
        for gate in (pins.pump, pins.valve):
            gpio.setup(gate, gpio.OUT, initial=0)
        for pin in (pins.button, pins.heartbeat):
            if pin is not None:
                gpio.setup(pin, gpio.IN)
                gpio.cleanup(pin)
    except Exception as error:
        cures = (cure for words, cure in _PIN_CURES.items() if words in str(error))
        unknown = f"The GPIO library failed ({error}). {_INSTALL_GPIO}"
        raise HardwareError(next(cures, unknown)) from error


def _on_a_pi() -> bool:
    return _MODEL.is_file() and _MODEL.read_bytes().startswith(b"Raspberry Pi")
