"""A file to a Recording and back: bytes, named columns, the ones we need, their units."""

import math
from pathlib import Path

import numpy as np

from cuffware.errors import InputError, checks_types
from cuffware.files import column_roles, edf, excel, matlab, text
from cuffware.files.archive import recording_bytes
from cuffware.files.columns import Column, Sheet
from cuffware.files.disk import PathLike, check_writable, keep_copy, read_bytes, write_atomically
from cuffware.files.formats import Format, identify
from cuffware.files.pressure import Calibration, check_legible, to_mmhg
from cuffware.files.rest import ZEROED_KEY
from cuffware.files.timing import MAX_RATE_HZ, in_order, sample_times
from firmware.recording import Floats, Recording

_READERS = {
    Format.TEXT: text.read,
    Format.EXCEL: excel.read,
    Format.MATLAB: matlab.read,
    Format.EDF: edf.read,
}
_ENCODERS = {".csv": text.encode, ".edf": edf.encode}

RECORDING_SUFFIXES = tuple(_ENCODERS)
"""The endings of the names that `write_recording` takes."""


@checks_types
def read_recording(
    path: PathLike,
    *,
    rate_hz: float | None = None,
    column: str | int | None = None,
    scale: float | None = None,
    zero: float | None = None,
    pulse_column: str | int | None = None,
) -> Recording:
    """Read a recording from text, .xlsx, .mat or EDF.

    `rate_hz` overrides any time column. `column` is the pressure's name, or its number counted
    from 1, and `pulse_column` that of an amplified pulse channel. With `scale` or `zero` the
    pressure in mmHg is `(value - zero) * scale`. Whatever is wrong or ambiguous raises
    InputError, whose message leaves the file's name to the caller.

    Examples:
        >>> recording = cuffware.read_recording("scope.csv", column=2, zero=0.2, scale=83.3)
        >>> list(recording.table())
        ['time_s', 'cuff_mmhg']
    """
    return recording_in(read_sheet(path), rate_hz, column, Calibration(scale, zero), pulse_column)


def read_sheet(path: PathLike) -> Sheet:
    raw = recording_bytes(path)
    return _READERS[identify(raw)](raw)


def recording_in(
    sheet: Sheet,
    rate_hz: float | None,
    column: str | int | None,
    calibration: Calibration,
    pulse_column: str | int | None,
) -> Recording:
    _check_options(rate_hz, calibration.scale, calibration.zero)
    # Absurd values may overflow on the way. They end as gaps or are refused.
    with np.errstate(all="ignore"):
        pressure = column_roles.pressure_column(sheet, column, calibration)
        check_legible(sheet, pressure, calibration)
        time_s = sample_times(sheet, pressure, column_roles.time_columns(sheet, pressure), rate_hz)
        cuff_mmhg, notes = to_mmhg(sheet, pressure, calibration, time_s)
        kept = in_order(time_s, cuff_mmhg)
        ecg = column_roles.ecg_column(sheet, pressure)
        aligned_ecg = _aligned(ecg, pressure)[kept] if ecg else None
        channels = {
            sheet.describe(each): _aligned(each, pressure)[kept]
            for each in column_roles.pulse_columns(sheet, pressure, calibration, pulse_column)
        }
    marks = {ZEROED_KEY: "true"} if notes or calibration.zero is not None else {}
    metadata = {**sheet.metadata, **marks}
    recording = Recording(time_s[kept], cuff_mmhg[kept], aligned_ecg, metadata, notes)
    if not channels:
        return recording
    from cuffware.files.pulse_channel import with_pulses

    return with_pulses(recording, channels, asked_for=pulse_column is not None)


@checks_types
def write_recording(recording: Recording, path: PathLike) -> Path | None:
    """Save a recording as .csv or .edf, whole or not at all.

    A file that it replaces is kept as a numbered copy, whose path is given back, unless nothing is
    lost with it: it is empty, or the same, or a simulated recording.

    Examples:
        >>> kept = cuffware.write_recording(cuffware.read_recording("arm.csv"), "arm.edf")
        >>> print(kept)
        None
    """
    check_writable(path, RECORDING_SUFFIXES)
    content = _ENCODERS[Path(path).suffix.lower()](recording)
    copy = keep_copy(path) if _is_worth_keeping(Path(path), content) else None
    write_atomically(path, content)
    return copy


def _is_worth_keeping(path: Path, replacement: bytes) -> bool:
    if not path.exists() or not path.stat().st_size:
        return False
    try:
        raw = read_bytes(path)
        return (
            raw != replacement and _READERS[identify(raw)](raw).metadata.get("simulated") != "true"
        )
    except InputError:
        return True


def _check_options(rate_hz: float | None, scale: float | None, zero: float | None) -> None:
    if rate_hz is not None and not 0 < rate_hz <= MAX_RATE_HZ:
        raise InputError(f"--rate is {rate_hz:g}. Give the samples per second, such as 250.")
    if scale is not None and (scale == 0 or not math.isfinite(scale)):
        raise InputError(f"--scale is {scale:g}. Give the mmHg per unit, such as 7.5 for kPa.")
    if zero is not None and not math.isfinite(zero):
        raise InputError(f"--zero is {zero:g}. Give the column's value with the cuff empty.")


def _aligned(channel: Column, pressure: Column) -> Floats:
    """A channel at each pressure sample. A hole in it is bridged, so that it costs no pressure."""
    known = np.flatnonzero(np.isfinite(channel.values))
    ratio = channel.rate_hz / pressure.rate_hz if channel.rate_hz and pressure.rate_hz else 1.0
    positions = np.arange(len(pressure.values)) * ratio
    return np.asarray(np.interp(positions, known, channel.values[known]))
