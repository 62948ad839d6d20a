"""How large a file may be. A measurement takes about a minute, and 1 MB at 1 kHz."""

from cuffware.errors import InputError

MAX_FILE_BYTES = 64_000_000  # on disk, and again once unpacked
MAX_ROWS = 2_000_000  # half an hour at 1 kHz
MAX_DURATION_S = 3600.0

_CURE = "Cut out one measurement and save that."


def check_size(size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(
            f"The file holds more than the limit of {MAX_FILE_BYTES / 1e6:g} MB. {_CURE}"
        )
