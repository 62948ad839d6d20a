"""Flashing: build the wheel, copy it and the board to a Pi over SSH, and provision it there."""

import io
import shlex
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections.abc import Callable
from pathlib import Path

from cuffware.errors import InputError
from cuffware.provision import BOARD_FILE
from cuffware.provision.bundle import bundle_board
from cuffware.provision.zone import own_zone

_ENTER_CACHE = (
    'set -e; cache="${XDG_CACHE_HOME:-$HOME/.cache}/cuffware"; mkdir -p "$cache"; cd "$cache"'
)
_UNPACK = f"{_ENTER_CACHE}; rm -rf flash; mkdir flash; tar -xmf - -C flash"

# `provision` makes the real environment, so it runs from another, which a dry run may also use.
# That has only what provisioning imports, and root leaves no compiled files in it.
INSTALLER_NEEDS = ("numpy", "platformdirs", "pydantic", "typer")
_PROVISION = f"""{_ENTER_CACHE}
installer/bin/python -c 'import pip' 2>/dev/null || python3 -m venv --clear installer
install="installer/bin/pip install --quiet --disable-pip-version-check --no-compile"
$install --prefer-binary --no-warn-conflicts --requirement flash/installer.txt
$install --force-reinstall --no-deps flash/*.whl
sudo=sudo; [ "$(id -u)" != 0 ] || sudo=
$sudo installer/bin/python -B -m cuffware provision \\
    --board flash/{BOARD_FILE} --wheel flash/*.whl"""


def flash(
    host: str, board: str, options: list[str], ssh: list[str], tell: Callable[[str], None]
) -> None:
    if not host or not board:
        raise InputError("Name the Pi and its board: make flash HOST=user@pi BOARD=pi-guarded")
    files = bundle_board(board) | {"installer.txt": _installer_requirements().encode()}
    with tempfile.TemporaryDirectory() as folder:
        build = ["wheel", "--quiet", "--disable-pip-version-check", "--no-deps", "-w", folder, "."]
        _run(tell, "Building the wheel", [sys.executable, "-m", "pip", *build])
        files |= {wheel.name: wheel.read_bytes() for wheel in Path(folder).glob("*.whl")}
    _run(tell, f"Copying to {host!r}", [*ssh, "--", host, _UNPACK], _archive(files))
    terminal = ["-t"] if sys.stdin.isatty() else []  # for sudo's password
    zone = own_zone()
    if not (zone or any(option.startswith("--zone") for option in options)):
        tell("This computer's time zone has no name. Set the Pi's with ARGS='--zone Asia/Tokyo'.")
    options = ["--zone", zone, *options] if zone else options  # Of two, the later counts.
    command = f"{_PROVISION} {shlex.join(options)}"
    _run(tell, "Installing and provisioning", [*ssh, *terminal, "--", host, command])


def _installer_requirements() -> str:
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    return "\n".join(line for line in project["dependencies"] if line.startswith(INSTALLER_NEEDS))


def _archive(files: dict[str, bytes]) -> bytes:
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return archive.getvalue()


def _run(
    tell: Callable[[str], None], doing: str, command: list[str], stdin: bytes | None = None
) -> None:
    tell(f"{doing}...")
    try:
        failed = subprocess.run(command, input=stdin, check=False).returncode
    except OSError as error:
        raise InputError(f"Cannot run {command[0]!r}: {error.strerror}. Install it.") from None
    if failed:
        raise InputError(f"{doing} failed. Put right what it says above and flash again.")
