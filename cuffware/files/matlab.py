"""MATLAB files of versions 4 to 7: named vectors, a matrix, or a struct of either."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cuffware.errors import InputError
from cuffware.files import instruments, matlab_check
from cuffware.files.columns import Column, Sheet
from cuffware.files.formats import parsing
from cuffware.files.labels import names_a_rate, names_a_step
from cuffware.files.limits import MAX_COLUMNS, MAX_ROWS, check_count
from firmware.recording import Floats


def read(raw: bytes) -> Sheet:
    """Each vector, and each column of each matrix. A scalar such as `fs` gives their rate."""
    from scipy.io import loadmat

    with parsing("a MATLAB file"):
        matlab_check.check(raw)
        file: Any = io.BytesIO(raw)  # scipy takes an open file, though its stubs say not.
        variables = loadmat(file, simplify_cells=True)
        channels = instruments.channels(variables)
        arrays = {} if channels else dict(_arrays(variables))
    columns = channels or _columns(arrays)
    if not columns:
        raise InputError("The file holds no vector or matrix of numbers. Save the samples as one.")
    check_count(len(columns), MAX_COLUMNS, "columns")
    check_count(max(len(column.values) for column in columns), MAX_ROWS, "samples")
    return Sheet(columns, preamble=" ".join(arrays))


def _columns(arrays: Mapping[str, Floats]) -> list[Column]:
    rates = dict(_rates(arrays))
    columns = []
    for name, array in arrays.items():
        rate_hz = rates.get(name.rpartition(".")[0], next(iter(rates.values()), None))
        if array.ndim == 1 and array.size > 1:
            columns.append(Column(name, array, rate_hz=rate_hz))
        elif array.ndim == 2:
            check_count(min(array.shape), MAX_COLUMNS, "columns")
            # A matrix's name cannot say which of its columns is which.
            signals = array.T if len(array) >= array.shape[1] else array
            columns += [Column("", signal, rate_hz=rate_hz) for signal in signals]
    return columns


def _rates(arrays: Mapping[str, Floats]) -> Iterator[tuple[str, float]]:
    """Each after the struct that it is in, for a struct may be a channel with a rate of its own."""
    for name, array in arrays.items():
        struct, _, field = name.rpartition(".")
        if array.size == 1 and names_a_rate(name):
            yield struct, array.item()
        elif array.size == 1 and names_a_step(field) and 0 < array.item() < 1:  # so in seconds
            yield struct, 1 / array.item()


def _arrays(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Floats]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray | float | int) and not name.startswith("__"):
            array = np.asarray(value)
            if array.dtype.kind in "iuf":
                yield prefix + name, array.astype(np.float64)
