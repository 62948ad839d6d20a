"""The `cuffware` command. Each subcommand imports what it needs, so `--help` is quick."""

import os
import signal
import sys
import warnings
from typing import Annotated

import typer

import cuffware
from cuffware.cli.choices import ListingCommand
from cuffware.cli.commands.analyze import analyze
from cuffware.cli.commands.bench import bench
from cuffware.cli.commands.calibrate import calibrate
from cuffware.cli.commands.clear import clear
from cuffware.cli.commands.collect import collect
from cuffware.cli.commands.console import console
from cuffware.cli.commands.doctor import doctor
from cuffware.cli.commands.history import history
from cuffware.cli.commands.measure import measure
from cuffware.cli.commands.pair import pair
from cuffware.cli.commands.provision import provision
from cuffware.cli.commands.serve import ServeCommand, serve
from cuffware.cli.commands.service_mode import service
from cuffware.cli.commands.share import share
from cuffware.cli.commands.train import train
from cuffware.cli.commands.trial import trial
from cuffware.cli.commands.validate import validate
from cuffware.cli.terminal.pipes import lost_output, outlast_readers
from cuffware.cli.terminal.text import say, warn
from cuffware.errors import InputError, LinkError, NoEffectWarning
from hal.errors import BoardError, HardwareError


class _ListingServeCommand(ServeCommand, ListingCommand): ...


_REPORT_A_STOP = "measure", "service", "calibrate", "doctor", "bench"
_INTERRUPTED = 128 + signal.SIGINT  # the status that typer gives for Ctrl-C

app = typer.Typer(pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    measure,
    analyze,
    validate,
    trial,
    collect,
    train,
    share,
    provision,
    doctor,
    calibrate,
    serve,
    pair,
    service,
    bench,
    console,
    clear,
):
    app.command(cls=_ListingServeCommand if command is serve else ListingCommand)(command)
app.add_typer(history)


@app.callback(invoke_without_command=True)
def _cuffware(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Firmware for an automatic blood-pressure cuff. A research prototype, not a medical device."""
    if version:
        say(f"cuffware {cuffware.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())
    elif context.invoked_subcommand in _REPORT_A_STOP:
        from cuffware.cuff.interrupts import signals_postponed

        context.with_resource(signals_postponed())


def run(arguments: list[str]) -> int:
    """Run a command line and give its exit status. Any mistake in it costs one line."""
    try:
        with warnings.catch_warnings(action="always", category=NoEffectWarning):
            warnings.showwarning = lambda message, *_: warn(str(message))
            return app(arguments, prog_name="cuffware", standalone_mode=False) or 0
    except LinkError as error:
        warn(str(error))
        return 1
    except (InputError, BoardError, HardwareError) as error:
        warn(str(error))
    except OSError as error:
        warn(f"The system refused: {error}.")
    except typer.Abort:
        return 1
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        command = context.command_path if context else "cuffware"
        warn(f"{_in_our_words(error).rstrip('.')}. See '{command} --help'.")
    return 2


def _in_our_words(error: typer.TyperException) -> str:
    """typer has pydantic check its numbers, and passes on what pydantic says."""
    from pydantic import ValidationError

    from hal.problems import cause_of

    if isinstance(error, typer.BadParameter) and isinstance(error.__cause__, ValidationError):
        error.message = f"it {cause_of(error.__cause__.errors()[0])}"
    return error.format_message()


def main() -> None:
    if sys.stdout is None:
        sys.exit("Standard output is closed, so there is nowhere to show a result.")
    # Our matrices are tiny. More threads would only spin, and take a quarter of the start's work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    outlast_readers()
    status = run(sys.argv[1:])
    sys.stdout.flush()
    if error := lost_output():
        warn(f"Standard output could not be written: {error.strerror}.")
    if status == _INTERRUPTED and os.name == "posix":  # A shell's loop ends only for the signal.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
    sys.exit(2 if error else status)
