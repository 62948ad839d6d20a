"""Excel workbooks, as the grid of their one sheet of data."""

import datetime
import io
from collections.abc import Iterable
from dataclasses import replace

from cuffware.errors import InputError
from cuffware.files import excel_check, grid, layout, text
from cuffware.files.cells import is_value, quote
from cuffware.files.columns import Sheet
from cuffware.files.formats import parsing
from cuffware.files.grid import Grid
from cuffware.files.limits import MAX_CELLS, check_count

_EXCEL_ROWS = 1_048_576  # the most that Excel has, blank or not
_LONG_SHEET_ROWS = 500  # more than notes or a summary would fill


def read(raw: bytes) -> Sheet:
    """The columns of a workbook."""
    cells = read_grid(raw)
    comments = [",".join(row) for row in cells.rows if grid.is_comment(row)]
    return replace(layout.to_sheet(cells), metadata=text.metadata_in(comments))


def read_sheets(raw: bytes) -> dict[str, list[tuple[str, ...]]]:
    """The cells of each visible sheet. Formulas give their saved results."""
    import openpyxl

    with parsing("an .xlsx workbook"):
        excel_check.check(raw)
        book = openpyxl.load_workbook(
            io.BytesIO(raw), read_only=True, data_only=True, keep_links=False
        )
        sheets: dict[str, list[tuple[str, ...]]] = {}
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # Some programs state a wrong size.
                sheets[sheet.title] = _rows(sheet.iter_rows(values_only=True))
                check_count(sum(map(len, sheets.values())), _EXCEL_ROWS, "rows")
                check_count(sum(sum(map(len, own)) for own in sheets.values()), MAX_CELLS, "cells")
    return sheets


def read_grid(raw: bytes) -> Grid:
    """The cells of the sheet with the most numbers."""
    sheets = read_sheets(raw)
    rows = max(sheets.values(), key=_rows_with_values, default=[])
    long = [quote(name) for name in sheets if _rows_with_values(sheets[name]) > _LONG_SHEET_ROWS]
    if len(long) > 1:
        raise InputError(
            f"Sheets {long[0]} and {long[1]} both hold data. Save the one you want by itself."
        )
    if len(long) == 1 and all(len(row) <= 1 for row in rows):
        # A CSV file opened with the wrong separator has each whole line in column A.
        return grid.split(["".join(row) for row in rows])
    return Grid(rows, range(1, len(rows) + 1))


def _rows(source: Iterable[Iterable[object]]) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    cell_count = 0
    for values in source:
        rows.append(tuple(map(_text, values)))
        # Skipped rows and columns take no room in the file, but come out as blanks.
        cell_count += len(rows[-1])
        check_count(cell_count, MAX_CELLS, "cells")
        check_count(len(rows), _EXCEL_ROWS, "rows")
    return rows


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        value = (datetime.datetime.min + abs(value)).time()
    return "" if value is None else str(value)


def _rows_with_values(rows: Iterable[tuple[str, ...]]) -> int:
    return sum(any(cell and (cell[0].isdigit() or is_value(cell)) for cell in row) for row in rows)
