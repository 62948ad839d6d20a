"""A CSV file or a workbook as rows. The right separator and code page give a header we know."""

import codecs
import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from cuffware.diary.importing import columns
from cuffware.diary.importing.account import Account, Hints, SourceRow, SourceRows
from cuffware.diary.importing.table import MOST_TITLE_ROWS, is_header
from cuffware.errors import InputError
from cuffware.files import excel
from hal.text import decode

_SEPARATORS = ",;\t|"
_CODE_PAGES = ("cp1251", "cp932", "gb18030", "cp950", "cp949", "cp1250")
_OPENING_CHARACTERS = 50_000
_QUOTE_OUT_OF_PLACE = "It has a quotation mark out of place, or a cell far too long. Correct it."


def from_workbook(raw: bytes) -> SourceRows:
    sheets = excel.read_sheets(raw)
    for name, rows in sheets.items():
        where = f"Sheet {name!r}, row" if len(sheets) > 1 else "Line"
        yield from (SourceRow(f"{where} {line}", row, name) for line, row in enumerate(rows, 1))


def from_text(raw: bytes, hints: Hints, account: Account) -> SourceRows:
    tried = []
    if not hints.encoding and _names_no_code_page(raw):
        account.assumptions[
            "The file does not name its encoding. If notes are garbled, give --encoding."
        ] = None
    for text in _decodings(raw, hints.encoding):
        for separator in _SEPARATORS:
            opening = islice(_split(text[:_OPENING_CHARACTERS], separator), MOST_TITLE_ROWS)
            for row in opening:
                if is_header(row.cells, hints):
                    return _split(text, separator)
                tried.append(row.cells)
    raise columns.no_header(tried, hints)


def _names_no_code_page(raw: bytes) -> bool:
    """Whether the text is neither UTF-8 nor UTF-16."""
    return b"\0" not in raw[:1024] and raw.decode(errors="ignore").encode() != raw


def _decodings(raw: bytes, encoding: str | None) -> Iterator[str]:
    if encoding:
        try:
            yield raw.removeprefix(codecs.BOM_UTF8).decode(encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"The file cannot be read as {encoding!r}. Give --encoding a name such as cp1250."
            ) from None
        return
    yield decode(raw)
    for code_page in _CODE_PAGES if _names_no_code_page(raw) else ():
        with suppress(UnicodeError):
            yield raw.decode(code_page)


def _split(text: str, separator: str) -> SourceRows:
    """A stray quotation mark spoils its own line, and no other."""
    lines, done = io.StringIO(text.rstrip("\0\x1a\r\n"), newline=None).readlines(), 0
    while done < len(lines):
        start, rest = done, map(lines.__getitem__, range(done, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                yield SourceRow(f"Line {done + 1}", cells, separator=separator)
                done = start + reader.line_num
        except csv.Error:
            done += 1
            yield _alone(lines[done - 1], done, separator, last=done == len(lines))


def _alone(line: str, number: int, separator: str, *, last: bool) -> SourceRow:
    """Some apps leave the quotation marks in a note single, and some leave out the file's last."""
    flaw = "" if last or line.count('"') % 2 == 0 else _QUOTE_OUT_OF_PLACE
    try:
        cells = next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells, flaw = line.split(separator), _QUOTE_OUT_OF_PLACE
    return SourceRow(f"Line {number}", cells, flaw=flaw, separator=separator)
