"""The sample rate that an instrument states above its samples, as a rate or as a step."""

import re
from collections.abc import Iterator, Sequence

from cuffware.files import cells
from cuffware.files.labels import UNITS_PER_SECOND, names_a_rate, names_a_step, words
from cuffware.files.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS

_MOST_ROWS = 100
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "sps": 1.0, "sa s": 1.0, "ksa s": 1e3}
_STEPS_IN_A_SECOND = {"": 1.0, **UNITS_PER_SECOND}
_QUANTITY = re.compile(r"([\d.,]+(?:[eE][-+]?\d+)?) ?(\D*)")
_BRACKETED = re.compile(r"(.*)[(\[](.*)[)\]]")


def rate_above(rows: Sequence[Sequence[str]]) -> float | None:
    """From `Interval= 5 ms`, or from a name whose value is beside it or below it."""
    for name, value in _settings(rows[-_MOST_ROWS:]):
        quantity, bracketed = _QUANTITY.fullmatch(value.strip()), _BRACKETED.fullmatch(name.strip())
        if not (quantity and (size := cells.number(quantity[1])) > 0):
            continue
        name, unit = bracketed.groups() if bracketed else (name, "")
        unit = " ".join(words(quantity[2].lower() or unit.lower()))
        if names_a_rate(name) and unit in _HERTZ:
            return size * _HERTZ[unit]
        # A whole number with no unit could as well be milliseconds.
        if names_a_step(name) and unit in _STEPS_IN_A_SECOND and (unit or size < 1):
            return _STEPS_IN_A_SECOND[unit] / size
    return None


def _settings(rows: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    for row, below in zip(rows, [*rows[1:], ()], strict=False):
        for index, cell in enumerate(row[:MAX_COLUMNS]):
            name, *own = re.split("[=:]", cell[:MAX_CELL_CHARACTERS], maxsplit=1)
            values = (*own, *row[index + 1 : index + 2], *below[index : index + 1])
            yield from ((name, value[:MAX_CELL_CHARACTERS]) for value in values)
