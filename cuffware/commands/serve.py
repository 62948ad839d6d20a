"""`cuffware serve`."""

from contextlib import ExitStack, closing
from typing import Annotated

import typer

from cuffware.commands import flags


def serve(
    port: Annotated[
        str | None,
        typer.Option(metavar="DEVICE|pty", help="A serial port; by default the board's, if any."),
    ] = None,
    board: flags.Board = "sim",
    simulate: flags.Simulate = False,
    patient: flags.Patient = None,
    heart_rate: flags.HeartRate = None,
    seed: flags.Seed = None,
    fault: flags.Faults = None,
    speed: flags.Speed = None,
) -> None:
    """Be a blood-pressure module: measure at a press of the button, or on a host's command."""
    from cuffware.backend import Scene, open_backend
    from cuffware.errors import InputError
    from cuffware.monitor import Monitor
    from cuffware.results import Measurement
    from cuffware.serving import Server
    from cuffware.terminal.summary import say_in_full
    from cuffware.terminal.text import say
    from firmware.link.port import PTY, Port
    from hal.board import DEFAULT_BAUD, load_board

    described = load_board(board)
    if port is None and described.serial:
        port = described.serial.port
    baud = described.serial.baud if described.serial else DEFAULT_BAUD
    if simulate or described.backend == "sim":
        if port is None:
            raise InputError("A simulated cuff has no button to press. Add --port pty.")
        speed = 1.0 if speed is None else speed

    def publish(measurement: Measurement, by_button: bool) -> None:
        if by_button:
            say_in_full(measurement)

    with ExitStack() as stack:
        scene = Scene(simulate, patient, heart_rate, seed, fault or (), speed)
        server = Server(Monitor(stack.enter_context(open_backend(described, scene))), publish)
        line = None if port is None else stack.enter_context(closing(Port(port, baud)))
        if line and port == PTY:
            say(line.name)
        server.run(line)
