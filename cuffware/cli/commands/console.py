"""`cuffware console`."""

from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from cuffware.cli.commands import flags
from cuffware.cli.terminal.text import say, warn
from cuffware.errors import InputError

if TYPE_CHECKING:
    from cuffware.bench.console import Console
    from cuffware.cli.terminal.prompt import Prompt

_HELP = """\
identify, status         Ask what the device is, or what it is doing
start [MODE] [KEY=VALUE] Take a reading: start deflation virtual_patient=140/90
service NAME [KEY=VALUE] Run a service mode: service hold mmhg=120 seconds=5
stop                     Vent the cuff
clear                    Let it pump again after a latched trip
result CYCLE             Show all that a cycle gave
{"type": "status"}       Send any command of the protocol, as JSON
wait [SECONDS]           Wait for so long, or until the cuff has finished
quit, Ctrl-D, Ctrl-C     Leave, and stop whatever this console started"""


def console(
    port: Annotated[str, typer.Option(metavar="DEVICE", help="The cuff's serial port.")],
    baud: Annotated[int, typer.Option(metavar="N", help="The port's speed.")] = 115200,
    yes: flags.Yes = False,
) -> None:
    """Type commands to a cuff on a serial line. The checksums and keep-alive are done for you."""
    from cuffware.bench.console import open_console
    from cuffware.bench.outcome import RigFaultError
    from cuffware.bench.typed import vocabulary
    from cuffware.cli.terminal.prompt import Prompt
    from cuffware.cuff.interrupts import on_interrupt

    prompt = Prompt([*vocabulary(), "wait", "help", "quit"])
    try:
        with (
            suppress(KeyboardInterrupt),
            on_interrupt(_leave, consume=True),
            open_console(port, baud, prompt.show) as link,
        ):
            if prompt.interactive:
                simulated = ", simulated" if link.identity.simulated else ""
                say(f"Connected to {link.identity.board}{simulated}. Type 'help' for the commands.")
            _converse(link, prompt, on_can=yes or link.identity.simulated)
            return
    except RigFaultError as error:
        warn(str(error))
    raise typer.Exit(1)


def _converse(link: "Console", prompt: "Prompt", *, on_can: bool) -> None:
    """A person may try again after a mistake. A script ends at its first."""
    from cuffware.bench.typed import fields_in, seconds_to_wait
    from cuffware.cli.terminal.bench import ask_if_on_can

    confirm = (lambda: None) if on_can else cache(ask_if_on_can)
    for number, line in enumerate(prompt.lines(), 1):
        try:
            match fields := fields_in(line):
                case {"type": "quit" | "exit"}:
                    return
                case {"type": "help" | "?"}:
                    for row in _HELP.splitlines():
                        say(row)
                case {"type": "wait"}:
                    link.wait(seconds_to_wait(fields))
                case {"type": _}:
                    link.send(fields, confirm)
        except ValueError as error:
            if not prompt.interactive:
                raise InputError(f"Line {number}: {error}") from None
            warn(str(error))


def _leave(_: object) -> NoReturn:
    raise KeyboardInterrupt
