"""Which column holds what: as the user says, or else as its name and its cells agree.

Where two columns could hold one thing, and nothing tells them apart, the user is asked.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from cuffware.diary.dates import Order, is_part_of_day, parse_moment, plain
from cuffware.diary.importing import vocabulary
from cuffware.diary.importing.account import Hints
from cuffware.diary.importing.vocabulary import MARKS, Claim, ColumnRole
from cuffware.errors import InputError
from cuffware.files.cells import is_missing, number, quote
from cuffware.files.limits import MAX_COLUMNS

_SAMPLED_CELLS = 30
_MOST_LISTED, _MOST_CHARACTERS = 30, 80
_UNIX_TIME = re.compile(r"\d{9,10}(\.\d+)?|\d{13}")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)? ?([ap]\.?m\.?)?", re.IGNORECASE)
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_WHEN = (ColumnRole.DATE, ColumnRole.TIME, ColumnRole.UNIX_TIME)
_PAIR = (ColumnRole.SYSTOLIC, ColumnRole.DIASTOLIC)
_NUMBERS = (*_PAIR, ColumnRole.PRESSURE, ColumnRole.PULSE)
_ONE_EACH = (*_NUMBERS, ColumnRole.ZONE, ColumnRole.UNIT)


@dataclass(frozen=True, slots=True)
class DiaryColumn:
    index: int
    name: str
    sample: Sequence[str] = ()
    """Its first filled cells."""

    def __str__(self) -> str:
        return repr(self.name[:_MOST_CHARACTERS]) if self.name else f"column {self.index + 1}"

    def mostly(self, test: Callable[[str], object]) -> bool:
        return sum(bool(test(cell)) for cell in self.sample) > len(self.sample) / 2


Roles = dict[ColumnRole, list[DiaryColumn]]


def columns_of(header: Sequence[str], body: Sequence[Sequence[str]] = ()) -> list[DiaryColumn]:
    def sample(index: int) -> list[str]:
        cells = (row[index].strip() for row in body if index < len(row))
        return list(islice((cell for cell in cells if not is_missing(cell)), _SAMPLED_CELLS))

    names = enumerate(header[:MAX_COLUMNS])
    return [DiaryColumn(index, name.strip(), sample(index)) for index, name in names]


def roles_by_name(columns: Sequence[DiaryColumn], hints: Hints) -> Roles:
    """Every column that might have each role."""
    named = {role: _named(columns, wanted) for role, wanted in hints.columns.items()}
    spoken_for = {column.index for own in named.values() for column in own}
    found = defaultdict(list)
    for column in columns:
        if column.index not in spoken_for and (role := vocabulary.role_of(column.name)):
            found[role].append(column)
    return {role: own for role, own in (found | named).items() if own}


def has_readings(roles: Roles) -> bool:
    both = ColumnRole.PRESSURE in roles or all(role in roles for role in _PAIR)
    return both and is_dated(roles)


def is_dated(roles: Roles) -> bool:
    return any(role in roles for role in _WHEN)


def choose(columns: Sequence[DiaryColumn], hints: Hints) -> Roles:
    """The columns to read in a table that `has_readings`."""
    for role, wanted in hints.columns.items():
        for name in wanted:
            if len(found := _named(columns, [name])) != 1:
                raise InputError(
                    f"There is {'more than one' if found else 'no'} column {quote(name)}. "
                    f"Give --column {role}= the name or the number of one of: {_listed(columns)}."
                )
    roles = roles_by_name(columns, hints)
    if all(role in roles for role in _PAIR) and ColumnRole.PRESSURE not in hints.columns:
        roles.pop(ColumnRole.PRESSURE, None)
    else:
        roles = {role: own for role, own in roles.items() if role not in _PAIR}
    for role in _ONE_EACH:
        if role in roles and role not in hints.columns:
            roles[role] = _best(role, roles[role], _merit)
    used = {column.index for own in roles.values() for column in own}
    spare = [column for column in columns if column.index not in used]
    if ColumnRole.USER not in roles and ColumnRole.USER not in hints.columns:
        roles[ColumnRole.USER] = [each for each in spare if each.mostly(_ADDRESS.fullmatch)]
    for mark in MARKS:
        if mark not in hints.columns:  # as in a column of `Status`, with `Irregular` in some rows
            naming = (c for c in spare if any(vocabulary.names_mark(t, mark) for t in c.sample))
            roles[mark] = [*roles.get(mark, ()), *naming]
    roles |= _when(roles, spare, hints)
    return {role: own for role in ColumnRole if (own := roles.get(role))}


def no_header(rows: Iterable[Sequence[str]], hints: Hints) -> InputError:
    """Says what the row that comes nearest to a header lacks."""
    tried = [(roles_by_name(each, hints), each) for each in map(columns_of, rows)]
    roles, columns = max(tried, key=lambda each: (len(each[0]), len(each[1])), default=({}, []))
    lacking = [] if is_dated(roles) else [ColumnRole.DATE]
    lacking += [role for role in _PAIR if role not in roles and ColumnRole.PRESSURE not in roles]
    options = " ".join(f"--column {role}=NAME" for role in lacking)
    return InputError(
        f"No row names the columns for {', '.join(lacking)}. If the file has them, add "
        f"{options}, with names or numbers from: {_listed(columns)}."
    )


def _when(roles: Roles, spare: Sequence[DiaryColumn], hints: Hints) -> Roles:
    """Names say whether it is the time of measuring, and cells whether a day, a time or both."""
    named = [each for role in _WHEN if role not in hints.columns for each in roles.get(role, ())]
    kinds = defaultdict(list)
    for column in [*named, *(each for each in spare if each.mostly(_is_written_day))]:
        if column.sample and vocabulary.claim_of(column.name) is not Claim.NONE:
            kinds[_kind(column)].append(column)
    chosen: Roles = {role: roles.get(role, []) for role in _WHEN if role in hints.columns}
    if ColumnRole.DATE in chosen:
        chosen.setdefault(ColumnRole.UNIX_TIME, [])
    for role in (ColumnRole.DATE, ColumnRole.UNIX_TIME):
        if role not in chosen:
            chosen[role] = _best(role, kinds[role], _claim)
    days, instants = chosen[ColumnRole.DATE], chosen[ColumnRole.UNIX_TIME]
    if not (days or instants):
        raise InputError(
            "No column is plainly the time of measuring. Add --column date=NAME, with one of: "
            f"{_listed([*named, *spare])}."
        )
    has_clock = any(re.search(r"[1-9]\d?:\d\d|:\d?[1-9]", c) for d in days for c in d.sample)
    if ColumnRole.TIME not in chosen:
        times = [] if has_clock or not days else kinds[ColumnRole.TIME]
        chosen[ColumnRole.TIME] = _times(times, () if has_clock or instants else spare)
    if days and instants:
        claims = [vocabulary.claim_of(each[0].name) for each in (days, instants)]
        timeless = not (has_clock or chosen[ColumnRole.TIME])
        if claims[1] is Claim.CREATION and claims[0] > claims[1]:
            chosen[ColumnRole.UNIX_TIME] = []
        elif timeless or (claims[0] is Claim.CREATION and claims[1] > claims[0]):
            chosen[ColumnRole.DATE], chosen[ColumnRole.TIME] = [], []
    return chosen


def _times(named: Sequence[DiaryColumn], spare: Sequence[DiaryColumn]) -> list[DiaryColumn]:
    """The one in digits, and then any in words, such as `morning`, for the rows that lack it."""
    in_digits = [column for column in named if column.mostly(_has_digit)]
    if not in_digits and (
        likely := [each for each in spare if each.mostly(_TIME_OF_DAY.fullmatch)]
    ):
        raise InputError(
            f"{likely[0]} may be the time of measuring. If so, add --column "
            f"time={likely[0].index + 1}. If not, add --column time= with nothing after it."
        )
    in_words = [column for column in named if column not in in_digits]
    return [*_best(ColumnRole.TIME, in_digits, _claim), *in_words]


def _kind(column: DiaryColumn) -> ColumnRole | None:
    if column.mostly(_UNIX_TIME.fullmatch):
        return ColumnRole.UNIX_TIME
    if column.mostly(_is_day):
        return ColumnRole.DATE
    if column.mostly(_TIME_OF_DAY.fullmatch) or column.mostly(is_part_of_day):
        return ColumnRole.TIME
    return vocabulary.role_of(column.name)


def _best(
    role: ColumnRole, rivals: Sequence[DiaryColumn], merit: Callable[[DiaryColumn], tuple[int, ...]]
) -> list[DiaryColumn]:
    """One column, or none if there are no rivals."""
    most = max(map(merit, rivals), default=())
    best = [column for column in rivals if merit(column) == most]
    if len(best) > 1 and (best[0].sample or role in _PAIR):
        pressures = role in (*_PAIR, ColumnRole.PRESSURE)
        raise InputError(
            f"Both {best[0]} and {best[1]} could be the {role}. Choose with --column {role}=NAME"
            f"{', or give each reading a row of its own' * pressures}."
        )
    return best[:1]


def _merit(column: DiaryColumn) -> tuple[int, ...]:
    """The reading itself comes before an average, that before an extreme, and mmHg before kPa."""
    in_mmhg = vocabulary.unit_in(column.name) in (None, "mmHg")
    in_numbers = any(_has_digit(cell) and number(cell) not in (0, 1) for cell in column.sample)
    derived = vocabulary.names_an_extreme(column.name), vocabulary.names_an_average(column.name)
    return in_numbers, bool(column.sample), *(not each for each in derived), in_mmhg


def _claim(column: DiaryColumn) -> tuple[int, ...]:
    readable = column.mostly(_is_day) or column.mostly(_TIME_OF_DAY.fullmatch)
    local = not vocabulary.names_utc(column.name)
    return readable, vocabulary.claim_of(column.name), local


def _named(columns: Sequence[DiaryColumn], wanted: Sequence[str]) -> list[DiaryColumn]:
    """A whole name or a number, or else the part of a name that only one has."""
    found = []
    for name in map(plain, wanted):
        exact = [each for each in columns if name in (plain(each.name), str(each.index + 1))]
        found += exact or [
            each for each in columns if name in plain(each.name) and not name.isdigit()
        ]
    return found


def _listed(columns: Sequence[DiaryColumn]) -> str:
    names = [f"{c.index + 1} {c if c.name else '(no name)'}" for c in columns[:_MOST_LISTED]]
    return ", ".join(names) + " and more" * (len(columns) > _MOST_LISTED)


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _is_day(cell: str) -> bool:
    for order in Order:
        with suppress(ValueError):
            return bool(parse_moment(cell, order))
    return False


def _is_written_day(cell: str) -> bool:
    """Not a bare number, which under a name that we do not know could be anything."""
    return len(re.findall(r"\d+", cell)) > 2 and _is_day(cell)
