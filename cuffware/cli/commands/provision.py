"""`cuffware provision`: set a Raspberry Pi up to boot into the firmware."""

import getpass
import os
from pathlib import Path
from typing import Annotated

import typer

from cuffware.errors import InputError

_READABLE_BY_ALL = 0o022  # a umask: root installs, and the user runs


def provision(
    board: Annotated[str, typer.Option(metavar="NAME|FILE", help="The Pi board to install.")],
    wheel: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The cuffware wheel to install.")
    ] = None,
    user: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who the service runs as. Default: you.")
    ] = None,
    root: Annotated[
        Path, typer.Option(metavar="DIR", help="Work on this folder, not the running system.")
    ] = Path("/"),
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the steps.")] = False,
    zone: Annotated[
        str | None, typer.Option(metavar="NAME", help="The time zone, such as Europe/Berlin.")
    ] = None,
) -> None:
    """Set this Pi up to boot into the firmware. It is safe to run again."""
    from cuffware.provision import INSTALLED_BOARD
    from cuffware.provision.plan import plan
    from cuffware.provision.steps import Skip

    umask = os.umask(_READABLE_BY_ALL)
    try:
        user = user or os.environ.get("SUDO_USER") or getpass.getuser()
        todo = plan(board, root, user, wheel, zone)
        if not dry_run and not os.access(root, os.W_OK):
            raise InputError(f"You may not write to {str(root)!r}. Run this with sudo.")
        for step in todo.steps:
            print(f"would {step}" if dry_run else step, flush=True)
            if not dry_run:
                step.apply()
    except OSError as error:
        raise InputError(
            f"Cannot use {error.filename!r}: {error.strerror}. Put that right and try again."
        ) from None
    finally:
        os.umask(umask)

    if all(isinstance(step, Skip) for step in todo.steps):
        print("Nothing to change.")
    elif not dry_run:
        print(
            f"Done. {'Reboot, then check' if todo.needs_reboot else 'Check'} the rig with: "
            f"sudo systemctl stop cuffware; cuffware doctor --board {INSTALLED_BOARD}"
        )
        print(f"A press of the button takes a reading. It appears {_where_readings_appear(board)}.")


def _where_readings_appear(board_name: str) -> str:
    from hal.board import load_board

    board = load_board(board_name)
    places = ["on the panel"] if board.has_display else []
    places += [f"on the page, which listens at {board.web.address}"] if board.web else []
    return ", ".join([*places, "in 'journalctl -u cuffware' and in 'cuffware history'"])
