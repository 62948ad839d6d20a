"""Starts `cuffware serve` as a process of its own, on a pseudo-terminal."""

import subprocess
import sys
from contextlib import contextmanager

COMMAND = [sys.executable, "-m", "cuffware"]


@contextmanager
def served(*options, speed=100):
    """The port's path and the process."""
    arguments = ["serve", "--port", "pty", "--simulate", "--seed", "1", "--speed", str(speed)]
    with subprocess.Popen(
        [*COMMAND, *arguments, *options], stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()
