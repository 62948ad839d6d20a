"""`cuffware measure`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from cuffware.cli.commands import flags
from cuffware.figures import FIGURE_SUFFIXES

_WATCHING_SPEED = 2.0


def measure(
    board: flags.Board = "sim",
    port: flags.Port = None,
    mode: flags.Mode = "inflation",
    estimator: flags.Estimator = None,
    ratio2: flags.Ratio2 = "robust",
    model: flags.Model = None,
    height: flags.Height = None,
    repeat: Annotated[
        int, typer.Option(metavar="N", min=1, help="Take a series, with the rest between.")
    ] = 1,
    every: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            min=0,
            help="From one start of a series to the next. The arm gets its rest even so.",
            show_default=False,
        ),
    ] = 0,
    user: flags.User = None,
    store: flags.Store = False,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the recording: .csv or .edf.")
    ] = None,
    plot: flags.Plot = None,
    json: flags.Json = False,
    virtual_patient: Annotated[
        str | None,
        typer.Option(metavar="WHO", help="Add a patient's pulses to a cuff round a rigid can."),
    ] = None,
    yes: flags.Yes = False,
    simulate: flags.Simulate = False,
    patient: flags.Patient = None,
    heart_rate: flags.HeartRate = None,
    rig: flags.Rig = None,
    seed: flags.Seed = None,
    fault: flags.Faults = None,
    speed: flags.Speed = None,
    controller: flags.Controller = None,
) -> None:
    """Take a reading, from a real cuff or a simulated one."""
    from cuffware.cli.terminal.bench import confirm_on_can
    from cuffware.cli.terminal.live import live_display
    from cuffware.cli.terminal.series import SeriesReport
    from cuffware.cli.user_code import load_function, showing_tracebacks
    from cuffware.cuff.backend import Scene
    from cuffware.cuff.measuring import open_device, say_what_was_unused
    from cuffware.cuff.own_controller import (
        check_simulated,
        measure_with,
        say_what_a_controller_ignores,
    )
    from cuffware.cuff.rereading import stand_in
    from cuffware.diary import parse_user
    from cuffware.files import RECORDING_SUFFIXES, check_writable
    from cuffware.options import start_request
    from cuffware.options.methods import say_if_height_is_unused
    from hal.board import load_board

    for path, suffixes in ((save, RECORDING_SUFFIXES), (plot, FIGURE_SUFFIXES)):
        if path:
            check_writable(path, suffixes)
    simulated_here = port is None and (simulate or load_board(board).backend == "sim")
    if simulated_here and speed is None and sys.stdout.isatty() and not (json or controller):
        speed = _WATCHING_SPEED

    user = None if user is None else parse_user(user)
    report = SeriesReport(repeat, json=json, save=save, plot=plot, user=user, store=store)
    request = start_request(
        mode, stand_in(estimator), ratio2, height, seed=seed, user=user, count=repeat, every_s=every
    )
    scene = Scene(simulate, patient, heart_rate, seed, fault or (), speed, rig)
    if controller:
        check_simulated(load_board(board), simulate=simulate, port=port)
        say_what_a_controller_ignores(
            mode=mode != "inflation",
            estimator=estimator,
            model=model,
            height=height,
            virtual_patient=virtual_patient,
            store=store or user,
            repeat=repeat > 1,
        )
        with showing_tracebacks():
            taken = measure_with(load_function("Controller", controller), load_board(board), scene)
        report.count = 1
        report.follow(iter([taken]))
        raise typer.Exit(report.exit_status)
    with open_device(board, scene.around(virtual_patient), port, model) as device:
        if virtual_patient is not None:
            who = device.admit(virtual_patient, heart_rate)
            request = request.model_copy(update={"virtual_patient": who})
            confirm_on_can(device, yes)
        with live_display(wanted=not json) as watch:
            report.follow(device.readings(request, watch, estimator))
    say_if_height_is_unused(estimator, height)
    say_what_was_unused(request, simulated=report.simulated, store=store)
    raise typer.Exit(report.exit_status)
