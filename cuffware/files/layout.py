"""Rows of cells to named columns: find the header and the data among titles, units and messages."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress, zip_longest

import numpy as np
from numpy.typing import NDArray

from cuffware.errors import InputError
from cuffware.files import cells
from cuffware.files.columns import Column, Sheet
from cuffware.files.grid import Grid, is_comment, is_units_row, sample
from cuffware.files.labels import Role, interpret
from cuffware.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_PREAMBLE_ROWS, MAX_ROWS, check_count
from cuffware.files.stated_rate import rate_above
from firmware.recording import Floats

_PREAMBLE_ROW_CHARACTERS = 1000
_MAX_UNREADABLE_SHARE = 0.05  # A serial line garbles a few samples; more means a wrong guess.
_MIN_ACROSS = 32  # A few rows longer than this hold one signal each.
_MAX_ROWS_ACROSS = 8
_SHORTEST_RUN = 20  # rows

_Rows = Sequence[Sequence[str]]


def to_sheet(grid: Grid) -> Sheet:
    """The columns in a grid, without the rows that hold no sample."""
    filled = [any(row) for row in grid.rows]
    rows, line_numbers = (
        list(compress(grid.rows, filled)),
        list(compress(grid.line_numbers, filled)),
    )
    if turned := _turned(rows):
        rows, line_numbers = list(turned), []
    numeric = _numeric_positions(rows)
    first = _first_sample(rows, numeric)
    numeric = sorted({*numeric, *_filled_positions(rows[first : first + _SHORTEST_RUN])})
    width = max(numeric, default=-1) + 1
    rows = _squared(rows, width)
    names, start = _header(rows[:first], width)
    if not numeric and not names:
        raise InputError("The file holds no column of numbers. Check that it is a recording.")
    names += [""] * (width - len(names))
    check_count(len(names), MAX_COLUMNS, "columns")
    check_count(len(names) * len(rows), MAX_CELLS, "cells")
    start = next((i for i in range(start or first, first) if _is_sample(rows[i], numeric)), first)

    body = [
        row if len(row) == len(names) else _mended(row, width, len(names)) for row in rows[start:]
    ]
    texts = [[row[position] for row in body] for position in range(len(names))]
    parsed = [_parse(name, text) for name, text in zip(names, texts, strict=True)]
    keep = np.ones(len(body), dtype=bool)
    for index in np.flatnonzero(np.isnan(parsed[min(numeric, default=0)].values)):
        keep[index] = not _is_message(rows[start + index], numeric)
    line_numbers = list(compress(line_numbers[start:], keep.tolist()))
    columns = [
        Column(column.name, column.values[keep], column.is_clock, flaw=_flaw(column, text, keep))
        for column, text in zip(parsed, texts, strict=True)
    ]
    preamble = " ".join(" ".join(row)[:_PREAMBLE_ROW_CHARACTERS] for row in rows[: start + 1])
    return Sheet(
        columns, preamble=preamble, line_numbers=line_numbers, rate_hz=rate_above(rows[:start])
    )


def _turned(rows: _Rows) -> _Rows:
    """The rows turned into columns if the samples run across the page, and otherwise nothing."""
    if len(rows) > MAX_PREAMBLE_ROWS:
        return []
    long = [row for row in rows if len(row) > _MIN_ACROSS and any(map(cells.is_value, row[1:4]))]
    if not 0 < len(long) <= _MAX_ROWS_ACROSS:
        return []
    check_count(max(map(len, long)), MAX_ROWS, "samples")
    titles = [(" ".join(row).strip(),) for row in rows[: rows.index(long[0])]]
    return [*titles, *zip_longest(*long, fillvalue="")]


def _numeric_positions(rows: _Rows) -> list[int]:
    """Where in a row the values usually are."""
    counts = Counter(
        position
        for row in sample(rows)
        if not is_comment(row)
        for position, cell in enumerate(row[: MAX_COLUMNS + 1])
        if cells.is_value(cell)
    )
    most = max(counts.values(), default=0)
    return sorted(position for position, count in counts.items() if count > most / 2)


def _filled_positions(rows: _Rows) -> list[int]:
    """Where every row has a value, as at the top of a short run beside a long one."""
    width = min(map(len, rows)) if len(rows) == _SHORTEST_RUN else 0
    positions = range(min(width, MAX_COLUMNS + 1))
    return [at for at in positions if all(cells.is_value(row[at]) for row in rows)]


def _squared(rows: list[Sequence[str]], width: int) -> list[Sequence[str]]:
    """With the blanks put back that some programs leave out below a run that has ended."""
    end = next((i + 1 for i in reversed(range(len(rows))) if len(rows[i]) >= width), 0)
    if not end or len(rows) - end < _SHORTEST_RUN:
        return rows
    check_count(width * len(rows), MAX_CELLS, "cells")
    # Where spaces part the cells, those of an earlier run vanish too.
    full, short = ([cells.number(cell) for cell in row[:width]] for row in rows[end - 1 : end + 1])
    left, right = (
        np.nansum(np.abs(np.subtract(own, short)))
        for own in (full[: len(short)], full[width - len(short) :])
    )
    lead = [""] * (width - len(short) if right < left and all(rows[end]) else 0)
    return rows[:end] + [[*lead, *row, *[""] * width][:width] for row in rows[end:]]


def _is_sample(row: Sequence[str], numeric: Sequence[int]) -> bool:
    if not numeric or len(row) <= numeric[-1] or is_comment(row):
        return False
    held = [row[position] for position in numeric]
    return all(cells.is_value(cell) or cells.is_missing(cell) for cell in held)


def _is_message(row: Sequence[str], numeric: Sequence[int]) -> bool:
    """Whether a row is words or blank, and so takes up no time, unlike a sample that was lost."""
    held = [row[position].strip() for position in numeric if position < len(row)]
    lost = any(cell and (cells.is_missing(cell) or cell[0] in "-0123456789") for cell in held)
    return is_comment(row) or not (lost or any(map(cells.is_value, held)))


def _first_sample(rows: _Rows, numeric: Sequence[int]) -> int:
    """Where the samples start in earnest. A boot message can look like one, but not like three."""
    for index in range(min(len(rows), MAX_PREAMBLE_ROWS)):
        if all(_is_sample(row, numeric) for row in rows[index : index + 3]):
            return index
    head = rows[:MAX_PREAMBLE_ROWS]
    return next((i for i, row in enumerate(head) if _is_sample(row, numeric)), len(head))


def _header(above: _Rows, width: int) -> tuple[list[str], int]:
    """The names, with any units row joined on, and the index of the row after them."""
    candidates = [
        (index, [cell.strip().lstrip("#%/ ") for cell in row[: MAX_COLUMNS + 1]])
        for index, row in enumerate(above)
        if len(row) >= width and (width < 2 or any(row[1:]))
    ]
    # An oscilloscope puts its settings to the right of the units.
    candidates = [
        (i, row[:width] if width and is_units_row(row[:width]) else row) for i, row in candidates
    ]
    candidates = [(i, row) for i, row in candidates if not any(map(cells.is_value, row))]
    titled = [(i, row) for i, row in candidates if not is_units_row(row)] or candidates
    if not titled:
        return [], 0
    index, names = max(titled, key=lambda item: (_recognised(item[1]), item[0]))
    below = [row for i, row in candidates if i > index and is_units_row(row)]
    if below:
        pairs = zip_longest(names, below[0], fillvalue="")
        names = [f"{name} {unit}".strip() for name, unit in pairs]
    # With no data to bear it out, only a name with its unit makes a line a header.
    if not width and not any(interpret(name).unit for name in names):
        return [], 0
    return names, index + 1


def _recognised(names: Sequence[str]) -> int:
    # "mode: cuff" is a note, whatever words it uses.
    return sum(": " not in name and interpret(name).role is not Role.UNKNOWN for name in names)


def _mended(row: Sequence[str], width: int, length: int) -> Sequence[str]:
    """A row at full length. One that lost or gained a value cannot say which is which."""
    if len(row) < width or any(map(cells.is_value, row[length:])):
        return ["a row with too few or too many cells"] * length
    return [*row[:length], *[""] * (length - len(row))]


def _parse(name: str, texts: Sequence[str]) -> Column:
    if cells.groups_thousands(texts):
        texts = [cell.replace(",", "").replace(".", "") for cell in texts]
    try:
        return Column(name, np.array(texts, dtype=np.float64))
    except ValueError:
        shown = [cell for cell in sample(texts) if cells.is_value(cell)]
    if sum(":" in cell for cell in shown) > len(shown) / 2:
        return Column(name, _floats(cells.clocks_s(texts)), is_clock=True)
    # A unit after the values joins the name. A value in any other unit stays unreadable.
    units = Counter(cells.split_unit(cell)[1] for cell in shown)
    unit = units.most_common(1)[0][0] if shown else ""
    suffix = unit or next((u for u in units if u and u.lower() == interpret(name).unit), "")
    if suffix:
        texts = [cell.strip().removesuffix(suffix) for cell in texts]
    return Column(f"{name} {unit}".strip(), _floats([cells.number(cell) for cell in texts]))


def _floats(values: Sequence[float]) -> Floats:
    return np.array(values, dtype=np.float64)


def _flaw(column: Column, texts: Sequence[str], keep: NDArray[np.bool_]) -> str:
    absent = np.flatnonzero(np.isnan(column.values) & keep).tolist()
    unreadable = [texts[index] for index in absent if not cells.is_missing(texts[index])]
    if len(unreadable) <= max(1, _MAX_UNREADABLE_SHARE * keep.sum()):
        return ""
    return f"has {len(unreadable)} cells that are not numbers, such as {cells.quote(unreadable[0])}"
