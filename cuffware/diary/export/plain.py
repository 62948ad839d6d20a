"""Entries as JSON and as CSV, under the same names."""

import csv
import io
import json
import re
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from cuffware.diary import Entry
from cuffware.diary.averages import averages
from cuffware.diary.week import Week
from hal.text import no_formula

VERSION_KEY, VERSION = "cuffware_format", 3
_NAMES = [field.name for field in fields(Entry)]
_COLUMNS = [*_NAMES[:19], VERSION_KEY, *_NAMES[19:]]  # Those of format 1 keep their places.
_PARTS = ("morning", "afternoon", "evening")
_GUARD = re.compile(r"(^|[;\t\r\n])'(?=[\s\"]*[-+=@])")


def as_record(entry: Entry) -> dict[str, Any]:
    record = {name: getattr(entry, name) for name in _NAMES}
    return record | {"taken_at": entry.taken_at.isoformat()}


def week_as_record(week: Week) -> dict[str, Any]:
    days = [
        {"date": str(day.date)}
        | {part: list(map(as_record, getattr(day, part))) for part in _PARTS}
        for day in week.days
    ]
    means = list(map(asdict, week.averages))
    return {"user": week.user, "simulated": week.simulated, "days": days, "averages": means}


def encode_json(entries: Sequence[Entry]) -> bytes:
    document = {
        VERSION_KEY: VERSION,
        "entries": [as_record(entry) for entry in entries],
        "averages": [asdict(average) for average in averages(entries)],
    }
    return json.dumps(document, indent=2).encode() + b"\n"


def encode_csv(entries: Sequence[Entry]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for entry in entries:
        record = as_record(entry) | {VERSION_KEY: VERSION, "doubts": "\n".join(entry.doubts)}
        writer.writerow(_cell(record[name]) for name in _COLUMNS)
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel garbles accents.


def unguarded(cell: str) -> str:
    """The text of a CSV cell, without the apostrophes that kept a spreadsheet from running it."""
    return _GUARD.sub(r"\1", cell)


def _cell(value: object) -> object:
    match value:
        case bool():
            return str(value).lower()
        case str():
            return no_formula(value)
        case tuple():
            return " ".join(value)
        case dict():
            return " ".join(f"{name}={version}" for name, version in value.items())
    return value
