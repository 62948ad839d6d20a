"""A table of results as CSV, safe to open in a spreadsheet."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from cuffware.files.disk import keep_copy, write_atomically
from cuffware.files.metadata import VERSION_KEY
from hal.text import no_formula

CSV_SUFFIXES = (".csv",)

_VERSION = 1


def write_rows(rows: Sequence[Mapping[str, object]], path: Path) -> Path | None:
    """The rows, of which there must be one, all have the same keys.

    A file in the way is kept as a copy, whose path is given back, unless it has the same header.
    """
    content = _encode(rows)
    header = content[: content.index(b"\n") + 1]
    copy = keep_copy(path) if path.exists() and not _begins_with(path, header) else None
    write_atomically(path, content)
    return copy


def _encode(rows: Sequence[Mapping[str, object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*rows[0], VERSION_KEY])
    writer.writerows([*map(as_cell, row.values()), _VERSION] for row in rows)
    # Without the mark, Excel garbles accents. A file's name need not be Unicode.
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def encode_cells(rows: Sequence[Mapping[str, str]]) -> bytes:
    """Text that is safe already, such as a table's own cells. A row may lack any column."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def as_cell(value: object) -> object:
    match value:
        case bool():
            return str(value).lower()
        case str():
            return no_formula(value)
        case float() if math.isnan(value):
            return None
    return value


def _begins_with(path: Path, header: bytes) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(header)) in (header, b"")
    return False
