"""Starts `cuffware serve` as a process of its own, on a pseudo-terminal or with its page."""

import subprocess
import sys
from contextlib import contextmanager

COMMAND = [sys.executable, "-m", "cuffware"]


@contextmanager
def served(*options, speed=100, front_end=("--port", "pty"), under=(), **popen):
    """Its first line, which is the port's path or the page's address, and the process."""
    arguments = ["serve", *front_end, "--simulate", "--seed", "1", "--speed", str(speed)]
    with subprocess.Popen(
        [*under, *COMMAND, *arguments, *options], stdout=subprocess.PIPE, text=True, **popen
    ) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()


@contextmanager
def served_page(*options, host="127.0.0.1", **keys):
    """Its address on loopback, wherever else it listens."""
    with served(*options, front_end=("--web", f"{host}:0"), **keys) as (url, process):
        yield f"http://127.0.0.1:{url.rpartition(':')[2]}", process
