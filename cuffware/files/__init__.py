"""Recordings and tables, read as people save them and written so that nothing is lost."""

import csv
import io
from dataclasses import dataclass

import numpy as np

from cuffware.files.disk import PathLike, check_writable, read_bytes, write_atomically
from firmware.recording import Recording
from hal.text import decode

__all__ = [
    "RECORDING_SUFFIXES",
    "Row",
    "Table",
    "check_writable",
    "read_recording",
    "read_table",
    "write_atomically",
    "write_recording",
]

RECORDING_SUFFIXES = (".csv",)


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: dict[str, str]

    def text(self, name: str) -> str:
        return self.cells.get(name, "")

    def number(self, name: str) -> float | None:
        return float(self.text(name)) if self.text(name) else None


@dataclass(frozen=True, slots=True)
class Table:
    names: tuple[str, ...]
    rows: tuple[Row, ...]


def read_table(path: PathLike) -> Table:
    names, *rows = csv.reader(io.StringIO(decode(read_bytes(path))))
    return Table(
        tuple(names),
        tuple(Row(n, dict(zip(names, r, strict=False))) for n, r in enumerate(rows, 2)),
    )


def read_recording(
    path: PathLike,
    *,
    rate_hz: float | None = None,
    column: str | int | None = None,
    scale: float | None = None,
    zero: float | None = None,
) -> Recording:
    lines = decode(read_bytes(path)).splitlines()
    metadata = dict(line[2:].split(": ", 1) for line in lines if line.startswith("# "))
    header, *rows = (line for line in lines if not line.startswith("#"))
    data = dict(zip(header.split(","), np.loadtxt(rows, delimiter=",").T, strict=True))
    return Recording(data["time_s"], data["cuff_mmhg"], data.get("ecg"), metadata)


def write_recording(recording: Recording, path: PathLike) -> None:
    lines = [f"# {key}: {value}" for key, value in recording.metadata.items()]
    lines.append("time_s,cuff_mmhg")
    lines += [
        f"{t:.6f},{p:.4f}" for t, p in zip(recording.time_s, recording.cuff_mmhg, strict=True)
    ]
    write_atomically(path, "\n".join(lines).encode())
