"""The diary's file: what it keeps, who can open it, and what it survives."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

import cuffware
from cuffware import Diary, InputError
from cuffware.diary import keep
from tests.cuffware.readings import reading, simulated, store

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes, signals and limits")

# Dies with the entry and part of its recording in the file, and the transaction still open.
KILLED_WRITER = """
import os, signal, sys, types, numpy, cuffware
from cuffware.diary.store import _COPIED
from firmware.recording import Recording
noise = numpy.random.default_rng(0).random(20_000)
fields = dict.fromkeys(_COPIED, 1) | {"flags": (), "recording": Recording(noise, noise)}
with cuffware.Diary(sys.argv[1]) as diary:
    diary._database.execute("PRAGMA cache_size = 1")
    diary._database.set_trace_callback(
        lambda sql: sql == "COMMIT" and os.kill(os.getpid(), signal.SIGKILL)
    )
    diary.add(types.SimpleNamespace(**fields))
"""


@pytest.fixture
def path():
    """The user's diary, with one entry."""
    with Diary() as diary:
        diary.add(simulated())
    return diary.path


def assert_whole(path):
    with Diary(path) as diary:
        assert [entry.sbp for entry in diary.entries()] == [simulated().sbp]
        assert np.array_equal(diary.recording(1).cuff_mmhg, simulated().recording.cuff_mmhg)
        assert diary.add(reading()) == 2


def test_an_entry_keeps_its_recording_board_versions_and_zone(path):
    with Diary() as diary:
        entry, recording = diary.entry(1), diary.recording(1)
    assert (entry.board, entry.simulated, recording.simulated) == ("sim", True, True)
    assert entry.versions["cuffware"] == cuffware.__version__
    assert entry.taken_at.utcoffset() is not None
    for column in ("time_s", "cuff_mmhg", "ecg"):
        assert np.array_equal(getattr(recording, column), getattr(simulated().recording, column))


def test_names_are_text_and_ignore_case():
    for user in ("Zoë", " zoe\u0308 ", "x' OR '1'='1"):
        store(reading(), user=user)
    with Diary() as diary:
        assert diary.users() == ["Zoë", "x' OR '1'='1"]
        assert [len(diary.entries(user)) for user in ("ZOË", "x' OR '1'='1", "%")] == [2, 1, 0]


def test_deleting_erases_the_bytes_and_retires_the_number(path):
    store(reading(), note="after the biopsy")
    with Diary() as diary:
        with pytest.raises(InputError, match="no entry 9"):
            diary.delete(1, 9)
        assert len(diary.entries()) == 2
        diary.delete(1, 2)
        assert b"biopsy" not in path.read_bytes()
        assert b"arr_0.npy" not in path.read_bytes()
        assert diary.add(reading()) == 3


def test_listing_needs_no_recording(path):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE recordings SET samples = substr(samples, 1, 999)")
    with Diary() as diary:
        assert len(diary.entries()) == 1
        with pytest.raises(InputError, match="damaged"):
            diary.recording(1)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [("PRAGMA user_version = 2", "Upgrade"), ("PRAGMA application_id = 7", "another program")],
)
def test_a_newer_or_foreign_database_is_refused_untouched(path, spoil, words):
    with closing(sqlite3.connect(path)) as database:
        database.execute(spoil)
    before = path.read_bytes()
    assert words in keep(reading())
    assert path.read_bytes() == before


def test_keep_puts_any_failure_in_words(path):
    assert keep(reading(), "Ann") is None
    assert "cannot be a user's name" in keep(reading(), "\x1b[2J")
    path.write_text("not a database " * 20)
    assert "Move it aside" in keep(reading())


@posix
def test_the_folder_and_the_file_are_private(path):
    assert (path.parent.stat().st_mode & 0o777, path.stat().st_mode & 0o777) == (0o700, 0o600)
    path.chmod(0o644)
    keep(reading())
    assert path.stat().st_mode & 0o777 == 0o600


@posix
def test_a_kill_in_mid_write_loses_no_earlier_reading(path):
    size = path.stat().st_size
    writer = subprocess.run([sys.executable, "-c", KILLED_WRITER, path], check=False)
    assert writer.returncode == -signal.SIGKILL
    assert path.stat().st_size > size
    assert path.with_name("diary.sqlite-journal").stat().st_mode & 0o777 == 0o600
    assert_whole(path)


@posix
def test_a_disk_that_fills_in_mid_write_loses_no_earlier_reading(path):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size + 5000, limits[1]))
    try:
        failure = keep(simulated())
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "not stored" in failure
    assert "disk has room" in failure
    assert_whole(path)
