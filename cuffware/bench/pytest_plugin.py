"""The `cuff` fixture, for a user's own tests.

pytest loads this in every run wherever cuffware is installed. So it has no hook but the one that
declares its options, and imports nothing of cuffware until a test asks for the cuff.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, NoReturn

import pytest

if TYPE_CHECKING:
    from cuffware.cuff.client import Client
    from firmware.endings import StopReason

_DEFAULT_BOARD = "pi-guarded"
_SCENE = ("board", "rig", "fault")
_ON_CAN = pytest.StashKey[bool]()


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("cuffware", "cuffware's cuff fixture").addoption
    add(
        "--cuff-port", metavar="DEVICE", help="The rig's serial port. Without it, one is simulated."
    )
    add("--cuff-baud", metavar="N", type=int, default=115200, help="The port's speed.")
    add("--cuff-on-can", action="store_true", help="The cuff is round a rigid can, not on an arm.")
    add("--cuff-board", metavar="NAME|FILE", help=f"The board to simulate ({_DEFAULT_BOARD}).")
    add("--cuff-rig", metavar="NAME|FILE", help="The pump, cuff and valves to simulate.")
    add("--cuff-fault", metavar="NAME[@SECONDS]", help="A fault to simulate.")


@pytest.fixture
def cuff(_cuff_client: "Client", request: pytest.FixtureRequest) -> Iterator["Client"]:
    """What `cuffware.connect` gives, on --cuff-port or simulated. It is vented after the test."""
    from cuffware.bench.outcome import RigFaultError
    from cuffware.bench.venting import vent
    from cuffware.cuff.interrupts import on_interrupt
    from cuffware.errors import LinkError
    from firmware.endings import StopReason
    from hal.text import printable

    # Any signal ends the run as Ctrl-C does, so that every fixture is torn down.
    with on_interrupt(_end_the_run, consume=True):
        yield _cuff_client
        try:
            status = vent(_cuff_client)
        except (RigFaultError, LinkError) as error:
            request.session.shouldstop = printable(str(error))
            raise
    if status.locked_out and status.locked_out_code == StopReason.BUTTON:
        request.session.shouldstop = printable(status.locked_out)


@pytest.fixture(scope="module")
def _cuff_client(pytestconfig: pytest.Config) -> Iterator["Client"]:
    """A file's tests share one connection and, if it is simulated, one rig."""
    from cuffware.cuff.client import connect
    from cuffware.errors import InputError
    from hal.errors import HardwareError

    with ExitStack() as stack:
        try:
            port = _port(pytestconfig, stack)
            client = stack.enter_context(connect(port, pytestconfig.option.cuff_baud))
            if not (client.identity().simulated or _is_on_can(pytestconfig)):
                raise InputError(
                    "This rig is real. Put the cuff round a rigid can, then pass --cuff-on-can."
                )
        except (InputError, HardwareError) as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        yield client


def _port(config: pytest.Config, stack: ExitStack) -> str:
    from cuffware.bench.simulated import simulated_port
    from cuffware.errors import InputError

    scene = {name: given for name in _SCENE if (given := config.getoption(f"--cuff-{name}"))}
    if port := config.option.cuff_port or os.environ.get("CUFFWARE_PORT"):
        if scene:
            raise InputError(
                f"--cuff-{min(scene)} describes a simulation. Leave it out, or else the port."
            )
        return str(port)
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminal to simulate a rig on. Give --cuff-port.")
    scene.setdefault("board", os.environ.get("CUFFWARE_BOARD") or _DEFAULT_BOARD)
    return stack.enter_context(simulated_port([f"--{name}={it}" for name, it in scene.items()]))


def _is_on_can(config: pytest.Config) -> bool:
    """The user's word: given in advance, or asked for once if pytest leaves the terminal free."""
    if config.option.cuff_on_can or os.environ.get("CUFFWARE_ON_CAN") == "yes":
        return True
    if _ON_CAN not in config.stash:
        config.stash[_ON_CAN] = False
        if sys.stdin.isatty():
            answer = input("\nIs the cuff round a rigid can, and not on an arm? [y/N]: ")
            config.stash[_ON_CAN] = answer.strip().lower() in ("y", "yes")
    return config.stash[_ON_CAN]


def _end_the_run(reason: "StopReason") -> NoReturn:
    raise KeyboardInterrupt(reason.words)
