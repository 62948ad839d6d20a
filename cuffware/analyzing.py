"""`cuffware.analyze`: read a blood pressure from a recording."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, overload

from cuffware.errors import InputError, checks_types, no_effect
from cuffware.files import read_recording
from cuffware.files.arrays import checked_recording, recording_of
from cuffware.files.model_file import read_model
from cuffware.files.pressure import Calibration
from cuffware.files.rest import ZEROED_KEY, zeroed
from cuffware.options import parse_method, within
from cuffware.options.methods import NameOrFunction, say_if_height_is_unused
from firmware import analysis
from firmware.reading import Reading
from firmware.recording import Recording

Source = str | Path | Recording | Any
"""The last is an array, a Series, a DataFrame or a dict of columns, whoever's they are."""


@overload
def analyze(source: Source, *, all_sweeps: Literal[False] = False, **options: Any) -> Reading: ...
@overload
def analyze(source: Source, *, all_sweeps: Literal[True], **options: Any) -> list[Reading]: ...
@checks_types  # type: ignore[misc]  # It takes the options below, and not any at all.
def analyze(
    source: Source,
    *,
    estimator: NameOrFunction | None = None,
    ratio2: str = "robust",
    model: str | Path | None = None,
    height: float | None = None,
    rate: float | None = None,
    column: str | int | None = None,
    scale: float | None = None,
    zero: float | None = None,
    pulse_column: str | int | None = None,
    all_sweeps: bool = False,
) -> Reading | list[Reading]:
    """Analyse a file, a Recording, a DataFrame, or an array of pressures with its `rate` in Hz.

    The arguments are the options of `cuffware analyze`. `estimator` may be your own function.

    With `all_sweeps` it gives a list: a reading for each measurement, in order of time.

    A recording with no reading in it gives a status and a reason. A bad argument, or a file that
    cannot be read, raises InputError.

    Examples:
        >>> reading = cuffware.analyze("arm.csv", estimator="maa")
        >>> print(reading.status, reading.estimator)
        ok maa
    """
    method = parse_method(estimator, ratio2, read_model(model), height)
    recording = _recording(source, rate, column, scale, zero, pulse_column)
    say_if_height_is_unused(estimator, height)
    readings = readings_of(recording, method, all_sweeps=all_sweeps)
    return readings if all_sweeps else readings[0]


def readings_of(
    recording: Recording, method: analysis.Method, *, all_sweeps: bool
) -> list[Reading]:
    """Each begins its notes with what was done to the samples."""
    recording = zeroed(recording)
    if all_sweeps:
        readings = analysis.analyze_all(recording, method)
    else:
        readings = [analysis.analyze(recording, method)]
    return [replace(each, notes=recording.notes + each.notes) for each in readings]


def _recording(
    source: Source,
    rate: float | None,
    column: str | int | None,
    scale: float | None,
    zero: float | None,
    pulse_column: str | int | None,
) -> Recording:
    if isinstance(source, str | os.PathLike):
        return read_recording(
            source, rate_hz=rate, column=column, scale=scale, zero=zero, pulse_column=pulse_column
        )
    if isinstance(source, Reading):
        raise InputError("This is a reading already. To read it again, give its .recording.")
    if not isinstance(source, Recording):
        return recording_of(source, rate, column, Calibration(scale, zero), pulse_column)
    unused = {"rate=": rate, "column=": column, "scale=": scale, "pulse_column=": pulse_column}
    for name in (name for name, value in unused.items() if value is not None):
        no_effect(name, "a Recording has its own times, and is in mmHg")
    recording = checked_recording(source)
    if zero is None:
        return recording
    cuff_mmhg = recording.cuff_mmhg - within("The zero", zero, -1e3, 1e3)
    metadata = {**recording.metadata, ZEROED_KEY: "true"}
    return replace(recording, cuff_mmhg=cuff_mmhg, metadata=metadata)
