"""A serial monitor's log: its own stamp before each line, and values printed as `name: value`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cuffware.files.cells import CLOCK_PATTERN, UNIT_PATTERN, clocks_s
from cuffware.files.columns import Column, Sheet
from cuffware.files.grid import Grid, is_comment, sample
from cuffware.files.limits import MAX_NAMED_VALUES, check_count

_STAMP = re.compile(
    # Arduino's ->, PlatformIO's >, or brackets
    r"\[?(\d\d?:\d\d?:\d\d?(?:[.:]\d+)?(?: ?[AaPp][Mm])?)(?: -?>|\]) ?"
)
_TUPLE = re.compile(r"\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]),?\s*")
_NAME = r"(?<!\w)(?P<name>[^\W\d][\w ()\[\]]{0,40}?)\"? ?[:=]\s{0,8}"
_VALUE = rf"(?P<value>{CLOCK_PATTERN}|-?\d+(?:\.\d+|,\d+(?![.\d]))?(?:[eE][-+]?\d+)?|nan|ovf)"
_NAMED_VALUE = re.compile(_NAME + _VALUE)
_FIELD = re.compile(rf"(?:{_NAME}|(?<![\w.])){_VALUE}(?: ?(?P<unit>{UNIT_PATTERN})(?! ?[:=]))?")


def strip_stamps(lines: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """What the device printed, and the monitor's stamp for each line if it added any."""
    if not any(map(_STAMP.match, sample(lines))):
        return lines, []
    matches = [_STAMP.match(line) for line in lines]
    printed = [line[m.end() :] if m else line for line, m in zip(lines, matches, strict=True)]
    return printed, [match[1] if match else "" for match in matches]


def with_stamps(sheet: Sheet, stamps: Sequence[str]) -> Sheet:
    """Add the stamps as the last column, so that the device's columns keep their numbers."""
    values = np.array(clocks_s([stamps[line - 1] for line in sheet.line_numbers]))
    return replace(sheet, columns=[*sheet.columns, Column("monitor time", values, is_clock=True)])


def without_brackets(lines: Sequence[str]) -> Sequence[str]:
    """Lines such as `(40, 120.5)`, which Python prints and its plotters expect, as plain rows."""
    shown = [line for line in sample(lines) if line]
    if sum(bool(_TUPLE.fullmatch(line)) for line in shown) <= len(shown) / 2:
        return lines
    # With a space after it, a comma cannot pass for a decimal one.
    return [
        (match[1] or match[2] or "").rstrip(", ").replace(",", ", ")
        if (match := _TUPLE.fullmatch(line))
        else line
        for line in lines
    ]


def has_named_values(lines: Sequence[str]) -> bool:
    """Whether the lines are mostly like `Pressure: 120.5 mmHg` or `t=40 p=120.5`."""
    shown = [line[:200] for line in sample(lines) if line and not is_comment([line])]
    return sum(bool(_NAMED_VALUE.search(line)) for line in shown) > max(len(shown) / 2, 10)


def named_values(lines: Sequence[str]) -> Grid:
    """The values under a header of their names. One sample may take several lines."""
    shown = sample(lines)
    marks = sum(line.count("=") + line.count(":") for line in shown)
    check_count(marks * len(lines) // len(shown), MAX_NAMED_VALUES, "named values")
    found = [_fields(line) for line in lines]
    shapes = Counter(tuple(fields) for fields in found if fields)
    usual = [shape for shape, count in shapes.items() if count > max(shapes.values()) / 2]
    names = list(dict.fromkeys(name for shape in usual for name in shape))
    is_usual = set(usual).__contains__
    samples: list[dict[str, str]] = []
    line_numbers = []
    for line_number, fields in enumerate(found, 1):
        if is_usual(tuple(fields)):
            if not samples or samples[-1].keys() & fields.keys():
                samples.append({})
                line_numbers.append(line_number)
            samples[-1] |= fields
    preamble = " ".join(lines[: line_numbers[0] - 1]) if samples else ""
    rows = [[values.get(name, "") for name in names] for values in samples]
    return Grid([[f"# notes: {preamble}"], names, *rows], [1, 1, *line_numbers])


def _fields(line: str) -> dict[str, str]:
    fields = {}
    for position, match in enumerate(_FIELD.finditer(line), 1):
        name = match["name"] or f"value {position}"
        fields[f"{name} {match['unit'] or ''}".strip()] = match["value"]
    return fields
