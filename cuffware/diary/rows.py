"""An Entry as a row, and back. SQLite keeps whatever it is given, so every value is checked."""

import gc
import json
import sqlite3
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from cuffware.diary.entry import Entry, Source
from cuffware.errors import InputError

_VITALS = ("sbp", "dbp", "map", "heart_rate")
AS_JSON = ("flags", "doubts", "doubt_codes", "versions")
_LARGEST = 1000.0  # beyond any pressure or rate


class DamagedEntryError(InputError):
    def __init__(self, number: int, column: str) -> None:
        self.column = column
        super().__init__(
            f"Entry {number} is damaged: its {column} cannot be read. Restore a copy of the "
            f"diary, or erase the entry with 'cuffware history delete {number}'."
        )


def row_of(entry: Entry) -> dict[str, Any]:
    """Without the number, which the diary gives."""
    row = {column: getattr(entry, column) for column in _PARSERS}
    row["taken_at"] = entry.taken_at.isoformat(timespec="seconds")
    return row | {column: json.dumps(row[column]) for column in AS_JSON}


def entries_of(rows: Iterable[sqlite3.Row]) -> tuple[list[Entry], list[str]]:
    """Those that are whole, and a sentence on each that is not."""
    entries, damage, collecting = [], [], gc.isenabled()
    gc.disable()  # It would walk the growing list again and again, and entries hold no cycles.
    try:
        for row in rows:
            try:
                entries.append(entry_of(row))
            except DamagedEntryError as error:
                damage.append(str(error))
    finally:
        if collecting:
            gc.enable()
    return entries, damage


def entry_of(row: sqlite3.Row | Mapping[str, Any]) -> Entry:
    values = {}
    for column, parse in _PARSERS.items():
        try:
            values[column] = parse(row[column])
        except (LookupError, OverflowError, RecursionError, TypeError, ValueError):
            raise DamagedEntryError(row["id"], column) from None
    needed = _VITALS if values["source"] in (Source.CUFF, Source.FILE) else _VITALS[:2]
    missing = [name for name in needed if values[name] is None]
    if missing and (values["trusted"] or any(values[name] is not None for name in _VITALS)):
        raise DamagedEntryError(row["id"], missing[0])
    return Entry(id=row["id"], **values)


def _of_kind(kind: type, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(value)
    return value


def _text(value: Any) -> str:
    return str(_of_kind(str, value))


def _text_or_none(value: Any) -> str | None:
    return None if value is None else _text(value)


def _number_or_none(value: Any) -> float | None:
    if value is not None and not 0 <= value <= _LARGEST:
        raise ValueError(value)
    return None if value is None else float(value)


def _yes_or_no(value: Any) -> bool:
    return bool((0, 1).index(value))


def _moment(value: Any) -> datetime:
    moment = datetime.fromisoformat(value)
    if moment.tzinfo is None or not 1 < moment.astimezone(UTC).year < 9999:
        raise ValueError(value)
    return moment


@lru_cache  # Most entries repeat another's.
def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(_text, _of_kind(list, json.loads(value))))


@lru_cache
def _versions(value: Any) -> dict[str, str]:
    return {name: _text(each) for name, each in _of_kind(dict, json.loads(value)).items()}


_PARSERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("uuid", "user", "status", "board", "note"), _text),
    **dict.fromkeys(("reason", "reason_code", "mode", "estimator"), _text_or_none),
    **dict.fromkeys((*_VITALS, "uncertainty_mmhg"), _number_or_none),
    **dict.fromkeys(("simulated", "trusted", "clock_unset"), _yes_or_no),
    "taken_at": _moment,
    **dict.fromkeys(("flags", "doubts", "doubt_codes"), _texts),
    "source": Source,
    "versions": lambda value: dict(_versions(value)),
}
COLUMNS = tuple(_PARSERS)
