"""`cuffware serve`."""

from contextlib import ExitStack, suppress
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from cuffware.cli.commands import flags

_AS_THE_BOARD_SAYS = ""


class ServeCommand(TyperCommand):
    """typer has no option whose value may be left out, as that of --web may."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        followers = [*args[1:], "-"]
        return super().parse_args(
            ctx,
            [
                f"--web={_AS_THE_BOARD_SAYS}" if word == "--web" and after[:1] == "-" else word
                for word, after in zip(args, followers, strict=False)
            ],
        )


def serve(
    port: Annotated[
        str | None,
        typer.Option(metavar="DEVICE|pty", help="A serial port; by default the board's, if any."),
    ] = None,
    web: Annotated[
        str | None,
        typer.Option(metavar="[HOST:PORT]", help="Serve the page; by default on 127.0.0.1:8120."),
    ] = None,
    board: flags.Board = "sim",
    bluetooth: Annotated[
        str | None,
        typer.Option(metavar="TRANSPORT", help="Offer readings to a paired phone, as on usb:0."),
    ] = None,
    user: flags.User = None,
    store: flags.Store = False,
    simulate: flags.Simulate = False,
    patient: flags.Patient = None,
    heart_rate: flags.HeartRate = None,
    rig: flags.Rig = None,
    seed: flags.Seed = None,
    fault: flags.Faults = None,
    speed: flags.Speed = None,
) -> None:
    """Be a blood-pressure monitor. It measures for the button, the page or a serial host."""
    from cuffware.appliance.assembly import assemble
    from cuffware.appliance.log import Log, cycle_line
    from cuffware.appliance.server import FinishedCycle, Server
    from cuffware.bluetooth import BloodPressureService
    from cuffware.cli.terminal.summary import say_in_full
    from cuffware.cli.terminal.text import say
    from cuffware.cuff.backend import Scene, open_backend
    from cuffware.cuff.measuring import keep_if_due
    from cuffware.cuff.monitor import Monitor
    from cuffware.diary import parse_user
    from cuffware.diary.backlog import Backlog
    from cuffware.errors import InputError
    from cuffware.results import Measurement
    from firmware.link.session import BUTTON
    from hal.board import load_board
    from hal.front_ends import Web, split_address

    described, user = load_board(board), parse_user(user)
    if web == _AS_THE_BOARD_SAYS:
        web = (described.web or Web()).address
    try:
        split_address(web or Web().address)
    except ValueError as error:
        raise InputError(f"--web: {error}.") from None
    if simulated := simulate or described.backend == "sim":
        if not (port or web or described.serial or described.web):
            raise InputError("A simulated cuff has no button to press. Add --web or --port pty.")
        speed = 1.0 if speed is None else speed

    backlog = Backlog() if store or not simulated else None

    def publish(finished: FinishedCycle) -> None:
        log.say(cycle_line(finished))
        if not isinstance(measurement := finished.result, Measurement):
            return
        if radio:
            radio.announce(measurement)
        if problem := keep_if_due(measurement, finished.user, store=store, backlog=backlog):
            log.say(problem)
        if finished.request.host == BUTTON:
            with suppress(OSError):  # Whoever read the address may have closed the pipe.
                say_in_full(measurement)

    with ExitStack() as held:
        log, radio = held.enter_context(Log()), None
        if transport := bluetooth or described.bluetooth:
            radio = BloodPressureService(
                transport, simulated=simulated, tell=log.say, retry=not bluetooth
            )
            held.enter_context(radio)
        scene = Scene(simulate, patient, heart_rate, seed, fault or (), speed, rig)
        monitor = Monitor(held.enter_context(open_backend(described, scene)))
        server = Server(monitor, publish, log.say, user)
        made = assemble(server, held, scene, port=port, web=web, backlog=backlog)
        for address in made.addresses:
            say(address)
        server.run(made.front_ends, radio.show if radio else None)
