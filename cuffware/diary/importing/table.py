"""Another app's rows as records. A file may hold several tables, and some of other things."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, groupby, islice

from cuffware.diary.importing import columns, vocabulary
from cuffware.diary.importing.account import Account, Hints, SourceRow, check_reading_count
from cuffware.diary.importing.columns import DiaryColumn
from cuffware.diary.importing.row import Layout, RowRecord
from cuffware.diary.importing.vocabulary import ColumnRole
from cuffware.files.cells import is_missing
from cuffware.files.grid import is_comment, is_units_row

MOST_TITLE_ROWS = 100
_NUMBER_OR_DATE = re.compile(r"^\W*\d|\d\W+\d")


@dataclass(slots=True)
class _Block:
    header: Sequence[str]
    """Empty for a table of something else."""
    part: str
    """Its sheet, its list or its caption."""
    person: str = ""
    """As a title above it says."""
    rows: list[SourceRow] = field(default_factory=list)

    @property
    def owner(self) -> str:
        return self.person or self.part or "untitled"


def is_header(cells: Sequence[str], hints: Hints) -> bool:
    """Of readings. With columns given by number, a file's first reading passes for one."""
    return columns.has_readings(columns.roles_by_name(columns.columns_of(cells), hints))


def records(rows: Iterable[SourceRow], hints: Hints, account: Account) -> list[RowRecord]:
    filled = (row for row in rows if any(map(str.strip, row.cells)))
    opening = list(islice(filled, MOST_TITLE_ROWS))
    parts = groupby(chain(opening, filled), lambda row: row.part)
    tables = [table for part, own in parts for table in _tables(own, part, hints, account)]
    if not tables:
        raise columns.no_header((row.cells for row in opening), hints)
    found: list[tuple[_Block, RowRecord]] = []
    for table in tables:
        found += ((table, record) for record in _records(table, hints, account))
        check_reading_count(len(found))
    owners = {table.owner for table, record in found if not record.user}
    if len(owners) < 2 or ColumnRole.USER in hints.columns:
        return [record for _, record in found]
    account.in_parts = not all(map(vocabulary.names_a_person, owners))
    return [replace(record, owner=table.owner) for table, record in found]


def _tables(rows: Iterable[SourceRow], part: str, hints: Hints, account: Account) -> list[_Block]:
    """Those of readings. Each row goes by the last header, and the last person, above it."""
    tables, table, caption = list[_Block](), _Block((), part), ""
    numbered = any(name.isdigit() for names in hints.columns.values() for name in names)
    for row in rows:
        filled = [cell.strip() for cell in row.cells if cell.strip()]
        in_words = not any(map(_NUMBER_OR_DATE.search, filled))
        if (in_words or not tables) and is_header(row.cells, hints):
            headless = numbered and not in_words
            header = [""] * len(row.cells) if headless else row.cells
            part = caption or table.part
            tables.append(table := _Block(header, part, table.person, [row] * headless))
        elif _is_a_persons_title(filled):
            table = _Block(table.header, table.part, " ".join(filled[:2]))
            tables += [table] * bool(table.header)
        elif in_words and table.header and _heads_something_else(row.cells):
            table = _Block((), table.part, table.person)
        elif table.header:
            table.rows.append(row)
        elif not in_words:
            account.left_out["not in a table of pressures"].append(row.place)
        # A word above each of several tables may be a name. One above the first may be a title.
        caption = filled[0] if len(filled) == 1 and not re.search(r"\d", filled[0]) else ""
    return tables


def _is_a_persons_title(filled: Sequence[str]) -> bool:
    """`Name: Ann` or `Name,Ann,Born,1950`, and not a reading that begins with `User 1`."""
    label = len(filled) <= 2 or not vocabulary.names_a_person(filled[0])
    return label and vocabulary.names_a_person(" ".join(filled[:2]))


def _heads_something_else(cells: Sequence[str]) -> bool:
    roles = columns.roles_by_name(columns.columns_of(cells), Hints())
    return ColumnRole.DATE in roles and sum(map(bool, cells)) > 1


def _records(table: _Block, hints: Hints, account: Account) -> Iterator[RowRecord]:
    header, rows = table.header, table.rows
    if rows and is_units_row(rows[0].cells):
        units = chain(rows.pop(0).cells, [""] * len(header))
        header = [f"{name} {unit}" for name, unit in zip(header, units, strict=False)]
    if not rows:
        return
    every = columns.columns_of(header, [row.cells for row in rows])
    layout = Layout.of(every, columns.choose(every, hints), rows, hints)
    _tell(layout, every, account)
    for row in rows:
        record = RowRecord(row, layout)
        if reason := _why_no_reading(record):
            account.left_out[reason].append(row.place)
        else:
            yield record


def _why_no_reading(record: RowRecord) -> str | None:
    day = record.text(ColumnRole.DATE) or record.text(ColumnRole.UNIX_TIME)
    first = next(cell for cell in record.row.cells if cell.strip())
    if is_comment([day or first]) or (is_comment([first]) and not re.search(r"\d", day)):
        return "a comment"
    if vocabulary.is_summary(day if re.search(r"\d", day) else first):
        return "a total or an average"
    pressures = (ColumnRole.SYSTOLIC, ColumnRole.DIASTOLIC, ColumnRole.PRESSURE)
    cells = (part for role in pressures for part in record.text(role).split("/"))
    if all(is_missing(cell) or re.fullmatch(r"0([.,]0*)?", cell) for cell in cells):
        return None if record.row.flaw else "no pressure"
    return None


def _tell(layout: Layout, every: Sequence[DiaryColumn], account: Account) -> None:
    for role, own in layout.roles.items():
        account.taken[f"{role}: {' and '.join(map(str, own))}"] = None
    used = {column.index for own in layout.roles.values() for column in own}
    for column in every:
        if column.index not in used and (column.name or column.sample):
            account.ignored.setdefault(str(column), list(dict.fromkeys(column.sample))[:3])
    account.assumptions |= dict.fromkeys(layout.assumptions())
