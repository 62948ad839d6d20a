"""Work that needs scipy or matplotlib: one job at a time, in a process that then exits."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from cuffware.errors import InputError

_LONGEST_WARNING = 500
_PATIENCE_S = 180  # on a Pi Zero

_one_at_a_time = Lock()


def plot(suffix: str, *arguments: str) -> tuple[bytes, str]:
    """What `cuffware history` draws, and any warning, such as that no font has a name's letters."""
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder, "figure").with_suffix(suffix)
            _, said = _run("cuffware", "history", *arguments, f"--plot={path}")
            if not path.exists():
                raise InputError(said or "There is nothing to draw in this period.")
            return path.read_bytes(), said
    except OSError as error:
        raise InputError(f"The cuff could not draw that: {error.strerror}.") from error


def signal(number: int) -> bytes:
    """A stored reading's samples and pulses as JSON, for the page to draw at its own size."""
    output, said = _run("cuffware.appliance.traces", str(number))
    if not output:
        raise InputError(said)
    return output


def _run(module: str, *arguments: str) -> tuple[bytes, str]:
    command = [sys.executable, "-P", "-m", module, *arguments]
    try:
        with _one_at_a_time:
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE_S
            )
    except subprocess.TimeoutExpired:
        raise InputError("Drawing took too long. Choose a shorter period.") from None
    return done.stdout, done.stderr.decode(errors="replace").strip()[:_LONGEST_WARNING]
