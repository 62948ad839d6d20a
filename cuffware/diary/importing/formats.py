"""Which reader a file goes to, by its content.

A new format is one reader and a line here. The simplest gives a header and rows, as
`apple_health.rows` does, and `table.records` does the rest.
"""

import io
import json
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from cuffware.diary.export.plain import VERSION_KEY
from cuffware.diary.importing import apple_health, fhir, json_lists, own, sheet, table
from cuffware.diary.importing.account import Account, Hints, Record, SourceRows
from cuffware.errors import InputError
from cuffware.files.disk import read_bytes
from hal.text import decode

_MOST_BYTES = 128_000_000  # A JSON export of 100,000 entries has about half of this.
_ZIP = b"PK\x03\x04"
_DAMAGED_ZIP = (BadZipFile, EOFError, OSError, RuntimeError, zlib.error)
_AS_CSV = "Export the readings from their app as CSV"
_UNREADABLE = {
    rb"SQLite format 3": f"a database. {_AS_CSV}",
    rb"%PDF|\x89PNG|\xff\xd8\xff": f"a document or a picture. {_AS_CSV}",
    rb"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook. Save it as .xlsx or CSV",
    rb"\x1f\x8b\x08": "compressed with gzip. Unpack it first",
    rb"(\xef\xbb\xbf)?\s*<[?!\w]": f"XML or HTML, and not Apple Health's export.xml. {_AS_CSV}",
}


def records_in(path: str | Path, hints: Hints, account: Account) -> Sequence[Record]:
    if Path(path).is_file():  # Only this format can be too large to hold.
        with suppress(OSError), Path(path).open("rb") as file, _apple_health_in(file) as export:
            if export:
                return table.records(apple_health.rows(export), hints, account)
    raw = read_bytes(path, _MOST_BYTES)
    for signature, advice in _UNREADABLE.items():
        if re.match(signature, raw):
            raise InputError(f"The file is {advice}.")
    if raw.startswith(_ZIP):
        _check_is_workbook(raw)
        return _from_rows(sheet.from_workbook(raw), hints, account)
    if re.match(r"\s*(\{|\[\s*[{\]])", decode(raw[:1024])):
        return _from_json(decode(raw), hints, account)
    return _from_rows(sheet.from_text(raw, hints, account), hints, account)


def _from_rows(rows: SourceRows, hints: Hints, account: Account) -> Sequence[Record]:
    opening = list(islice(rows, table.MOST_TITLE_ROWS))
    for index, row in enumerate(opening):
        if own.is_own(row.cells):
            return own.from_csv(row.cells, chain(opening[index + 1 :], rows), account)
    return table.records(chain(opening, rows), hints, account)


def _from_json(text: str, hints: Hints, account: Account) -> Sequence[Record]:
    try:
        document: Any = json.loads(text)
        keys = document if isinstance(document, dict) else {}
        if keys.get("resourceType") == "Bundle":
            return fhir.records(document, account)
        if VERSION_KEY in keys or '"simulated"' in text:
            return own.from_json(document, account)
        return table.records(json_lists.rows(document), hints, account)
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("The file starts as JSON, but is not whole. Export it again.") from None


@contextmanager
def _apple_health_in(file: IO[bytes]) -> Iterator[IO[bytes] | None]:
    """The file itself or a member of it, whose name depends on the phone's language."""
    try:
        with ExitStack() as stack:
            candidates = iter([file])
            if file.read(len(_ZIP)) == _ZIP:
                archive = stack.enter_context(ZipFile(file))
                names = (name for name in archive.namelist() if name.lower().endswith(".xml"))
                candidates = (stack.enter_context(archive.open(name)) for name in names)
            yield next(filter(_is_apple_health, candidates), None)
    except _DAMAGED_ZIP:
        raise InputError("The file is damaged, cut short or locked. Copy it again.") from None


def _is_apple_health(file: IO[bytes]) -> bool:
    file.seek(0)
    return apple_health.ROOT in file.read(apple_health.OPENING_BYTES)


def _check_is_workbook(raw: bytes) -> None:
    with suppress(*_DAMAGED_ZIP), ZipFile(io.BytesIO(raw)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(
                "The file is an archive, and neither an .xlsx workbook nor Apple Health's export. "
                "Unpack it and import the file of blood pressures, or save it as CSV."
            )
