"""Compares a system with what a board needs, and lists the steps between. It changes nothing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from string import Template

from cuffware.errors import InputError
from cuffware.provision import INSTALLED_BOARD, boot
from cuffware.provision.adapter import adapter_access
from cuffware.provision.bundle import bundle_board
from cuffware.provision.software import ENVIRONMENT, SYSTEM_PYTHON, apt_packages, environment
from cuffware.provision.steps import Run, Skip, Step
from cuffware.provision.system import System
from cuffware.provision.zone import set_zone
from hal.board import SHIPPED_BOARDS, Board, load_board
from hal.pi import guardian
from hal.pi.watchers import WATCHDOG_OFF_S

_PROGRAM = ENVIRONMENT / "bin/cuffware"
_GUARDIAN = Path("/opt/cuffware/guardian.py")
_UNIT = Path("/etc/systemd/system/cuffware.service")
_MODULES = Path("/etc/modules-load.d/cuffware.conf")


@dataclass(frozen=True, slots=True)
class Provisioning:
    steps: list[Step]
    needs_reboot: bool


def plan(
    board_name: str, root: Path, user: str, wheel: Path | None, zone: str | None = None
) -> Provisioning:
    """With a root other than /, no step touches the running system."""
    if not re.fullmatch(r"\w[\w.-]*", user, re.ASCII):
        raise InputError(f"{user!r} is not a user's name. Give --user the one you log in with.")
    bundle, board = bundle_board(board_name), load_board(board_name)
    system = System(root.resolve())
    boot_steps = [  # what is read only as the Pi starts
        *_boot_files(system, board),
        *system.configure(_MODULES, "i2c-dev" if board.uses_i2c else None),
        *adapter_access(system, board, user),
    ]
    steps = [
        *apt_packages(system, board),
        *environment(system, board, wheel),
        *_groups(system, board, user),
        *(set_zone(system, zone) if zone else ()),
        *_service(system, board, bundle, user),
        *boot_steps,
    ]
    if system.is_live and not all(isinstance(step, Skip) for step in steps):
        if system.read(_UNIT):  # Stopping vents the cuff, through the pins that it has now.
            steps.insert(0, Run("systemctl", "stop", _UNIT.name))
        steps.append(Run("systemctl", "daemon-reload"))
        if not boot_steps:
            steps.append(Run("systemctl", "start", "--no-block", _UNIT.name))
    return Provisioning(steps, needs_reboot=bool(boot_steps))


def _boot_files(system: System, board: Board) -> Iterator[Step]:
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


def _groups(system: System, board: Board, user: str) -> Iterator[Step]:
    uses = {"gpio": True, "spi": board.bus == "spi", "i2c": board.uses_i2c, "dialout": True}
    needed = [group for group, used in uses.items() if used]
    accounts = re.findall(r"^[^:\n]+", system.read("/etc/passwd"), re.MULTILINE)
    if accounts and user not in accounts:
        raise InputError(f"There is no user {user!r}. Give --user the one you log in with.")
    rows = (line.split(":") for line in system.read("/etc/group").splitlines())
    members = {row[0]: row[-1].split(",") for row in rows}
    if absent := [group for group in needed if group not in members]:
        yield Skip(f"adding {user} to {', '.join(absent)}: there is no such group")
    if to_join := [group for group in needed if user not in members.get(group, [user])]:
        prefix = () if system.is_live else ("--prefix", system.root)
        yield Run("usermod", *prefix, "--append", "--groups", ",".join(to_join), user)


def _service(system: System, board: Board, bundle: dict[str, bytes], user: str) -> Iterator[Step]:
    for name, content in bundle.items():
        yield from system.write(INSTALLED_BOARD.with_name(name), content)
    # A copy outside the environment, so that it runs even when that is broken.
    yield from system.write(_GUARDIAN, Path(guardian.__file__).read_bytes(), keep_copy=False)

    pins = " ".join(map(str, boot.switched_pins(board)))
    template = Template((SHIPPED_BOARDS / _UNIT.name).read_text(encoding="utf-8"))
    unit = template.substitute(
        user=user,
        program=_PROGRAM,
        board=INSTALLED_BOARD,
        outputs_off=f"{SYSTEM_PYTHON} -P {_GUARDIAN} off {pins}",
        watchdog_s=WATCHDOG_OFF_S,
        rest_s=f"{board.limits.min_rest_s:g}",
    )
    yield from system.write(_UNIT, unit.encode())
    yield from system.link(_UNIT.parent / "multi-user.target.wants" / _UNIT.name, _UNIT)
    yield from system.link(Path("/usr/local/bin/cuffware"), _PROGRAM)
