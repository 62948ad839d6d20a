"""MATLAB files, workbooks and other programs' EDF."""

import datetime
import io
import struct
import subprocess
import sys
import zipfile
import zlib

import edfio
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from cuffware.files import limits, read_recording, read_table
from tests.cuffware.files.sweeps import (
    CUFF_MMHG,
    RATE_HZ,
    TIME_S,
    assert_refused,
    assert_sweep,
    saved,
)

ROWS = np.column_stack([TIME_S, CUFF_MMHG]).tolist()
NOON = datetime.datetime(2025, 3, 1, 12)


def mat(variables, **options):
    file = io.BytesIO()
    savemat(file, variables, **options)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def foreign_edf():
    ecg = edfio.EdfSignal(np.arange(1200) / 100, 2 * RATE_HZ, label="ECG II")
    cuff = edfio.EdfSignal(CUFF_MMHG / 7.500616, RATE_HZ, label="Cuff", physical_dimension="kPa")
    return edfio.Edf([ecg, cuff]).to_bytes()


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"vCuffPressure": CUFF_MMHG, "vSampleTime": TIME_S, "name": "left arm", "sbp": 120},
        {"data": np.array(ROWS)},
        {"data": np.array(ROWS).T},
        {"x": CUFF_MMHG, "Fs": RATE_HZ},
        {"run": {"time_ms": np.arange(600, dtype=np.uint16) * 20, "pressure": CUFF_MMHG}},
    ],
    ids=["vectors", "matrix", "wide matrix", "rate", "struct"],
)
def test_matlab(tmp_path, variables, compressed):
    path = saved(tmp_path, mat(variables, do_compression=compressed), "sweep.mat")
    assert_sweep(read_recording(path))


@pytest.mark.parametrize(
    "rows",
    [
        [["Left arm"], [], [None, "Time", "Cuff"], *([None, *row] for row in ROWS)],
        [[NOON + datetime.timedelta(seconds=time), cuff] for time, cuff in ROWS],
        [[f"{time};{cuff}"] for time, cuff in ROWS],
    ],
    ids=["titled", "dates", "all in column A"],
)
def test_workbook(tmp_path, rows):
    path = saved(tmp_path, workbook(notes=[["Age", 40]], data=rows), "sweep.xlsx")
    assert_sweep(read_recording(path))


def test_a_table_in_a_workbook(tmp_path):
    table = read_table(saved(tmp_path, workbook(pairs=[[], ["Subject", "SBP"], ["s1", 120.5]])))
    assert [(row.line, row.text("subject"), row.number("sbp")) for row in table.rows] == [
        (3, "s1", 120.5)
    ]


def test_two_long_sheets_are_ambiguous(tmp_path):
    assert_refused(saved(tmp_path, workbook(left=ROWS, right=ROWS)), "'left' and 'right'")


def test_edf_with_signals_at_different_rates(tmp_path):
    recording = read_recording(saved(tmp_path, foreign_edf(), "sweep.edf"))
    assert_sweep(recording, atol_mmhg=0.002)
    np.testing.assert_allclose(recording.ecg, TIME_S, atol=0.001)


@pytest.mark.parametrize("make", [lambda: mat({"x": ROWS}), lambda: workbook(x=[[1]]), foreign_edf])
def test_a_file_cut_short_is_refused(tmp_path, make):
    assert_refused(saved(tmp_path, make()[:400]), "damaged")


@pytest.mark.parametrize(
    ("offset", "byte", "message"),
    [(176, 99, "damaged"), (145, 8, "damaged"), (163, 127, "limit")],
    ids=["unknown type", "complex with one part", "huge shape"],
)
def test_matlab_tags_that_scipy_would_trust(tmp_path, offset, byte, message):
    raw = bytearray(mat({"p": CUFF_MMHG, "t": TIME_S}))
    raw[offset] = byte
    assert_refused(saved(tmp_path, bytes(raw)), message)


def test_small_files_that_unpack_past_the_limit_are_refused(tmp_path):
    zeros = bytes(limits.MAX_FILE_BYTES + 1)
    packed = zlib.compress(zeros, 1)
    path = saved(tmp_path, mat({}) + struct.pack("=II", 15, len(packed)) + packed)
    assert_refused(path, "limit")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", zeros)
    assert_refused(path, "limit")


def test_heavy_libraries_wait_until_a_file_needs_them(pytestconfig):
    code = "import sys, cuffware.files; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=pytestconfig.rootpath)
    assert not {b"scipy", b"openpyxl", b"edfio"} & set(loaded.split())
