"""Dating the cuff's readings: by a clock that is set, by the time that a person gave, or later."""

import sqlite3
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from cuffware.diary import clock
from cuffware.diary.clock import Stamp

_LATEST = """
SELECT boot, uptime_s, clock_s, unixepoch FROM (
    SELECT *, (julianday(taken_at) - 2440587.5) * 86400 AS unixepoch
    FROM stamps JOIN entries ON id = entry
) WHERE clock_unset = ? AND unixepoch NOTNULL ORDER BY entry DESC LIMIT 1
"""
_UNDATED = """
SELECT entry, boot, uptime_s, clock_s FROM stamps JOIN entries ON id = entry
WHERE boot = ? AND boot != '' AND clock_unset
"""


def date_of(stamp: Stamp, database: sqlite3.Connection) -> datetime | None:
    """Of a moment in this boot, or None while the time is not known."""
    now = clock.stamp()
    is_set = clock.is_set(now)
    told = database.execute("SELECT * FROM told_time WHERE boot = ?", (now.boot,)).fetchone()
    if told:
        return stamp.dated(now.booted_s if is_set else told["booted_s"], _zone(told))
    if is_set is None:
        is_set = _runs_forward(now, database)
    return stamp.dated(now.booted_s) if is_set else None


def tell(time: datetime, database: sqlite3.Connection) -> None:
    """It holds until the machine restarts, for nothing counts the time while a Pi is off."""
    now = clock.stamp()
    database.execute("DELETE FROM told_time")
    if now.boot:
        zone = getattr(time.tzinfo, "key", ""), (time.utcoffset() or timedelta()).total_seconds()
        values = (now.boot, time.timestamp() - now.uptime_s, *zone)
        database.execute("INSERT INTO told_time VALUES (?, ?, ?, ?)", values)
    else:  # All that can be kept is that later readings need not follow the earlier ones.
        database.execute("DELETE FROM stamps")


def correct(database: sqlite3.Connection) -> list[int]:
    """Date this boot's marked entries, if the time is now known. Gives their numbers."""
    undated = database.execute(_UNDATED, (clock.stamp().boot,)).fetchall()
    dates = {number: date_of(Stamp(*stamp), database) for number, *stamp in undated}
    for number, when in dates.items():
        if when:
            redate(number, when, database)
    return [number for number, when in dates.items() if when]


def redate(number: int, when: datetime, database: sqlite3.Connection) -> None:
    database.execute(
        "UPDATE entries SET taken_at = ?, clock_unset = 0, follows = NULL WHERE id = ?",
        (when.isoformat(timespec="seconds"), number),
    )


def _runs_forward(now: Stamp, database: sqlite3.Connection) -> bool:
    """A clock that is behind the last reading is not set, and merely running on will not set it."""
    dated, marked = (database.execute(_LATEST, (unset,)).fetchone() for unset in (False, True))
    same_boot = marked and now.boot and marked["boot"] == now.boot
    if same_boot and abs(Stamp(*marked[:3]).booted_s - now.booted_s) < clock.SLACK_S:
        return False
    return not dated or now.clock_s > dated["unixepoch"] - clock.SLACK_S


def _zone(told: sqlite3.Row) -> tzinfo:
    with suppress(KeyError, OSError, ValueError):
        return ZoneInfo(told["zone"])
    return timezone(timedelta(seconds=told["offset_s"]))
