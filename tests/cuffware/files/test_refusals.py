"""What is ambiguous, broken or too large gets one line that names the way out."""

import pickle
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cuffware.errors import InputError
from cuffware.files import limits, read_recording, read_table
from tests.cuffware.files.sweeps import CUFF_MMHG, TIME_S, assert_refused, lines, saved

BODY = lines("{},{}")


def with_pressure(header, values):
    return header + "\n" + lines("{},{}", TIME_S, values)


def with_time(header, stamps):
    return header + "\n" + lines("{},{}", stamps, CUFF_MMHG)


REFUSED = {
    "empty": ("", "empty"),
    "blank": ("\ufeff \r\n", "empty"),
    "prose": ("Dear diary,\nnothing today.\n", "no column of numbers"),
    "binary": (np.random.default_rng(0).bytes(5000), "not text"),
    "pickle": (pickle.dumps([1.0]), "pickle"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as .xlsx"),
    "HDF5": (b"MATLAB 7.3 MAT-file" + bytes(600), "-v7"),
    "newer format": ("# cuffware_format: 2\n" + BODY, "Upgrade"),
    "no time": (lines("{1}"), "no time column.*--rate"),
    "sample numbers or ms": (with_time("time,cuff", range(600)), "no unit.*--rate"),
    "seconds called ms": (with_time("time_ms,cuff", TIME_S / 10), "samples a second.*--rate"),
    "ms called seconds": (with_time("time_s,cuff", TIME_S * 1000), "limit of 3600 s.*--rate"),
    "stopped clock": (with_time("time_s,cuff", TIME_S * 0), "never changes.*--rate"),
    "two measurements": ("t,p\n" + BODY + BODY, "goes back at line 602"),
    "volts": (with_pressure("", CUFF_MMHG / 50), "--scale.*--zero"),
    "counts": (with_pressure("t,pressure", CUFF_MMHG * 9 + 400), "--scale.*--zero"),
    "low counts": (with_pressure("", np.round(CUFF_MMHG * 2 + 10)), "--scale.*--zero"),
    "counts in range": (with_pressure("t,cuff_adc", CUFF_MMHG), "sensor values.*--scale"),
    "absolute": (with_pressure("t,p_mmhg", CUFF_MMHG + 760), "no cuff does.*--zero"),
    "mmHg called kPa": (with_pressure("t,p_kpa", CUFF_MMHG), "no cuff does"),
    "unit in a title": (with_pressure("All in hPa\nt,p", CUFF_MMHG), "--scale 0.75006"),
    "unit in a message": ("Offset 1013 hPa\n" + lines("{1}"), "mentions hpa"),
    "two pressures": ("t,p 1,p 2\n" + lines("{0},{1},{1}"), r"--column: 2 \('p 1'\) or 3"),
    "two unnamed": (lines("{0},{1},{1}"), "--column: 2 or 3"),
    "only arterial": (with_pressure("t,arterial_mmhg", CUFF_MMHG), "--column"),
    "mostly garbled": ("t,p\n" + BODY.replace("5\n", "5\x1b[0m\n"), "not numbers"),
    "commas for both": ("t,p\n" + BODY.replace(".", ","), "--column"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_bad_files(tmp_path, case):
    content, message = REFUSED[case]
    assert_refused(saved(tmp_path, content), message)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate_hz": 0}, "--rate"),
        ({"rate_hz": float("nan")}, "--rate"),
        ({"scale": 0}, "--scale"),
        ({"scale": 100}, "no cuff does"),
        ({"zero": float("inf")}, "--zero"),
        ({"column": 0}, "no column '0'"),
        ({"column": "flow"}, r"no column 'flow'.*2 \('p'\)"),
    ],
)
def test_bad_options(tmp_path, options, message):
    assert_refused(saved(tmp_path, "t,p\n" + BODY), message, **options)


def test_bad_paths(tmp_path):
    assert_refused(tmp_path / "absent.csv", "no such file")
    assert_refused(tmp_path, "folder")


def test_limits(tmp_path):
    path = saved(tmp_path, "1\n" * (limits.MAX_ROWS + 1))
    assert_refused(path, "limit of 2,000,000 rows")
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert_refused(path, "limit of 64,000,000 bytes")


PIECES = [
    "time_s",
    "cuff_mmhg",
    "ecg",
    "p=",
    "1",
    "0.02",
    "120",
    "1e308",
    "nan",
    "12:00:01",
    " -> ",
]


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*PIECES, *',,,\n\n\n; \t"#-']), max_size=40).map("".join))
@pytest.mark.long
def test_any_text_is_read_soundly_or_refused(tmp_path_factory, text):
    path = saved(tmp_path_factory.getbasetemp(), text)
    with suppress(InputError):
        table = read_table(path)
        assert all(tuple(row.cells) == table.names for row in table.rows)
    with suppress(InputError):
        recording = read_recording(path)
        assert np.isfinite([recording.time_s, recording.cuff_mmhg]).all()
        assert np.all(np.diff(recording.time_s) > 0)
