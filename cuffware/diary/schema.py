"""The diary's file: its tables, its version, and opening it without harm."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from cuffware.diary.folder import PRIVATE_FILE, PRIVATE_FOLDER, make_private
from cuffware.errors import InputError

_APPLICATION_ID = int.from_bytes(b"cuff")
_PATIENCE_S = 20.0  # for another process, so that a long import does not cost a new reading

PLACE = "coalesce(follows, julianday(taken_at))"
"""An entry's place in time. One whose date is not known comes after those stored before it."""

# Each step makes the next format from the last. A new diary takes them all.
_STEPS = (
    (
        """CREATE TABLE entries (
            id INTEGER PRIMARY KEY AUTOINCREMENT,  -- a deleted entry's number is never given again
            uuid TEXT NOT NULL, user TEXT NOT NULL, taken_at TEXT NOT NULL,
            simulated INTEGER NOT NULL, status TEXT NOT NULL, reason TEXT,
            sbp REAL, dbp REAL, map REAL, heart_rate REAL, uncertainty_mmhg REAL,
            trusted INTEGER NOT NULL, flags TEXT NOT NULL, mode TEXT, estimator TEXT,
            board TEXT NOT NULL, versions TEXT NOT NULL, note TEXT NOT NULL DEFAULT ''
        )""",
        # Recordings have a table of their own, so that a listing never reads past their pages.
        """CREATE TABLE recordings (
            entry INTEGER PRIMARY KEY REFERENCES entries ON DELETE CASCADE,
            metadata TEXT NOT NULL, samples BLOB NOT NULL
        )""",
        f"PRAGMA application_id = {_APPLICATION_ID}",
    ),
    (
        "ALTER TABLE entries ADD COLUMN source TEXT NOT NULL DEFAULT 'cuff'",
        "ALTER TABLE entries ADD COLUMN doubts TEXT NOT NULL DEFAULT '[]'",
        "DROP INDEX IF EXISTS entries_by_user",
        "CREATE INDEX entries_by_user_and_time ON entries (user, julianday(taken_at))",
        "CREATE INDEX entries_by_uuid ON entries (uuid)",
    ),
    (
        # An earlier entry has no codes here. Entry gives it those that its words had.
        "ALTER TABLE entries ADD COLUMN doubt_codes TEXT NOT NULL DEFAULT '[]'",
        "ALTER TABLE entries ADD COLUMN reason_code TEXT",
        "ALTER TABLE entries ADD COLUMN clock_unset INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE entries ADD COLUMN follows REAL",  # where a marked entry stands in a list
        "DROP INDEX entries_by_user_and_time",
        f"CREATE INDEX entries_by_user_and_place ON entries (user, {PLACE})",
        """CREATE TABLE stamps (
            entry INTEGER PRIMARY KEY REFERENCES entries ON DELETE CASCADE,
            boot TEXT NOT NULL, uptime_s REAL NOT NULL, clock_s REAL NOT NULL
        )""",
        "CREATE INDEX stamps_by_boot ON stamps (boot)",
        """CREATE TABLE told_time (
            boot TEXT NOT NULL, booted_s REAL NOT NULL, zone TEXT NOT NULL, offset_s REAL NOT NULL
        )""",
    ),
)
_VERSION = len(_STEPS)
# What an earlier format lacks, for a diary that is read without being upgraded.
_SINCE_2 = "'[]' AS doubt_codes, NULL AS reason_code, 0 AS clock_unset, NULL AS follows"
_LACKING = {1: f"'cuff' AS source, '[]' AS doubts, {_SINCE_2}", 2: _SINCE_2}
_AS_IF_UPGRADED = """
PRAGMA temp_store = MEMORY;
CREATE TEMP VIEW entries AS SELECT *, {} FROM main.entries;
CREATE TEMP VIEW stamps (entry, boot, uptime_s, clock_s) AS SELECT 0, 0, 0, 0 WHERE 0;
CREATE TEMP VIEW told_time (boot) AS SELECT 0 WHERE 0;
PRAGMA query_only = ON;
"""
_SETTINGS = """
PRAGMA foreign_keys = ON;
PRAGMA secure_delete = ON;  -- what is deleted is overwritten
PRAGMA synchronous = EXTRA;  -- a Pi is often switched off at the wall
"""
_IDENTITY = """
SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)
FROM pragma_application_id, pragma_user_version
"""

_DAMAGED = "Move it aside to start a new diary, or restore a copy."
_CURES = {
    "SQLITE_BUSY": "Close the other program that is using it, and try again.",
    "SQLITE_CORRUPT": _DAMAGED,
    "SQLITE_NOTADB": _DAMAGED,
}
_CHECK_THE_DISK = "Check that the disk has room, and that you may write there."


def connect(path: Path) -> sqlite3.Connection:
    """Open a diary and bring it up to date, or start one. Any other file is refused as it is."""
    if not path.exists():
        path.parent.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
        path.touch(PRIVATE_FILE)  # SQLite gives its journal the same mode
    with ExitStack() as on_failure:
        database = sqlite3.connect(path, _PATIENCE_S)
        on_failure.callback(database.close)
        application, version, tables = database.execute(_IDENTITY).fetchone()
        if tables and application != _APPLICATION_ID:
            raise InputError(f"{str(path)!r} is another program's database. {_DAMAGED}")
        if version > _VERSION:
            raise InputError(
                f"The diary {str(path)!r} is in format {version}, and this cuffware reads format "
                f"{_VERSION}. Upgrade cuffware."
            )
        make_private(path)
        database.executescript(_SETTINGS)
        try:
            if version < _VERSION:
                _upgrade(database)
        except sqlite3.OperationalError as error:
            if version not in _LACKING or error.sqlite_errorname == "SQLITE_BUSY":
                raise
            # On a full or read-only disk it can still be read.
            database.executescript(_AS_IF_UPGRADED.format(_LACKING[version]))
        # Or one stray byte would end the whole query.
        database.text_factory = lambda raw: raw.decode(errors="replace")
        database.row_factory = sqlite3.Row
        on_failure.pop_all()
    return database


def _upgrade(database: sqlite3.Connection) -> None:
    with database:
        database.execute("BEGIN IMMEDIATE")
        # Asked again, for another process may have got here first.
        (version,) = database.execute("PRAGMA user_version").fetchone()
        for reached, statements in enumerate(_STEPS[version:], version + 1):
            for statement in (*statements, f"PRAGMA user_version = {reached}"):
                database.execute(statement)


@contextmanager
def explained(path: Path | None) -> Iterator[None]:
    """Put a failure of the disk or the database as one line."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot use {error.filename!r} for the diary: {error.strerror}. {_CHECK_THE_DISK}"
        ) from None
    except sqlite3.Error as error:
        cure = _CURES.get(getattr(error, "sqlite_errorname", ""), _CHECK_THE_DISK)
        raise InputError(f"Cannot use the diary {str(path)!r}: {error}. {cure}") from None
