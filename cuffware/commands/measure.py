"""`cuffware measure`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

import cuffware
from cuffware.commands import flags
from cuffware.figures import FIGURE_SUFFIXES

_WATCHING_SPEED = 2.0


def measure(
    board: flags.Board = "sim",
    mode: flags.Mode = "inflation",
    estimator: flags.Estimator = None,
    ratio2: flags.Ratio2 = "robust",
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the recording: .csv or .edf.")
    ] = None,
    plot: flags.Plot = None,
    json: flags.Json = False,
    virtual_patient: Annotated[
        str | None,
        typer.Option(metavar="WHO", help="Add a patient's pulses to a cuff round a rigid can."),
    ] = None,
    simulate: flags.Simulate = False,
    patient: flags.Patient = None,
    heart_rate: flags.HeartRate = None,
    seed: flags.Seed = None,
    fault: flags.Faults = None,
    speed: flags.Speed = None,
) -> None:
    """Take a reading, from a real cuff or a simulated one."""
    from cuffware.files import RECORDING_SUFFIXES, check_writable
    from cuffware.results import as_json
    from cuffware.terminal.live import live_display
    from cuffware.terminal.summary import EXIT_STATUS, say_in_full
    from cuffware.terminal.text import say_json
    from hal.board import load_board

    for path, suffixes in ((save, RECORDING_SUFFIXES), (plot, FIGURE_SUFFIXES)):
        if path:
            check_writable(path, suffixes)
    watching = sys.stdout.isatty() and not json
    if watching and speed is None and (simulate or load_board(board).backend == "sim"):
        speed = _WATCHING_SPEED

    with live_display() if watching else nullcontext() as watch:
        measurement = cuffware.measure(
            board=board,
            simulate=simulate,
            mode=mode,
            estimator=estimator,
            ratio2=ratio2,
            patient=patient,
            heart_rate=heart_rate,
            seed=seed,
            fault=fault or (),
            speed=speed,
            virtual_patient=virtual_patient,
            watch=watch,
        )
    if json:
        say_json(as_json(measurement))
    else:
        say_in_full(measurement)
    if save and measurement.recording:
        cuffware.write_recording(measurement.recording, save)
    if plot:
        cuffware.plot(measurement, plot)
    raise typer.Exit(EXIT_STATUS[measurement.status])
