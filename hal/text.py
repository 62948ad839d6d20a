"""Text from outside: the bytes of any file that a person has saved, and showing it safely."""

import codecs
import re

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# "surrogateescape" turns a byte that is not UTF-8 into the character 0xDC00 + byte.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)
}

# Two joiners, with which Persian and Sinhala are spelled, and three marks of direction.
_UNSEEN_LETTERS = "\u200c\u200d\u200e\u200f\u061c"

# Where a spreadsheet could begin a cell, whichever separator it assumes, and find a formula there.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[-+=@])")


def decode(raw: bytes) -> str:
    """The text of a file in any common encoding, with every line ending in a plain newline."""
    return _characters(raw).replace("\r\n", "\n").replace("\r", "\n")


def _characters(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    # Unmarked UTF-16 gives itself away: ASCII leaves every other byte zero.
    head = raw[:1024]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return raw.decode(encoding, errors="replace")
    if raw.isascii():
        return raw.decode()
    # Each byte that is not UTF-8 is taken as Western Windows text, so that noise at the start of
    # a serial log spoils nothing after it. Digits and separators are the same in every code page.
    return raw.decode("utf-8", errors="surrogateescape").translate(_STRAY_BYTES)


def printable(text: str) -> str:
    """With every control character spelled out, so that the text cannot drive a terminal."""
    return "".join(
        char if char.isprintable() or char in _UNSEEN_LETTERS else repr(char)[1:-1] for char in text
    )


def no_formula(text: str) -> str:
    """With the apostrophes that keep a spreadsheet from running it."""
    return _FORMULA.sub(r"\1'", text)
