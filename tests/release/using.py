"""Ways of using cuffware that the recorder of a release and the tests of it share."""

import io
import json
import shlex
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from unittest.mock import patch

import sim.chips
from cuffware.cli import run
from cuffware.results import as_json
from hal.storage import FileMemory


def run_line(line):
    """Its exit status and its standard output."""
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()):
        return run(shlex.split(line)), output.getvalue()


def plain(value):
    return json.loads(json.dumps(as_json(value), default=str))


@contextmanager
def interlock_on_disk():
    """A simulated Pi board keeps its interlock's state in the file that a real one uses."""
    open_rig = sim.chips.open_rig

    @contextmanager
    def with_file(*arguments):
        with open_rig(*arguments) as rig:
            yield replace(rig, memory=FileMemory())

    with patch("sim.chips.open_rig", with_file):
        yield
