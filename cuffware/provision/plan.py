"""Compares a system with what a board needs, and lists the steps between. It changes nothing."""

import hashlib
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from string import Template

from cuffware.errors import InputError
from cuffware.provision import boot
from cuffware.provision.bundle import BOARD_FILE, bundle_board
from cuffware.provision.steps import Link, Run, Skip, Step, Write
from hal.board import Board, load_board
from hal.pi import guardian
from hal.pi.watchers import WATCHDOG_OFF_S

INSTALLED_BOARD = Path("/etc/cuffware", BOARD_FILE)

_ENVIRONMENT = Path("/opt/cuffware/venv")
_PROGRAM = _ENVIRONMENT / "bin/cuffware"
_GUARDIAN = Path("/opt/cuffware/guardian.py")
_UNIT = Path("/etc/systemd/system/cuffware.service")
_SYSTEM_PYTHON = "/usr/bin/python3"

# From apt, because lgpio has no wheel for Python 3.13 and spidev has none at all.
_APT_PACKAGES = ("python3-venv", "python3-rpi-lgpio", "python3-spidev")
_GROUPS = ("gpio", "spi", "dialout")


@dataclass(frozen=True, slots=True)
class Plan:
    steps: list[Step]
    needs_reboot: bool


def plan(board_name: str, root: Path, user: str, wheel: Path | None) -> Plan:
    """With a root other than /, no step touches the running system."""
    if not re.fullmatch(r"\w[\w.-]*", user, re.ASCII):
        raise InputError(f"{user!r} is not a user's name. Give --user the one you log in with.")
    bundle, board = bundle_board(board_name), load_board(board_name)
    system = _System(root.resolve())
    boot_steps = list(_boot_files(system, board))
    steps = [
        *_apt_packages(system),
        *_environment(system, board, wheel),
        *_groups(system, user),
        *_service(system, board, bundle, user),
        *boot_steps,
    ]
    if system.is_live and not all(isinstance(step, Skip) for step in steps):
        if system.read(_UNIT):  # Stopping vents the cuff, through the pins that it has now.
            steps.insert(0, Run("systemctl", "stop", _UNIT.name))
        steps.append(Run("systemctl", "daemon-reload"))
        if not boot_steps:
            steps.append(Run("systemctl", "start", "--no-block", _UNIT.name))
    return Plan(steps, needs_reboot=bool(boot_steps))


@dataclass(frozen=True, slots=True)
class _System:
    root: Path

    @property
    def is_live(self) -> bool:
        return self.root == Path("/")

    def locate(self, path: Path | str) -> Path:
        located = self.root / Path(path).relative_to("/")
        if not located.resolve().is_relative_to(self.root):
            raise InputError(f"{str(located)!r} is a link that leads out of --root. Remove it.")
        return located

    def read(self, path: Path | str) -> str:
        """Empty if there is no such file. Latin-1 gives back any bytes as they were."""
        file = self.locate(path)
        return file.read_bytes().decode("latin-1") if file.exists() else ""

    def write(self, path: Path, content: bytes, *, keep_copy: bool = True) -> Iterator[Step]:
        if self.read(path).encode("latin-1") != content:
            yield Write(self.locate(path), content, keep_copy)

    def edit(self, path: Path, change: Callable[[str], str]) -> Iterator[Step]:
        return self.write(path, change(self.read(path)).encode("latin-1"))

    def link(self, path: Path, target: Path) -> Iterator[Step]:
        link = self.locate(path.parent) / path.name
        if not link.is_symlink() and not link.exists():
            yield Link(link, target)


def _boot_files(system: _System, board: Board) -> Iterator[Step]:
    for folder in (Path("/boot/firmware"), Path("/boot")):
        if system.locate(folder / "config.txt").is_file():
            yield from system.edit(folder / "config.txt", lambda old: boot.edit_config(old, board))
            if boot.uses_own_uart(board):
                yield from system.edit(folder / "cmdline.txt", boot.edit_cmdline)
            return
    raise InputError(
        f"There is no boot/firmware/config.txt under {str(system.root)!r}, so this is not "
        "Raspberry Pi OS. Run this on the Pi, or use 'make flash' to do so from here."
    )


def _apt_packages(system: _System) -> Iterator[Step]:
    status = system.read("/var/lib/dpkg/status")
    installed = re.findall(r"^Package: (\S+)\nStatus: \w+ ok installed$", status, re.MULTILINE)
    missing = [package for package in _APT_PACKAGES if package not in installed]
    if missing and system.is_live:
        yield Run("apt-get", "update")
        yield Run("apt-get", "install", "--yes", *missing)
    elif missing:
        yield Skip(f"installing {', '.join(missing)}: apt must run on the Pi itself")


def _environment(system: _System, board: Board, wheel: Path | None) -> Iterator[Step]:
    extras = "[bluetooth]" if board.bluetooth else ""
    receipt = _ENVIRONMENT / "cuffware-wheel.sha256"
    if wheel is None:
        if not system.read(receipt) or extras not in system.read(receipt):
            yield Skip(f"installing cuffware{extras}, which the service needs: give --wheel")
        return
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    for writing_receipt in system.write(receipt, f"{digest} {extras}\n".encode(), keep_copy=False):
        folder = system.locate(_ENVIRONMENT)
        python = _SYSTEM_PYTHON if system.is_live else sys.executable
        install = folder / "bin/pip", "install", "--quiet", "--disable-pip-version-check"
        yield Run(python, "-m", "venv", "--system-site-packages", folder)
        yield Run(*install, "--prefer-binary", f"{wheel.resolve()}{extras}")
        # pip would keep an older build that has the same version number.
        yield Run(*install, "--force-reinstall", "--no-deps", wheel.resolve())
        yield writing_receipt


def _groups(system: _System, user: str) -> Iterator[Step]:
    accounts = re.findall(r"^[^:\n]+", system.read("/etc/passwd"), re.MULTILINE)
    if accounts and user not in accounts:
        raise InputError(f"There is no user {user!r}. Give --user the one you log in with.")
    rows = (line.split(":") for line in system.read("/etc/group").splitlines())
    members = {row[0]: row[-1].split(",") for row in rows}
    if absent := [group for group in _GROUPS if group not in members]:
        yield Skip(f"adding {user} to {', '.join(absent)}: there is no such group")
    if to_join := [group for group in _GROUPS if user not in members.get(group, [user])]:
        prefix = () if system.is_live else ("--prefix", system.root)
        yield Run("usermod", *prefix, "--append", "--groups", ",".join(to_join), user)


def _service(system: _System, board: Board, bundle: dict[str, bytes], user: str) -> Iterator[Step]:
    for name, content in bundle.items():
        yield from system.write(INSTALLED_BOARD.with_name(name), content)
    # A copy outside the environment, so that it runs even when that is broken.
    yield from system.write(_GUARDIAN, Path(guardian.__file__).read_bytes(), keep_copy=False)

    pins, _ = board.wiring()
    template = Template((resources.files("boards") / _UNIT.name).read_text(encoding="utf-8"))
    unit = template.substitute(
        user=user,
        program=_PROGRAM,
        board=INSTALLED_BOARD,
        outputs_off=f"{_SYSTEM_PYTHON} -P {_GUARDIAN} off {pins.pump} {pins.valve}",
        watchdog_s=WATCHDOG_OFF_S,
        rest_s=f"{board.limits.min_rest_s:g}",
    )
    yield from system.write(_UNIT, unit.encode())
    yield from system.link(_UNIT.parent / "multi-user.target.wants" / _UNIT.name, _UNIT)
    yield from system.link(Path("/usr/local/bin/cuffware"), _PROGRAM)
