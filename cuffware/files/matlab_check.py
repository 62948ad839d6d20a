"""A walk over a MATLAB file's tags before scipy reads it.

scipy trusts the tags: it unpacks and allocates whatever they say, and a damaged one can crash the
interpreter. The layout and numbers are from "MAT-File Format" by MathWorks, chapter 1.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import count, islice

from cuffware.files.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_VARIABLES, check_count, check_size

_HEADER_BYTES = 128  # The last two give the byte order.
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = frozenset((1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18))
_CONTAINER_CLASSES = (1, 2, 3, 16, 17)  # cell, struct, object, function, opaque
_SPARSE_CLASS, _OPAQUE_CLASS = 5, 17
_COMPLEX_FLAG = 0x800
_LEVEL_4_HEADER = struct.Struct("<5I")
_LEVEL_4_BYTES = (8, 4, 4, 2, 2, 1)  # of a value, by the tens of its type


def check(raw: bytes) -> None:
    """Raise InputError for a file past the limits, and some other error for a damaged one."""
    if not raw.startswith(b"MATLAB"):
        _check_level_4(raw)
        return
    order = "<" if raw[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    unpacked_bytes = values = 0
    seen = count(1)
    for kind, body in _elements(memoryview(raw)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, MAX_FILE_BYTES + 1)
            unpacked_bytes += len(unpacked)
            check_size(unpacked_bytes)
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind != _MATRIX:
            raise ValueError("a variable is not a matrix")
        values += _count_values(body, order, seen)
        check_count(values, MAX_CELLS, "values")


def _check_level_4(raw: bytes) -> None:
    """Each matrix is whole, and of numbers or text. Chapter 1 has this format too."""
    position = values = variables = 0
    while position < len(raw):
        kind, rows, columns, imaginary, name_bytes = _LEVEL_4_HEADER.unpack_from(raw, position)
        value_bytes = _LEVEL_4_BYTES[kind // 10] * (1 + bool(imaginary))
        position += _LEVEL_4_HEADER.size + name_bytes + rows * columns * value_bytes
        if kind % 10 > 1 or position > len(raw):
            raise ValueError("a matrix is sparse or cut short")
        check_count(values := values + max(rows * columns, rows, columns), MAX_CELLS, "values")
        check_count(variables := variables + 1, MAX_VARIABLES, "variables")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(data) >= _TAG_BYTES:
        kind, length = struct.unpack_from(f"{order}II", data)
        if kind >> 16:  # A small element has its length and its data inside the tag.
            yield kind & 0xFFFF, data[4 : 4 + (kind >> 16)]
            data = data[_TAG_BYTES:]
            continue
        if kind == 0 or _TAG_BYTES + length > len(data):
            raise ValueError("an element is blank or cut short")
        yield kind, data[_TAG_BYTES : _TAG_BYTES + length]
        padding = 0 if kind == _COMPRESSED else -length % _TAG_BYTES
        data = data[_TAG_BYTES + length + padding :]


def _count_values(matrix: memoryview, order: str, seen: Iterator[int]) -> int:
    """How many values a matrix and those inside it claim to hold."""
    check_count(next(seen), MAX_VARIABLES, "variables, fields and cells")
    if not matrix:
        return 0
    parts = list(islice(_elements(matrix, order), 2 * MAX_VARIABLES))
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    matrix_class = flags & 0xFF
    inner = [body for kind, body in parts if kind not in _DATA_TYPES]
    if matrix_class in _CONTAINER_CLASSES:
        sound = all(kind in _DATA_TYPES or kind == _MATRIX for kind, _ in parts)
    else:
        # Flags, shape, name and values; two more if sparse, and one more if complex.
        expected = 4 + 2 * (matrix_class == _SPARSE_CLASS) + bool(flags & _COMPLEX_FLAG)
        sound = not inner and len(parts) == expected
    shape = [1]
    if matrix_class != _OPAQUE_CLASS:
        shape = [size for (size,) in struct.iter_unpack(f"{order}I", parts[1][1])]
    if not sound or not shape:
        raise ValueError("a matrix has the wrong parts")
    return math.prod(shape) + sum(_count_values(body, order, seen) for body in inner)
