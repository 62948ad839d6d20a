"""Our own CSV and JSON exports, of any format so far, as entries."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from cuffware.diary.date_order import Written
from cuffware.diary.entry import Entry, Source, parse_note, parse_user
from cuffware.diary.export.plain import VERSION, VERSION_KEY, unguarded
from cuffware.diary.importing.account import Account, SourceRow
from cuffware.diary.rows import AS_JSON, DamagedEntryError, entry_of
from cuffware.errors import InputError
from cuffware.files import cells

_NUMBERS = ("sbp", "dbp", "map", "heart_rate", "uncertainty_mmhg")
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}
_ADDED_LATER = {"doubts": (), "doubt_codes": (), "reason_code": None, "clock_unset": False}
_ALL_TAKEN = "every column of an export from cuffware"
_EXPORT_AGAIN = "Export the diary again, as .csv or .json."


@dataclass(frozen=True, slots=True)
class OwnRecord:
    place: str
    fields: Mapping[str, Any]

    @property
    def uuid(self) -> str:
        return str(self.fields.get("uuid"))

    @property
    def user(self) -> str:
        return str(self.fields.get("user", ""))

    def written(self) -> Written:
        if not self.fields.get(VERSION_KEY, True):
            raise InputError(f"It is cut short. {_EXPORT_AGAIN}")
        return Written(self.place, str(self.fields.get("taken_at", "")))

    def entry(self, when: datetime, user: str | None) -> Entry:
        """It keeps its `uuid` and every mark, and passes the checks on a row of the diary."""
        row = {**_ADDED_LATER, **self.fields, "id": 0, "source": Source.IMPORT}
        row |= {name: json.dumps(row.get(name)) for name in AS_JSON}
        row |= {"user": parse_user(user), "taken_at": when.isoformat()}
        if isinstance(note := row.get("note"), str):
            row["note"] = parse_note(note)
        try:
            row["uuid"] = str(UUID(self.uuid))
            json.dumps(row, ensure_ascii=False).encode()  # JSON can spell half a character.
            return entry_of(row)
        except ValueError as error:
            what = error.column if isinstance(error, DamagedEntryError) else "uuid or text"
            raise InputError(f"Its {what} cannot be read. {_EXPORT_AGAIN}") from None


def is_own(header: Sequence[str]) -> bool:
    """Even with columns cut away, so that a simulated reading never passes for a real one."""
    names = set(map(_name, header))
    return bool({VERSION_KEY, "simulated"} & names) and bool({"sbp", "taken_at"} & names)


def from_json(document: Any, account: Account) -> list[OwnRecord]:
    account.taken[_ALL_TAKEN] = None
    try:
        _check_version(document[VERSION_KEY])
        entries = [dict(fields) for fields in document["entries"]]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        raise InputError(f"The file is not a whole export from cuffware. {_EXPORT_AGAIN}") from None
    return [OwnRecord(f"Entry {number}", fields) for number, fields in enumerate(entries, 1)]


def from_csv(header: Sequence[str], rows: Iterable[SourceRow], account: Account) -> list[OwnRecord]:
    account.taken[_ALL_TAKEN] = None
    names, found = list(map(_name, header)), []
    for row in rows:
        if row.flaw:
            account.bad_rows.append((row.place, row.flaw))
        elif any(map(str.strip, row.cells)) and row.cells != header:
            texts = dict.fromkeys(names, "") | dict(zip(names, row.cells, strict=False))
            if not re.search(r"\d", texts.get("taken_at", "")) and not texts.get("uuid"):
                account.left_out["no entry"].append(row.place)  # A spreadsheet's total, perhaps.
                continue
            _check_version(cells.number(texts.get(VERSION_KEY) or "1"))
            fields = {name: _value(name, unguarded(text.strip())) for name, text in texts.items()}
            found.append(OwnRecord(row.place, fields))
    return found


def _name(cell: str) -> str:
    return "_".join(cell.lower().split())


def _check_version(version: object) -> None:
    if version not in range(1, VERSION + 1):
        raise InputError(
            f"The export is in a format that this cuffware cannot read: it knows 1 to {VERSION}. "
            "Upgrade cuffware."
        )


def _value(name: str, text: str) -> object:
    """The reverse of the export's cell. What is unreadable stays so, for the checks to find."""
    if name in _NUMBERS:
        return None if cells.is_missing(text) else cells.number(text)
    match name:
        case "simulated" | "trusted" | "clock_unset":
            return _TRUTHS.get(text.lower())
        case "reason" | "reason_code" | "mode" | "estimator":
            return text or None
        case "flags" | "doubt_codes":
            return text.split()
        case "doubts":
            return text.splitlines()
        case "versions":
            return dict(each.partition("=")[::2] for each in text.split())
    return text
