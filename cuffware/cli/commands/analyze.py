"""`cuffware analyze`."""

from contextlib import suppress
from typing import Annotated

import typer

import cuffware
from cuffware.cli.commands import flags
from cuffware.errors import InputError


def analyze(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Recordings to read.")],
    estimator: flags.Estimator = None,
    ratio2: flags.Ratio2 = "robust",
    model: flags.Model = None,
    height: flags.Height = None,
    rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="Samples a second, if the file has no times.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME|N", help="The pressure column, counted from 1.")
    ] = None,
    scale: Annotated[
        float | None,
        typer.Option(metavar="MMHG_PER_UNIT", help="Pressure is (value - zero) * scale."),
    ] = None,
    zero: Annotated[
        float | None,
        typer.Option(metavar="UNITS", help="The value at no pressure. Default: at rest."),
    ] = None,
    pulse_column: Annotated[
        str | None, typer.Option(metavar="NAME|N", help="A channel with the pulses amplified.")
    ] = None,
    all_sweeps: Annotated[
        bool, typer.Option("--all-sweeps", help="Read every measurement in a file, not the last.")
    ] = False,
    plot: flags.Plot = None,
    csv: flags.Csv = None,
    store: Annotated[bool, typer.Option("--store", help="Put the readings in the diary.")] = False,
    user: flags.User = None,
    json: flags.Json = False,
) -> None:
    """Read the blood pressure from recordings."""
    from cuffware.analyzing import readings_of
    from cuffware.cli.terminal.saving import check_outputs, save_rows
    from cuffware.cli.terminal.summary import EXIT_STATUS, say_in_a_line
    from cuffware.cli.terminal.text import say, say_json, warn
    from cuffware.diary import parse_user
    from cuffware.diary.analyses import store_analysis
    from cuffware.files import read_recording
    from cuffware.files.model_file import read_model
    from cuffware.options import parse_method
    from cuffware.options.methods import say_if_height_is_unused
    from cuffware.results import as_json, as_row
    from firmware.estimators.registry import ALL
    from firmware.reading import Reading, Status

    method = parse_method(estimator, ratio2, read_model(model), height)
    if user is not None and not store:
        raise InputError("--user says whose diary a reading goes in. Add --store.")
    user = parse_user(user)
    files = [each for file in files for each in _recordings_in(file)]
    if plot and len(files) > 1:
        raise InputError("--plot draws one recording. Give one file at a time.")
    check_outputs(plot, csv, files)
    say_if_height_is_unused(estimator, height)

    worst, rows, every = 0, [], method.estimator == ALL
    for file in files:
        try:
            recording = read_recording(
                file, rate_hz=rate, column=column, scale=scale, zero=zero, pulse_column=pulse_column
            )
        except InputError as error:
            readings = [Reading(status=Status.ERROR, reason=str(error))]
        else:
            readings = readings_of(recording, method, all_sweeps=all_sweeps)
        for number, reading in enumerate(readings, 1):
            several = len(readings) > 1
            if json:
                say_json({"file": file, **as_json(reading)})
            else:
                say_in_a_line(reading, f"{file}, {number} of {len(readings)}" if several else file)
            if plot and reading.recording:
                cuffware.plot(reading, plot.with_stem(f"{plot.stem}-{number}") if several else plot)
            rows.append({"file": file, "number": number, **as_row(reading, every=every)})
            worst = max(worst, EXIT_STATUS[reading.status])
        if store and any(reading.status is Status.OK for reading in readings):
            (warn if json else say)(store_analysis(readings, recording, file, user))
    if csv:
        save_rows(rows, csv)
    raise typer.Exit(worst)


def _recordings_in(file: str) -> list[str]:
    from cuffware.files.archive import recordings_in

    with suppress(InputError):  # It is told when the file's turn comes.
        return recordings_in(file) or [file]
    return [file]
