"""What the user tells an import, what a reader gives it, and what it tells the user."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple, Protocol

from cuffware.diary.date_order import Written
from cuffware.diary.dates import Order
from cuffware.diary.entry import Entry
from cuffware.diary.importing.vocabulary import ColumnRole
from cuffware.errors import InputError

_MOST_READINGS = 200_000


@dataclass(frozen=True, slots=True)
class Hints:
    """What a file may not say of itself."""

    user: str | None = None
    """Without it, each reading goes to the user that the file names."""
    only: str | None = None
    order: Order | None = None
    encoding: str | None = None
    unit: str | None = None
    columns: Mapping[ColumnRole, Sequence[str]] = field(default_factory=dict)
    """By name, or by number from 1. A role with none is not taken from any column."""
    means: Mapping[str, bool] = field(default_factory=dict)
    """The words for yes and no that we do not know, in their `plain` form."""


@dataclass(slots=True)
class Account:
    """Everything in the file is in here: as taken, as ignored or as left out."""

    taken: dict[str, None] = field(default_factory=dict)
    """In words, which column was taken for what."""
    ignored: dict[str, list[str]] = field(default_factory=dict)
    """Each column's name, and a few of its cells."""
    assumptions: dict[str, None] = field(default_factory=dict)
    left_out: defaultdict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The places of rows that need no mending, under the reason."""
    bad_rows: list[tuple[str, str]] = field(default_factory=list)
    """The place of each row that has a pressure and cannot be read, and what to do about it."""
    in_parts: bool = False
    """The file has sheets or lists that may be different people's, and names nobody."""
    found: list[Entry] = field(default_factory=list)
    new: list[Entry] = field(default_factory=list)


class SourceRow(NamedTuple):
    place: str
    """Such as `Line 7`, for messages."""
    cells: Sequence[str]
    part: str = ""
    """The sheet or list that it is in."""
    flaw: str = ""
    separator: str = ""


SourceRows = Iterator[SourceRow]


class Record(Protocol):
    """One reading in a file. Its methods raise InputError if it is a bad row."""

    @property
    def place(self) -> str: ...

    @property
    def user(self) -> str: ...

    @property
    def uuid(self) -> str | None:
        """Its entry's, if it was exported from a diary like this one."""

    def written(self) -> Written: ...

    def entry(self, when: datetime, user: str | None) -> Entry: ...


def check_reading_count(count: int) -> None:
    if count > _MOST_READINGS:
        raise InputError(f"The file has over {_MOST_READINGS:,} readings. Import it in parts.")
