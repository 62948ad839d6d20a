"""Text to rows of cells, for recordings and tables alike. The separator is found by trying each."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import mode
from typing import TypeVar

from cuffware.errors import InputError
from cuffware.files.cells import CLOCK_PATTERN, UNIT_PATTERN, is_missing, is_value
from cuffware.files.labels import interpret, is_unit
from cuffware.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_PREAMBLE_ROWS, MAX_ROWS, check_count
from hal.text import decode

_SEPARATORS = ("\t", ";", "|", ",", " ")  # Of two that do equally well, the earlier wins.
_NO_SEPARATOR = "\n"
_SAMPLE_SIZE = 60
_SAMPLE_CHARACTERS = 1000

_COMMENT = re.compile(r"\s*(#(?!\d+$|N/A|[A-Z/0]+!)|%|//|```)")  # not #12, #N/A or #DIV/0!
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\ufffd]")
_COMMA_PAIR = re.compile(r"\s*(-?\d+),(\d+)\s*")
_SPACED_CELL = re.compile(
    rf'"[^"]*"|{CLOCK_PATTERN}(?!\S)'
    rf"|[-+\d.,]+ {UNIT_PATTERN}"  # 120 mmHg
    r"|[^\s(\[]+ [(\[][^)\]]{1,20}[)\]]"  # Pressure (mmHg)
    r"|\S+"
)

_Item = TypeVar("_Item")


@dataclass(frozen=True, slots=True)
class Grid:
    """Rows of text cells, of any lengths, and the line of the file on which each begins."""

    rows: Sequence[Sequence[str]]
    line_numbers: Sequence[int]


def text_lines(raw: bytes) -> list[str]:
    """The lines of a text file. The last is empty unless the file stops in mid-line."""
    text = decode(raw).rstrip("\0\x1a")  # A power cut leaves zeros, and DOS a Ctrl-Z.
    if not text.strip():
        raise InputError("The file is empty but for blank space. Record or copy it again.")
    # A serial log may open with noise, so the test is on a slice through the whole.
    probe = text[:: len(text) // 4000 + 1]
    if len(_CONTROL.findall(probe)) > len(probe) / 20:
        raise InputError("The file is not text, .xlsx, .mat or EDF. Save it as CSV.")
    check_count(text.count("\n"), MAX_ROWS, "rows")
    return text.split("\n")


def even_separator(lines: Sequence[str]) -> str | None:
    """The one that cuts a header and its rows into as many cells, which may be mostly words."""
    shown = [line[:_SAMPLE_CHARACTERS] for line in sample([line for line in lines if line])]
    widths = {each: {len(_split_line(line, each)) for line in shown} for each in ",;\t"}
    even = [each for each, found in widths.items() if len(found) == 1 and min(found) > 2]
    return even[0] if len(even) == 1 else None


def split(lines: Sequence[str], separator: str | None = None) -> Grid:
    """Cut lines into cells."""
    separator = separator or _separator(lines)
    text = "\n".join(lines)
    cell_count = len(text.split(maxsplit=MAX_CELLS)) if separator == " " else text.count(separator)
    check_count(cell_count, MAX_CELLS, "cells")
    line_numbers = range(1, len(lines) + 1)
    if separator == " ":
        return Grid(_split_at_spaces(lines), line_numbers)
    if '"' not in text:
        return Grid([tuple(line.split(separator)) for line in lines], line_numbers)
    quoted = _split_quoted(lines, separator)
    return quoted or Grid([_split_line(line, separator) for line in lines], line_numbers)


def sample(items: Sequence[_Item]) -> Sequence[_Item]:
    """A few items from all through a file, in runs so that no repeating pattern can hide."""
    if len(items) <= _SAMPLE_SIZE:
        return items
    run = 6
    starts = range(0, len(items), len(items) * run // _SAMPLE_SIZE)
    return [item for start in starts for item in items[start : start + run]]


def is_comment(row: Sequence[str]) -> bool:
    """Whether a row is a comment. A cell with only `#` in it may be the name of a column."""
    return bool(row and _COMMENT.match(row[0])) and not (row[0] == "#" and any(row[1:]))


def is_units_row(row: Sequence[str]) -> bool:
    """Whether at least half of what a row says is bare units, and none of it is a value."""
    cells = [cell for cell in row if not is_missing(cell)]
    units = sum(map(is_unit, cells))
    return units > 0 and units >= len(cells) / 2 and not any(map(is_value, cells))


def _separator(lines: Sequence[str]) -> str:
    """The separator that leaves the largest share of cells with a value or a unit."""
    filled = [line for line in lines if line]
    shown = [line[:_SAMPLE_CHARACTERS] for line in sample(filled)]
    shown = [line for line in shown if not _COMMENT.match(line.lstrip('"'))] or shown
    shown = [line for line in shown if re.search(r"\d", line) or interpret(line).unit] or shown
    if _is_one_column_with_decimal_commas(shown):
        return _NO_SEPARATOR
    shares = {}
    for separator in _SEPARATORS:
        parted = [line for line in shown if separator in line or separator == " "]
        rows = [_split_line(line, separator) for line in parted]
        rows = [row for row in rows if len(row) > 1]
        if len(rows) > len(shown) / 4:
            shares[separator] = sum(map(_share_of_values, rows))
            if shares[separator] == len(shown):  # No other can do better.
                return separator
    best = max(shares, key=shares.__getitem__, default=_NO_SEPARATOR)
    # Splitting titles at their spaces must not outvote a separator that fits the data.
    others = [separator for separator in shares if separator != " "]
    if best == " " and others and shares[" "] < len(shown) / 2:
        return max(others, key=shares.__getitem__)
    return best


def _share_of_values(row: Sequence[str]) -> float:
    cells = [cell for cell in row if not is_missing(cell)]
    return sum(is_value(cell) or bool(interpret(cell).unit) for cell in cells) / max(len(cells), 1)


def _is_one_column_with_decimal_commas(lines: Sequence[str]) -> bool:
    """Tell `120,05`, which is one value, from `1204,120`, which is a time and a pressure."""
    pairs = [match.groups() for line in lines if (match := _COMMA_PAIR.fullmatch(line))]
    wholes = [float(whole) for whole, _ in pairs]
    fractions = {fraction for _, fraction in pairs}
    if len(pairs) <= len(lines) / 4 or sum(b > a for a, b in pairwise(wholes)) > 0.8 * len(pairs):
        return False
    padded = any(len(fraction) > 1 and fraction[0] == "0" for fraction in fractions)
    tenths = len(fractions) > 4 and all(len(fraction) == 1 for fraction in fractions)
    some_whole = sum(line.strip().isdigit() for line in lines) > 2
    return padded or tenths or some_whole


def _split_at_spaces(lines: Sequence[str]) -> list[Sequence[str]]:
    """Where there are more words than columns, only a run of spaces can part two names."""
    rows = [_split_line(line, " ") for line in lines]
    widths = [len(row) for row in sample(rows) if any(map(is_value, row[:MAX_COLUMNS]))]
    width = mode(widths) if widths else MAX_COLUMNS
    for index, row in enumerate(rows[:MAX_PREAMBLE_ROWS]):
        if len(row) > width and not any(map(is_value, row[:MAX_COLUMNS])):
            rows[index] = re.split(r"\s{2,}", lines[index].strip())
    return rows


def _split_quoted(lines: Sequence[str], separator: str) -> Grid | None:
    """Rows whose quoted cells may hold line breaks, or None if a quote is out of place."""
    if separator == _NO_SEPARATOR:
        return None
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    rows, starts = [], [1]
    try:
        for row in reader:
            rows.append(tuple(row))
            starts.append(reader.line_num + 1)
    except csv.Error:
        return None
    return Grid(rows, starts[:-1])


def _split_line(line: str, separator: str) -> Sequence[str]:
    if separator == _NO_SEPARATOR:
        return (line.strip('"'),)
    if separator == " ":
        line = re.sub(r"^\s*(#|%|//)\s+", r"\1", line)  # A comment's mark is not a cell.
        return tuple(cell[0].strip('"') for cell in _SPACED_CELL.finditer(line))
    try:
        return tuple(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    except csv.Error:  # a cell longer than the csv module allows
        return line.split(separator)
