"""Diary entries for other software: CSV, JSON and FHIR. Every form keeps the simulated mark."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from cuffware.diary import Entry
from cuffware.diary.export import fhir, plain

_ENCODERS = {".csv": plain.encode_csv, ".fhir.json": fhir.encode, ".json": plain.encode_json}

_MOST_NAME_CHARACTERS = 48  # At four bytes each, the whole name is still within 255.
_OPENING_BYTES = 1000
_MARKS = (b"taken_at", b"resourceType")  # Every export opens with one of these names.

EXPORT_SUFFIXES = tuple(_ENCODERS)


def encode_entries(entries: Sequence[Entry], suffix: str) -> bytes:
    """The content of an export, for one of `EXPORT_SUFFIXES`."""
    return _ENCODERS[suffix](entries)


def file_name(user: str, since: date | None, until: date, suffix: str) -> str:
    """For a download. It is a plain name on any system, and may hold letters of any script."""
    whose = "-".join(re.sub(r'[<>:"/\\|?*.%]', " ", user).split())[:_MOST_NAME_CHARACTERS]
    period = f"{since}-to-{until}" if since else f"until-{until}"
    return "-".join(filter(None, ("blood-pressure", whose, period))) + suffix


def write_entries(entries: Sequence[Entry], path: str | Path) -> Path | None:
    """Save entries in the form that the name ends in: .csv, .json or .fhir.json.

    A file that it replaces is kept as a numbered copy, whose path is given back, unless it is empty
    or an earlier export.
    """
    from cuffware.files.disk import check_writable, keep_copy, write_atomically  # brings numpy

    check_writable(path, EXPORT_SUFFIXES)
    suffix = next(suffix for suffix in _ENCODERS if f".{Path(path).name.lower()}".endswith(suffix))
    copy = keep_copy(path) if _is_worth_keeping(Path(path)) else None
    write_atomically(path, encode_entries(entries, suffix))
    return copy


def _is_worth_keeping(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            opening = file.read(_OPENING_BYTES)
    except OSError:
        return path.exists()
    return bool(opening) and not any(mark in opening for mark in _MARKS)
