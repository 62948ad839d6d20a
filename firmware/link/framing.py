"""Frames: `$`, a JSON object, `*`, its CRC-32 in eight hex digits, and a newline."""

import re
import zlib

MAX_FRAME_BYTES = 8192  # twice the longest message

_FRAME = re.compile(rb"\$([^$\n]*)\*([0-9A-Fa-f]{8})\r?\n")


def frame(json: bytes) -> bytes:
    # In JSON a dollar can stand only in a string. Escaped, it never looks like a frame's start.
    body = json.replace(b"$", rb"\u0024")
    return b"$%s*%08X\n" % (body, zlib.crc32(body))


class Deframer:
    """Finds the sound frames in a stream of any bytes, in chunks of any size."""

    def __init__(self) -> None:
        self.unfinished = b""

    def feed(self, received: bytes) -> list[bytes]:
        stream = self.unfinished + received
        _, dollar, tail = stream.rpartition(b"$")
        waiting = dollar and b"\n" not in tail and len(tail) < MAX_FRAME_BYTES
        self.unfinished = dollar + tail if waiting else b""
        return [
            found[1]
            for found in _FRAME.finditer(stream)
            if len(found[0]) <= MAX_FRAME_BYTES and zlib.crc32(found[1]) == int(found[2], 16)
        ]
