"""`cuffware service`."""

from typing import Annotated

import typer

from cuffware.commands import flags


def service(
    name: Annotated[
        str,
        typer.Argument(help="manometer, hold, leak, exhaust, over-pressure, pump-rate or jitter."),
    ],
    mmhg: Annotated[float | None, typer.Option(metavar="N", help="The pressure to use.")] = None,
    seconds: Annotated[float | None, typer.Option(metavar="N", help="How long to take.")] = None,
    board: flags.Board = "sim",
    port: flags.Port = None,
    simulate: flags.Simulate = False,
    fault: flags.Faults = None,
    yes: flags.Yes = False,
    json: flags.Json = False,
) -> None:
    """Run one service mode, with the cuff round a rigid can."""
    from cuffware.backend import Scene
    from cuffware.measuring import open_device
    from cuffware.results import as_json
    from cuffware.terminal.bench import confirm_on_can
    from cuffware.terminal.live import live_display
    from cuffware.terminal.text import say, say_json, warn

    with open_device(board, Scene(simulate, faults=fault or ()), port) as device:
        confirm_on_can(device, yes)
        with live_display(wanted=not json) as watch:
            result = device.service(name, mmhg=mmhg, seconds=seconds, watch=watch)
    if json:
        say_json(as_json(result))
    elif result.reason:
        warn(result.reason)
    else:
        for key, value in result.values.items():
            say(f"{key}: {value:g}")
    raise typer.Exit(1 if result.reason else 0)
