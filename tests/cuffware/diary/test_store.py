"""The diary's file: what it keeps, who can open it, and what it survives."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import cuffware
from cuffware import Diary, InputError
from cuffware.diary import keep
from cuffware.diary.analyses import store_analysis
from cuffware.diary.averages import averages
from tests.cuffware.readings import reading, simulated, store
from tests.release.promises import RELEASES

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes, signals and limits")

# Dies with the entry and part of its recording in the file, and the transaction still open.
KILLED_WRITER = """
import os, signal, sys, types, numpy, cuffware
from cuffware.diary.sources import _COPIED
from firmware.recording import Recording
noise = numpy.random.default_rng(0).random(20_000)
fields = dict.fromkeys((*_COPIED, "simulated", "board", "doubt_codes"), 1)
fields |= {"recording": Recording(noise, noise)}
with cuffware.Diary(sys.argv[1]) as diary:
    diary._database.execute("PRAGMA cache_size = 1")
    diary._database.set_trace_callback(
        lambda sql: sql == "COMMIT" and os.kill(os.getpid(), signal.SIGKILL)
    )
    diary.add(types.SimpleNamespace(**fields, correction=None))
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
    [("PRAGMA user_version = 4", "Upgrade"), ("PRAGMA application_id = 7", "another program")],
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


def test_a_device_and_its_host_keep_a_reading_once_but_add_always_adds():
    assert keep(reading(), "Ann") is keep(reading(), "Ann") is None
    with Diary() as diary:
        assert [entry.uuid for entry in diary.entries()] == [reading().uuid]
        assert [diary.add(reading()), diary.add(reading())] == [2, 3]


def test_an_entry_goes_to_another_user_with_its_recording(path):
    store(reading(), user="Ann")
    with Diary() as diary:
        diary.assign(1, "ann")
        assert (diary.users(), len(diary.entries("Ann"))) == (["Ann"], 2)
        assert diary.recording(1).simulated


def test_pages_go_back_in_time_whatever_the_zone_or_the_order_of_storing():
    for when in ("09:00+00:00", "10:00+05:00", "03:00-08:00"):
        store(reading(), f"2025-03-01T{when}", "Ann")
    store(reading(), user="Bob")
    with Diary() as diary:
        pages = [[entry.id for entry in diary.newest("ann", 2, skip)] for skip in (0, 2, 10**30)]
    assert pages == [[3, 1], [2], []]


def test_a_file_is_stored_once_for_each_measurement_in_it(tmp_path):
    once = simulated().recording
    twice = cuffware.Recording(np.arange(2 * len(once.time_s)) / 200, np.tile(once.cuff_mmhg, 2))
    readings = cuffware.analyze(twice, all_sweeps=True)
    said = [store_analysis(each, twice, "a.csv", "Ann") for each in (readings[1:], *[readings] * 2)]
    assert [line[:25] for line in said] == [
        "Stored for Ann as entry 1",
        "Stored for Ann as entry 2",
        "The diary has this alread",
    ]
    with Diary() as diary:
        assert diary.entry(2).cautions == ["from a file"]
        assert cuffware.analyze(diary.recording(2)).sbp == readings[0].sbp


def test_a_recording_saved_from_the_diary_is_not_stored_again(path):
    with Diary() as diary:
        saved = diary.recording(1)
    assert "already" in store_analysis([cuffware.analyze(saved)], saved, "a.csv", None)


@pytest.fixture
def released(tmp_path):
    return Path(shutil.copy(RELEASES[0] / "diary.sqlite", tmp_path))


def test_format_1_is_upgraded_and_its_fibrillation_gets_an_average(released):
    with Diary(released) as diary:
        assert {entry.source for entry in diary.entries()} == {"cuff"}
        overall = averages(diary.entries("default"))[0]
        assert (overall.sbp, overall.readings, overall.irregular) == (132.3, 1, 1)
        assert diary.add(reading()) == 4
    with closing(sqlite3.connect(released)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (3,)


@posix
def test_format_1_on_a_full_disk_is_still_read_and_stays_whole(released):
    import resource

    before, limits = released.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with Diary(released) as diary:
            assert len(diary.entries()) == len(diary.newest()) == 3
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert released.read_bytes() == before


def test_listing_averaging_and_exporting_load_nothing_heavy(path):
    script = """
import sys, cuffware.diary.export as export
from cuffware.diary import Diary
with Diary() as diary:
    assert all(export.encode_entries(diary.newest(), each) for each in export.EXPORT_SUFFIXES)
assert not {"numpy", "scipy", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
