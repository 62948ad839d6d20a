"""One row of another app's table, as an entry. A cell that is not understood makes a bad row."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Self

from cuffware.diary.date_order import Written
from cuffware.diary.dates import Order, parse_moment, parse_zone, plain
from cuffware.diary.entry import Entry, Source
from cuffware.diary.importing import vocabulary
from cuffware.diary.importing.account import Hints, SourceRow
from cuffware.diary.importing.columns import DiaryColumn, Roles
from cuffware.diary.importing.vocabulary import ColumnRole
from cuffware.diary.other_monitors import of_other_monitor, split_pressure
from cuffware.errors import InputError
from cuffware.files.cells import is_missing, is_value, number, quote

_MIDNIGHT = re.compile(
    r"(?i)(^|[T ]+)(0?0:00(:00)?(\.0+)?|12:00(:00)?\sAM)( ?(Z|[-+]\d\d:?\d\d))?$"
)
_OFFSET = re.compile(r":\d\d ?[-+]\d\d:?\d\d$")
_BLOOD_IN_KPA = (5, 40)  # systolic pressures of 40 to 300 mmHg
_ZONE_STEP, _FARTHEST_ZONE = timedelta(minutes=15), timedelta(hours=14)


@dataclass(frozen=True, slots=True)
class Layout:
    """What holds for every row of a table."""

    roles: Roles
    width: int
    hints: Hints
    order: Order | None
    in_utc: bool
    whole_days: bool
    """Every row is at midnight, so it is a day's summary and of no time of day."""

    @classmethod
    def of(
        cls, every: Sequence[DiaryColumn], roles: Roles, rows: Sequence[SourceRow], hints: Hints
    ) -> Self:
        days = roles.get(ColumnRole.DATE, [])
        when = [*days, *roles.get(ColumnRole.TIME, [])]
        names = " ".join(column.name for column in when)
        zones = " ".join(column.name for column in roles.get(ColumnRole.ZONE, []))
        samsung = names.endswith("start_time") and zones.endswith("time_offset")
        in_utc = samsung or any(vocabulary.names_utc(column.name) for column in when)
        clocks = (cell for row in rows for cell in _filled(row.cells, when[-1:]))
        whole_days = bool(when) and all(map(_MIDNIGHT.search, clocks))
        return cls(roles, len(every), hints, vocabulary.order_in(names), in_utc, whole_days)

    def assumptions(self) -> Iterator[str]:
        days = self.roles.get(ColumnRole.DATE, [])
        bare = days and not days[0].mostly(re.compile(r"\d[:h]\d|\d{5}[.,]\d|\d{9}").search)
        if self.whole_days or (bare and ColumnRole.TIME not in self.roles):
            yield "A day with no time is put at noon, so it is no morning or evening reading."
        elif self.in_utc:
            yield "The file's times are taken to be in UTC."
        if ColumnRole.USER not in self.roles:
            yield "No column says whose a reading is. If one does, add --column user=NAME."
        zoned = days and (ColumnRole.UNIX_TIME in self.roles or days[0].mostly(_OFFSET.search))
        if not (zoned or ColumnRole.ZONE in self.roles):
            yield "A time with no zone of its own is put on this machine's clock."


@dataclass(frozen=True, slots=True)
class RowRecord:
    row: SourceRow
    layout: Layout
    owner: str = ""
    """The sheet or title that stands for its person, where a file has several."""
    uuid: None = None

    @property
    def place(self) -> str:
        return self.row.place

    @property
    def user(self) -> str:
        return self.text(ColumnRole.USER) or self.owner

    def text(self, role: ColumnRole) -> str:
        return " ".join(self._all(role))

    def written(self) -> Written:
        if self.row.flaw:
            raise InputError(self.row.flaw)
        if any(map(str.strip, self._cells()[self.layout.width :])):
            raise InputError(
                f"It has {len(self.row.cells)} cells, but the header has {self.layout.width}. "
                "Put quotes around any cell that holds the separator."
            )
        text, instant = self._day_and_time(), self.text(ColumnRole.UNIX_TIME)
        if text and instant:
            return Written(self.place, _on_its_clock(text, instant).isoformat())
        zone = UTC if self.layout.in_utc and not self.layout.whole_days else self._zone()
        return Written(self.place, text or instant, zone, self.layout.order)

    def entry(self, when: datetime, user: str | None) -> Entry:
        return of_other_monitor(
            *self._pressures(),
            pulse=self.text(ColumnRole.PULSE),
            when=when.astimezone(self._zone()) if self.layout.in_utc else when,
            user=user,
            source=Source.IMPORT,
            note="; ".join(self._all(ColumnRole.NOTE)),
            irregular=self._marked(ColumnRole.IRREGULAR),
            moved=self._marked(ColumnRole.MOTION),
        )

    def _day_and_time(self) -> str:
        day, clock = self.text(ColumnRole.DATE), next(iter(self._all(ColumnRole.TIME)), "")
        if clock or self.layout.whole_days:  # A workbook gives a date as its midnight.
            day = _MIDNIGHT.sub("", day)
        if self.layout.whole_days or re.search(r"\d:\d|\d{9}", day):
            clock = ""
        elif len(re.findall(r"\d+", clock)) > 4:  # It has the date too.
            day = ""
        return " ".join(filter(None, (day, clock, self.text(ColumnRole.AM_PM))))

    def _zone(self) -> tzinfo | None:
        try:
            return parse_zone(name) if (name := self.text(ColumnRole.ZONE)) else None
        except ValueError:
            raise InputError(
                f"{quote(name)} is no time zone that we know. To go by this machine's clock, "
                "add --column zone= with nothing after it."
            ) from None

    def _pressures(self) -> tuple[str, str]:
        roles = self.layout.roles
        if both := roles.get(ColumnRole.PRESSURE):
            sbp, dbp = split_pressure(self.text(ColumnRole.PRESSURE))
        else:
            sbp, dbp = self.text(ColumnRole.SYSTOLIC), self.text(ColumnRole.DIASTOLIC)
        stated = (self.text(ColumnRole.UNIT), *(c.name for c in both or roles[ColumnRole.SYSTOLIC]))
        unit = self.layout.hints.unit or vocabulary.unit_in(" ".join(stated))
        if not unit and _BLOOD_IN_KPA[0] < number(sbp) < _BLOOD_IN_KPA[1] > number(dbp):
            raise InputError(
                f"{quote(f'{sbp}/{dbp}')} is too low for mmHg, and looks like kPa. If it is, add "
                "--unit kPa. If 13/8 stands for 130/80, add --unit cmHg."
            )
        suffix = "" if unit in (None, "mmHg") else f" {unit}"
        return sbp + suffix * sbp[-1:].isdigit(), dbp + suffix * dbp[-1:].isdigit()

    def _marked(self, role: ColumnRole) -> bool:
        marks = []
        for column in self.layout.roles.get(role, ()):
            for cell in _filled(self._cells(), [column]):
                mark = self.layout.hints.means.get(plain(cell))
                marks.append(
                    vocabulary.yes_or_no(cell, column.name, role) if mark is None else mark
                )
                if marks[-1] is None:
                    raise InputError(
                        f"{column} has {quote(cell)}, which could be yes or no. Say which with "
                        f"--means {quote(f'{cell}=yes')} or --means {quote(f'{cell}=no')}."
                    )
        return any(marks)

    def _all(self, role: ColumnRole) -> list[str]:
        return _filled(self._cells(), self.layout.roles.get(role, ()))

    def _cells(self) -> Sequence[str]:
        """With a note put together again, if its app did not quote the separators in it."""
        cells, width = self.row.cells, self.layout.width
        notes = self.layout.roles.get(ColumnRole.NOTE)
        if not (notes and any(map(str.strip, cells[width:]))):
            return cells
        start = notes[-1].index
        end = start + len(cells) - width + 1
        words = [cell.strip() for cell in cells[start:end] if cell.strip()]
        # A number there may as well have been pushed along by a decimal comma.
        pushed = self.row.separator == "," or end < len(cells)
        if pushed and any(map(is_value, words[:1] if end == len(cells) else words)):
            return cells
        return [
            *cells[:start],
            (", " if self.row.separator == "," else " ").join(words),
            *cells[end:],
        ]


def _filled(cells: Sequence[str], columns: Sequence[DiaryColumn]) -> list[str]:
    own = (cells[column.index].strip() for column in columns if column.index < len(cells))
    return [cell for cell in own if not is_missing(cell)]


def _on_its_clock(text: str, unix_time: str) -> datetime:
    """A local time beside the instant: their difference is the zone, and settles the order."""
    for order in Order:
        with suppress(ValueError):
            local, instant = (parse_moment(each, order, UTC) for each in (text, unix_time))
            offset = round((local - instant) / _ZONE_STEP) * _ZONE_STEP
            if abs(offset) <= _FARTHEST_ZONE and abs(local - instant - offset).total_seconds() < 60:
                return instant.astimezone(timezone(offset + (local.utcoffset() or timedelta())))
    raise InputError(
        f"It has two dates that disagree, {quote(text)} and {quote(unix_time)}. "
        "Choose with --column date=NAME."
    )
