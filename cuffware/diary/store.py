"""Adding to the diary, and reading and changing it. Each change is one transaction."""

from __future__ import annotations

import json
import sqlite3
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import astuple, replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Self
from uuid import uuid4

from cuffware.diary import clock, dating, irregular, schema, sources
from cuffware.diary.entry import YEARS, Entry, parse_note, parse_user
from cuffware.diary.folder import data_folder
from cuffware.diary.rows import COLUMNS, entries_of, entry_of, row_of
from cuffware.diary.schema import PLACE
from cuffware.diary.week import DAYS, Week, week_of
from cuffware.errors import InputError

if TYPE_CHECKING:  # They bring scipy and numpy, which a listing can do without.
    from cuffware.results import Measurement
    from firmware.recording import Recording

# One statement, so that of two processes with the same reading only one stores it.
_INSERT = f"""
INSERT INTO entries ({", ".join(COLUMNS)}, follows) SELECT :{", :".join(COLUMNS)},
CASE WHEN :clock_unset THEN (SELECT max({PLACE}) FROM entries WHERE user = :user) END
WHERE NOT EXISTS (SELECT 1 FROM entries WHERE uuid = :uuid)
"""
# An entry whose time cannot be read is in every period, so that its damage is told.
_WITHIN = "(substr(taken_at, 1, 10) BETWEEN ? AND ? OR julianday(taken_at) IS NULL)"
_NEWEST = f"ORDER BY {PLACE} DESC, id DESC LIMIT ? OFFSET ?"
# It hops through the index from one name to the next, where DISTINCT would read every entry.
_USERS = """
WITH RECURSIVE users (name) AS (
    SELECT min(user) FROM entries
    UNION ALL SELECT (SELECT min(user) FROM entries WHERE user > name) FROM users WHERE name NOTNULL
) SELECT name FROM users
"""
_MOST_ROWS = 2**63 - 1  # SQLite's largest number


class Diary:
    """The user's own diary, or the one at `path`. Whatever goes wrong raises InputError.

    Examples:
        >>> with cuffware.Diary("household.sqlite") as diary:
        ...     number = diary.add(cuffware.measure(), user="Ann")
        ...     print(diary.entry(number).user, diary.users())
        Ann ['Ann']
    """

    def __init__(self, path: str | Path | None = None) -> None:
        with schema.explained(None):
            self.path = Path(path) if path else data_folder() / "diary.sqlite"
        with schema.explained(self.path):
            self._database = schema.connect(self.path)
        self._corrected: list[int] = []
        with suppress(InputError), self._transaction() as database:  # A full disk is still read.
            self._corrected = dating.correct(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def add(
        self, measurement: Measurement, user: str | None = None, taken_at: datetime | None = None
    ) -> int:
        """Store a measurement, taken now unless told otherwise, and give its number."""
        if taken_at is None:
            (number,) = self._add(measurement, str(uuid4()), user, clock.stamp())
        else:
            entry = sources.measured(measurement, str(uuid4()), user, taken_at)
            (number,) = self.merge([(entry, measurement.recording)])
        return number

    def merge(self, entries: Iterable[tuple[Entry, Recording | None]]) -> list[int]:
        """Store each entry whose `uuid` is new here, all or none. Gives their new numbers."""
        return self._store(entries)

    def now(self) -> datetime | None:
        """The date that a reading would get now, or None while the clock is not set."""
        with self._transaction() as database:
            return dating.date_of(clock.stamp(), database)

    def set_clock(self, now: datetime) -> list[int]:
        """Date readings by this time and its zone until the machine restarts.

        Those that were marked since it started are corrected. Gives their numbers.
        """
        now = _a_time(now)
        with self._transaction() as database:
            dating.tell(now, database)
            return dating.correct(database)

    def redate(self, number: int, taken_at: datetime) -> None:
        """Say when an entry was really taken."""
        if clock.is_future(taken_at := _a_time(taken_at)):
            raise InputError(f"{taken_at:%Y-%m-%d} is in the future. Check the date.")
        number = self.entry(number).id
        with self._transaction() as database:
            dating.redate(number, taken_at, database)
            database.execute("DELETE FROM stamps WHERE entry = ?", (number,))

    def users(self) -> list[str]:
        with self._transaction() as database:
            return [user for (user,) in database.execute(_USERS) if isinstance(user, str)]

    def entries(
        self,
        user: str | None = None,
        since: date | None = None,
        until: date | None = None,
        *,
        on_damage: Callable[[str], None] = warnings.warn,
    ) -> list[Entry]:
        """One user's entries or everyone's, oldest first. Both days are included.

        An entry that is marked `clock_unset` is of no day, so `since` or `until` leaves it out.
        An entry that is damaged is left out, and `on_damage` is told of it in a sentence.
        """
        days = (str(since or date.min), str(until or date.max))
        entries = self._select(user, f"{_WITHIN} ORDER BY {PLACE}, id", days, on_damage)
        return [each for each in entries if not each.clock_unset] if since or until else entries

    def week(
        self, user: str | None, first_day: date, *, on_damage: Callable[[str], None] = warnings.warn
    ) -> Week:
        """One user's seven days from `first_day`, and their averages without that day."""
        if first_day > date.max - timedelta(DAYS):
            raise InputError(f"There is no week from {first_day}. Check the year.")
        user = self._known_as(user)
        # With the small hours of the eighth day, which end the seventh's evening.
        entries = self.entries(user, first_day, first_day + timedelta(DAYS), on_damage=on_damage)
        return week_of(entries, user, first_day)

    def newest(
        self,
        user: str | None = None,
        count: int = 20,
        skip: int = 0,
        *,
        on_damage: Callable[[str], None] = warnings.warn,
    ) -> list[Entry]:
        """A page of entries, newest first. For one user, a long diary makes it no slower."""
        page = [min(max(each, 0), _MOST_ROWS) for each in (count, skip)]
        return self._select(user, f"1 {_NEWEST}", page, on_damage)

    def undated(self, user: str | None = None) -> list[Entry]:
        """The readings that no period holds, because they were taken before the clock was set."""
        clause = "sbp NOTNULL AND (clock_unset OR taken_at < ?) ORDER BY id"
        return self._select(user, clause, (f"{YEARS.start}-",), lambda _: None)

    def often_irregular(self, user: str | None, *, simulated: bool = False) -> bool:
        """Whether this user's newest readings have an irregular pulse again and again."""
        clause = f"simulated = ? AND sbp NOTNULL {_NEWEST}"
        values = (simulated, irregular.RECENT_READINGS, 0)
        recent = self._select(parse_user(user), clause, values, lambda _: None)
        return irregular.often_irregular(recent)

    def entry(self, number: int) -> Entry:
        return entry_of(self._row(number))

    def recording(self, number: int) -> Recording:
        from cuffware.diary import samples

        entry = self.entry(number)
        with self._transaction() as database:
            row = database.execute("SELECT * FROM recordings WHERE entry = ?", (number,)).fetchone()
        if row is None:
            raise InputError(f"Entry {number} came without a recording. Only its numbers are kept.")
        marks = {"simulated": str(entry.simulated).lower(), "taken_at": entry.taken_at.isoformat()}
        marks |= {"clock_unset": "true"} if entry.clock_unset else {}
        return samples.unpack(row["samples"], row["metadata"], marks)

    def annotate(self, number: int, note: str) -> None:
        """Replace an entry's note."""
        values = (parse_note(note), self.entry(number).id)
        with self._transaction() as database:
            database.execute("UPDATE entries SET note = ? WHERE id = ?", values)

    def assign(self, number: int, user: str) -> None:
        """Give an entry to another user, who may be new."""
        values = (self._known_as(user), self.entry(number).id)
        with self._transaction() as database:
            database.execute("UPDATE entries SET user = ? WHERE id = ?", values)

    def delete(self, *numbers: int) -> None:
        """Erase entries and their recordings: all of them or, if one is unknown, none."""
        known = [(self._row(number)["id"],) for number in numbers]
        with self._transaction() as database:
            database.executemany("DELETE FROM entries WHERE id = ?", known)

    def _add(
        self, measurement: Measurement, uuid: str, user: str | None, stamp: clock.Stamp
    ) -> list[int]:
        with self._transaction() as database:
            when = dating.date_of(stamp, database)
        entry = sources.measured(measurement, uuid, user, when or stamp.dated(stamp.booted_s))
        return self._store([(replace(entry, clock_unset=not when), measurement.recording)], stamp)

    def _store(
        self, entries: Iterable[tuple[Entry, Recording | None]], stamp: clock.Stamp | None = None
    ) -> list[int]:
        numbers, names = [], {user.casefold(): user for user in self.users()}
        with self._transaction() as database:
            for entry, recording in entries:
                user = names.setdefault(entry.user.casefold(), entry.user)
                inserted = database.execute(_INSERT, row_of(entry) | {"user": user})
                if inserted.rowcount and (number := inserted.lastrowid):
                    numbers.append(number)
                    if recording:
                        _attach(recording, number, database)
                    if stamp:
                        values = (number, *astuple(stamp))
                        database.execute("INSERT INTO stamps VALUES (?, ?, ?, ?)", values)
        return numbers

    def _select(
        self,
        user: str | None,
        clause: str,
        values: Sequence[object],
        on_damage: Callable[[str], None],
    ) -> list[Entry]:
        if user is not None:
            clause, values = f"user = ? AND {clause}", (self._known_as(user), *values)
        with self._transaction() as database:
            rows = database.execute(f"SELECT * FROM entries WHERE {clause}", values)
            entries, damage = entries_of(rows)
        for problem in damage:
            on_damage(problem)
        return entries

    def _row(self, number: int) -> sqlite3.Row:
        with self._transaction() as database:
            # As text, a number too large for SQLite is merely not found.
            found = database.execute("SELECT * FROM entries WHERE id = ?", (str(number),))
            row: sqlite3.Row | None = found.fetchone()
        if row is None:
            raise InputError(f"The diary has no entry {number}. 'cuffware history' lists them.")
        return row

    def _known_as(self, user: str | None) -> str:
        """`ann` is `Ann`, if the diary has an Ann."""
        name = parse_user(user)
        return next((known for known in self.users() if known.casefold() == name.casefold()), name)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with schema.explained(self.path), self._database:
            yield self._database


def _attach(recording: Recording, number: int, database: sqlite3.Connection) -> None:
    from cuffware.diary import samples

    values = (number, json.dumps(dict(recording.metadata)), samples.pack(recording))
    database.execute("INSERT INTO recordings VALUES (?, ?, ?)", values)


def _a_time(moment: datetime) -> datetime:
    if moment.year not in YEARS:
        raise InputError(f"The year cannot be {moment.year}. Check the date.")
    return sources.with_offset(moment)
