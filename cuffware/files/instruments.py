"""The MATLAB files of recording programs, which keep names, units and rates beside the samples."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cuffware.files.columns import Column
from cuffware.files.labels import UNITS_PER_SECOND
from cuffware.files.limits import MAX_CELLS, MAX_COLUMNS, check_count


def channels(variables: Mapping[str, Any]) -> list[Column]:
    """None, if no program that we know wrote the file. A damaged one may raise anything."""
    if {"data", "datastart", "dataend", "samplerate", "titles"} <= variables.keys():
        return list(_labchart(variables))
    if {"data", "labels", "units", "isi", "isi_units"} <= variables.keys():
        return list(_acqknowledge(variables))
    return []


def _labchart(variables: Mapping[str, Any]) -> Iterator[Column]:
    """As in ADInstruments' "How does MATLAB open exported data?": all samples in one vector."""
    titles, units = _texts(variables["titles"]), _texts(variables.get("unittext", ()))
    data = np.ravel(variables["data"])
    starts = np.reshape(variables["datastart"], (len(titles), -1))  # channels by blocks
    check_count(int(np.sum(starts > 0)), MAX_COLUMNS, "channels, counting each block")

    def table(name: str, default: float = 0) -> Any:
        return np.reshape(variables.get(name, np.full(starts.shape, default)), starts.shape)

    ends, rates, unit_numbers = table("dataend"), table("samplerate"), table("unittextmap", -1)
    offsets, scales = table("scaleoffset"), table("scaleunits", 1)  # only with 16-bit samples
    check_count(int(np.sum(np.abs(ends - starts))), MAX_CELLS, "values")
    for block, channel in np.argwhere(starts.T > 0):  # An empty channel starts at -1.
        at = channel, block
        if not starts[at] <= ends[at] <= len(data):
            raise ValueError("a channel lies outside the data")
        unit = units[int(unit_numbers[at]) - 1] if unit_numbers[at] > 0 else ""
        name = f"{titles[channel]} {unit}{f' block {block + 1}' * (starts.shape[1] > 1)}"
        samples = data[int(starts[at]) - 1 : int(ends[at])].astype(np.float64)
        values = (samples + offsets[at]) * scales[at]
        yield Column(" ".join(name.split()), values, rate_hz=float(rates[at]))


def _acqknowledge(variables: Mapping[str, Any]) -> Iterator[Column]:
    """As in BIOPAC's manual: a column for each channel, and the interval between samples."""
    labels, units = _texts(variables["labels"]), _texts(variables["units"])
    data = np.asarray(variables["data"], dtype=np.float64)
    rate_hz = UNITS_PER_SECOND[_texts(variables["isi_units"])[0]] / float(variables["isi"])
    for label, unit, values in zip(labels, units, np.atleast_2d(data.T), strict=True):
        yield Column(f"{label} {unit}", values, rate_hz=rate_hz)


def _texts(value: Any) -> list[str]:
    return [str(text).strip(" \0") for text in np.ravel(value)]
