"""Which format some bytes are in. The content decides, because names are often wrong."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto

from cuffware.errors import InputError


class Format(Enum):
    """The formats that can be read."""

    TEXT = auto()
    EXCEL = auto()
    MATLAB = auto()
    EDF = auto()


_SIGNATURES = {
    rb"PK\x03\x04": Format.EXCEL,
    rb"MATLAB 5\.0 MAT": Format.MATLAB,
    # Level 4 has no mark: a type, two sizes, a flag, and a name after its length.
    rb"(?s)[\x00-\x33]\0{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]\w*\0": Format.MATLAB,
    rb"0 {7}[^\n]{160}\d\d\D\d\d\D": Format.EDF,  # the version, two names and the start date
}
_UNREADABLE = {
    rb"MATLAB 7\.3 MAT|# Created by Octave": "a MATLAB 7.3 or Octave file. Save it with -v7",
    rb"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook. Save it as .xlsx or CSV",
    rb"\x1f\x8b\x08": "compressed with gzip. Unpack it first",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code if opened. Save it as CSV",
    rb"%PDF|\x89PNG|\xff\xd8\xff": "a document or a picture. Save the samples as CSV",
}


def identify(raw: bytes) -> Format:
    """The format of a file. One that is known but cannot be read is refused with its cure."""
    for signature, advice in _UNREADABLE.items():
        if re.match(signature, raw):
            raise InputError(f"The file is {advice}.")
    return next((kind for mark, kind in _SIGNATURES.items() if re.match(mark, raw)), Format.TEXT)


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Run another library's parser, which may meet damage with any warning or exception."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The file starts like {kind}, but is damaged or is something else. "
            "Copy it again, or save it as CSV."
        ) from error
