"""Small tables with a header, such as manifests and paired readings, from text or .xlsx."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from cuffware.errors import InputError
from cuffware.files import cells, excel, grid
from cuffware.files.archive import table_bytes
from cuffware.files.disk import PathLike
from cuffware.files.formats import Format, identify
from cuffware.files.labels import words
from cuffware.files.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, MAX_TABLE_ROWS, check_count

_MAX_TITLE_ROWS = 100
_SUMMARIES = ("total", "sum", "mean", "average", "median")  # rows that are not readings
_OUR_UNITS = ("", "mmhg", "bpm")  # Any other unit stays in the name, so it cannot pass for these.


@dataclass(frozen=True, slots=True)
class Row:
    """One row's trimmed text by column name, and its line in the file, for messages."""

    line: int
    cells: Mapping[str, str]

    def text(self, name: str) -> str:
        """The cell, which is empty if the table has no such column."""
        return self.cells.get(name, "")

    def number(self, name: str) -> float | None:
        """The cell as a finite number, or None if it is blank or says `n/a` or the like."""
        cell = self.text(name)
        if cells.is_missing(cell):
            return None
        digits, unit = cells.split_unit(cell)
        value = cells.number(digits)
        if not math.isfinite(value) or "".join(words(unit)) not in _OUR_UNITS:
            raise InputError(
                f"Line {self.line} has {cells.quote(cell)} for {name}, which is not a plain "
                "number. Correct it or leave it blank."
            )
        return value


@dataclass(frozen=True, slots=True)
class Table:
    """Rows under names in one spelling: `Ref SBP (mmHg)` becomes `ref_sbp`."""

    names: tuple[str, ...]
    rows: tuple[Row, ...]


def read_table(path: PathLike) -> Table:
    """Read a table, skipping titles, comments and blank rows. Raises InputError."""
    source = _read_grid(table_bytes(path))
    check_count(max(map(len, source.rows), default=0), MAX_COLUMNS, "columns")
    rows = [
        (line, [cell.strip().strip("\u200b\ufeff") for cell in row])
        for line, row in zip(source.line_numbers, source.rows, strict=True)
        if not all(map(cells.is_missing, row)) and not grid.is_comment(row)
    ]
    index = _header_index([row for _, row in rows[:_MAX_TITLE_ROWS]])
    (_, header), *body = rows[index:]
    units = body.pop(0)[1] if body and grid.is_units_row(body[0][1]) else []
    names = [_name(name, unit) for name, unit in zip_longest(header, units, fillvalue="")]
    for name, count in Counter(filter(None, names)).items():
        if count > 1:
            raise InputError(f"{count} columns are named {cells.quote(name)}. Rename all but one.")
    return Table(
        tuple(filter(None, names)),
        tuple(
            _row(line, row, names) for line, row in body if row != header and not _is_summary(row)
        ),
    )


def _read_grid(raw: bytes) -> grid.Grid:
    kind = identify(raw)
    if kind not in (Format.TEXT, Format.EXCEL):
        raise InputError("The file is a recording, not a table. Give a CSV file or a workbook.")
    if kind is Format.EXCEL:
        sheet = excel.read_grid(raw)
        check_count(sum(map(any, sheet.rows)), MAX_TABLE_ROWS, "rows in a table")
        return sheet
    lines = grid.text_lines(raw)
    check_count(sum(map(bool, lines)), MAX_TABLE_ROWS, "rows in a table")
    return grid.split(lines, grid.even_separator(lines))


def _header_index(rows: Sequence[Sequence[str]]) -> int:
    """The row with the most names and no numbers; of equals, the first with numbers below it."""
    has_values = [any(map(cells.is_value, row)) for row in rows] + [False]

    def merit(index: int) -> tuple[int, bool]:
        return len({cell for cell in rows[index] if not cells.is_missing(cell)}), has_values[
            index + 1
        ]

    candidates = [i for i, row in enumerate(rows) if not (has_values[i] or grid.is_units_row(row))]
    if not candidates:
        raise InputError("The table has no header. Add a first row that names its columns.")
    return max(candidates, key=merit)


def _is_summary(row: Sequence[str]) -> bool:
    return row[0].lower().rstrip(":") in _SUMMARIES


def _name(name: str, unit: str) -> str:
    if bracketed := re.fullmatch(r"(.+)[(\[]([^()\[\]]*)[)\]]", name[:MAX_CELL_CHARACTERS]):
        name, unit = bracketed.groups()
    suffix = "".join(words(unit))
    return "_".join(words(name) + ([] if suffix in _OUR_UNITS else [suffix]))


def _row(line: int, row: Sequence[str], names: Sequence[str]) -> Row:
    if any(row[len(names) :]):
        raise InputError(
            f"Line {line} has {len(row)} cells, but the header has {len(names)}. "
            "Put quotes around any cell that holds the separator."
        )
    return Row(line, {name: cell for name, cell in zip_longest(names, row, fillvalue="") if name})
