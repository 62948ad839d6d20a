import io
import sys
from dataclasses import replace
from functools import cache

import pytest

import cuffware
from cuffware.cli import run
from cuffware.cuff.monitor import Monitor


@cache
def _taken():
    taken = cuffware.measure(patient="150/95", seed=1)
    kept = slice(None, None, 2)
    whole = taken.recording
    recording = replace(whole, time_s=whole.time_s[kept], cuff_mmhg=whole.cuff_mmhg[kept], ecg=None)
    return replace(taken, recording=recording)


@pytest.fixture
def taken():
    return _taken()


@pytest.fixture
def cuff(monkeypatch, taken):
    """A cuff that answers at once: with what is put in this list, and then with `taken`."""
    coming = []
    monkeypatch.setattr(Monitor, "_readings", lambda *_: [coming.pop(0) if coming else taken])
    monkeypatch.setattr("sim.world.World.sleep_until", lambda *_: None)
    return coming


@pytest.fixture
def collect(tmp_path, monkeypatch, capsys):
    """Types lines to the command, and gives its exit status and all that it printed."""

    def type_to(lines, *options, subject="s1"):
        typed = "".join(f"{line}\n" for line in lines).encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(typed)))
        person = [f"--subject={subject}", "--age=61", "--sex=F", "--arm-cm=30"]
        status = run(["collect", str(tmp_path / "study"), *person, *options])
        return status, "".join(capsys.readouterr())

    return type_to
