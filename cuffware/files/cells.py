"""One cell of text as a number or a time of day, in the ways that people and programs write it."""

import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from cuffware.files.labels import UNITS
from cuffware.files.limits import MAX_CELL_CHARACTERS

UNIT_PATTERN = rf"(?i:mm hg|µs|{'|'.join(sorted(UNITS))})\b"
CLOCK_PATTERN = (
    r"(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[T ]+)?"  # A date adds nothing within one measurement.
    r"(?:(\d\d?):(\d\d?):(\d\d?)(?:[.,:](\d+))?|(\d\d?):(\d\d)[.,](\d+))"
    r"(?: ?([AaPp])[Mm])?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?"
)

_CLOCK = re.compile(CLOCK_PATTERN)
_SHORT_FRACTION = re.compile(r"(:\d\d?:\d\d?[.,:])(\d\d?)(?!\d)")
_TRAILING_UNIT = re.compile(rf"(?<=\d)\s?({UNIT_PATTERN})\s*$")
_GROUPED = re.compile(r"[+-]?\d{1,3}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_UP_TO_THOUSANDS = re.compile(r"-?(0|[1-9]\d{0,2}([.,]\d{3})*)|[^\d]*")
_MIN_GROUPED_CELLS = 5  # Fewer could have three decimals each by chance.
_ACCOUNTING_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_WRAPPING = " \t\"'=[]\u200b\ufeff"  # Spreadsheets guard text with ' or ="", and lists have [].
_MISSING = frozenset(
    ("", "-", "--", "\u2013", "\u2014", "?", ".", "na", "n/a", "#n/a", "null", "none")
)
_NOT_FINITE = frozenset(("nan", "-nan", "inf", "-inf", "ovf"))  # Arduino prints ovf for overflow.


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, or says that it has no value."""
    word = cell.strip().lower()
    return word in _MISSING or word in _NOT_FINITE


def number(cell: str) -> float:
    """The number in a cell, with a decimal point or comma, or NaN."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        cell = unicodedata.normalize("NFKC", cell).strip(_WRAPPING).replace("\u2212", "-")
    if accounting := _ACCOUNTING_NEGATIVE.fullmatch(cell):
        cell = f"-{accounting[1] or accounting[2]}"
    if grouped := _GROUPED.fullmatch(cell):
        # A lone point or comma is a decimal mark, even with three digits after it.
        mark = grouped[1]
        if mark in " '" or cell.count(",") + cell.count(".") > 1:
            cell = cell.replace(mark, "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def groups_thousands(column: Sequence[str]) -> bool:
    """Whether `1,204` is a thousand and more, as it is among `987` and never `12,5`."""
    if not all(_UP_TO_THOUSANDS.fullmatch(cell) for cell in column):
        return False
    marked = sum("," in cell or "." in cell for cell in column)
    plain = sum(len(cell) == 3 and cell.isdigit() for cell in column)
    return marked >= _MIN_GROUPED_CELLS and plain > 0


def clock_s(cell: str) -> float:
    """The seconds since midnight in `14:03:07.250`, or since the hour in `03:07.2`, or NaN."""
    match = _CLOCK.fullmatch(cell.strip(_WRAPPING))
    if not match:
        return math.nan
    hours, minutes, seconds, fraction = (
        match.group(1, 2, 3, 4) if match[1] else ("0", *match.group(5, 6, 7))
    )
    hour = int(hours) % 12 + 12 * (match[8] in "Pp") if match[8] else int(hours)
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or 0}")


def clocks_s(column: Sequence[str]) -> list[float]:
    """A program that pads no field writes 20 ms as `.20`. Then time would seem to go back."""
    as_written = list(map(clock_s, column))
    if not (steps_back := _steps_back(as_written)):
        return as_written
    padded = [clock_s(_SHORT_FRACTION.sub(lambda m: m[1] + m[2].zfill(3), c)) for c in column]
    return padded if _steps_back(padded) < steps_back else as_written


def _steps_back(times: Sequence[float]) -> int:
    return sum(later < earlier for earlier, later in pairwise(times))


def split_unit(cell: str) -> tuple[str, str]:
    """`120 mmHg` as its value and its unit, which may be empty."""
    match = _TRAILING_UNIT.search(cell)
    return (cell[: match.start()], match[1]) if match else (cell, "")


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, with or without a unit, or a time of day."""
    if len(cell) > MAX_CELL_CHARACTERS:
        return False
    return (
        math.isfinite(number(cell))
        or math.isfinite(number(split_unit(cell)[0]))
        or math.isfinite(clock_s(cell))
    )


def quote(text: str) -> str:
    """A file's own text, made short and safe for a message in a terminal."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
