"""What a board needs from apt and pip."""

import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from cuffware.provision.adapter import hci_name
from cuffware.provision.steps import Run, Skip, Step
from cuffware.provision.system import System
from hal.board import Board
from hal.pi.converters.own import OwnSensor

SYSTEM_PYTHON = "/usr/bin/python3"
ENVIRONMENT = Path("/opt/cuffware/venv")

_RECEIPT = ENVIRONMENT / "cuffware-wheel.sha256"


def apt_packages(system: System, board: Board) -> Iterator[Step]:
    # From apt, because lgpio has no wheel for Python 3.13 and spidev has none at all.
    needed = ["python3-venv", "python3-rpi-lgpio"]
    needed += ["python3-spidev"] if board.bus == "spi" else []
    needed += ["bluez", "rfkill"] if hci_name(board) else []
    status = system.read("/var/lib/dpkg/status")
    installed = re.findall(r"^Package: (\S+)\nStatus: \w+ ok installed$", status, re.MULTILINE)
    missing = [package for package in needed if package not in installed]
    if missing and system.is_live:
        yield Run("apt-get", "update")
        yield Run("apt-get", "install", "--yes", *missing)
    elif missing:
        yield Skip(f"installing {', '.join(missing)}: apt must run on the Pi itself")


def environment(system: System, board: Board, wheel: Path | None) -> Iterator[Step]:
    front_ends = {"bluetooth": board.bluetooth, "panel": board.panel}
    wanted = [extra for extra, section in front_ends.items() if section]
    extras = f"[{','.join(wanted)}]" if wanted else ""
    if isinstance(board.sensor, OwnSensor) and (module := board.sensor.driver_module):
        yield Skip(f"installing the driver {module}: use 'sudo {ENVIRONMENT}/bin/pip install'")
    if wheel is None:
        receipt = system.read(_RECEIPT)
        if not receipt or any(extra not in receipt for extra in wanted):
            yield Skip(f"installing cuffware{extras}, which the service needs: give --wheel")
        return
    receipt = f"{hashlib.sha256(wheel.read_bytes()).hexdigest()} {extras}\n"
    for writing_receipt in system.write(_RECEIPT, receipt.encode(), keep_copy=False):
        folder = system.locate(ENVIRONMENT)
        python = SYSTEM_PYTHON if system.is_live else sys.executable
        install = folder / "bin/pip", "install", "--quiet", "--disable-pip-version-check"
        yield Run(python, "-m", "venv", "--system-site-packages", folder)
        yield Run(*install, "--prefer-binary", f"{wheel.resolve()}{extras}")
        # pip would keep an older build that has the same version number.
        yield Run(*install, "--force-reinstall", "--no-deps", wheel.resolve())
        yield writing_receipt
