"""Named columns of numbers: what every format is read into, before any has been chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cuffware.files.cells import quote
from cuffware.files.labels import Label, interpret
from firmware.recording import Floats


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    """Values in the file's own unit, with NaN wherever there is none."""

    name: str
    values: Floats
    is_clock: bool = False
    """The values are times of day, in seconds."""
    rate_hz: float | None = None
    """The sample rate, in a format that states one."""
    flaw: str = ""
    """Why the column cannot be used. That matters only if it is chosen."""

    @property
    def label(self) -> Label:
        return interpret(self.name)

    @property
    def known_values(self) -> Floats:
        return self.values[np.isfinite(self.values)]


@dataclass(frozen=True, slots=True)
class Sheet:
    """All that a file holds. In MATLAB and EDF files the columns may differ in length."""

    columns: Sequence[Column]
    metadata: Mapping[str, str] = field(default_factory=dict)
    preamble: str = ""
    """Titles and messages, which may mention a unit that the header does not."""
    line_numbers: Sequence[int] = ()
    rate_hz: float | None = None
    """As a title states it. Time stamps are believed before it, for it may be the instrument's."""

    def describe(self, column: Column) -> str:
        """A column as a message names it, with the number that `--column` takes."""
        position = self.columns.index(column) + 1
        return f"{position} ({quote(column.name)})" if column.name else str(position)

    def locate(self, index: int) -> str:
        """A sample as a message names it."""
        return f"line {self.line_numbers[index]}" if self.line_numbers else f"sample {index + 1}"
