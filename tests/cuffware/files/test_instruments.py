"""Files of laboratory programs, oscilloscopes and serial monitors, which state their own timing."""

import io

import numpy as np
import pytest
from scipy.io import savemat

import cuffware
from cuffware.files import read_recording
from tests.cuffware.files.sweeps import (
    CUFF_MMHG,
    ECG,
    RATE_HZ,
    TIME_S,
    assert_refused,
    assert_sweep,
    lines,
    saved,
)

COUNT = len(TIME_S)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("labchart.mat", {}),
        ("rigol.csv", {"zero": 0.2, "scale": 83.3}),
        ("arduino-9-to-10.txt", {}),
    ],
)
def test_the_files_that_a_release_refused(cases, name, options):
    reading = cuffware.analyze(read_recording(cases / name, **options))
    assert (reading.sbp, reading.dbp) == pytest.approx((138, 86), abs=6)
    assert reading.heart_rate == pytest.approx(72, abs=1.5)


def mat(folder, variables, version="5"):
    file = io.BytesIO()
    savemat(file, variables, format=version)
    return saved(folder, file.getvalue())


def labchart(**changes):
    """An ECG at twice the rate, a channel that is off, and the cuff."""
    return {
        "data": np.r_[np.repeat(ECG, 2), CUFF_MMHG],
        "titles": np.array(["ECG  ", "Spare", "Cuff "]),
        "datastart": np.c_[[1.0, -1, 2 * COUNT + 1]],
        "dataend": np.c_[[2.0 * COUNT, -1, 3 * COUNT]],
        "samplerate": np.c_[[2.0 * RATE_HZ, 0, RATE_HZ]],
        "unittext": np.array(["V   ", "mmHg"]),
        "unittextmap": np.c_[[1.0, -1, 2]],
        "tickrate": 2.0 * RATE_HZ,
    } | changes


@pytest.mark.parametrize("version", ["4", "5"])
def test_labchart_gives_each_channel_its_name_unit_and_rate(tmp_path, version):
    recording = read_recording(mat(tmp_path, labchart(), version))
    assert_sweep(recording)
    np.testing.assert_allclose(recording.ecg, ECG)


def test_labchart_in_16_bits_and_two_blocks(tmp_path):
    counts = np.round(CUFF_MMHG / 7.500616 * 1000 - 500).astype(np.int16)
    variables = {"data": np.r_[counts[::2], counts], "titles": "Cuff", "unittext": "kPa"}
    variables |= {"datastart": [1, COUNT // 2 + 1], "dataend": [COUNT // 2, COUNT * 3 // 2]}
    variables |= {"samplerate": [RATE_HZ / 2, RATE_HZ], "unittextmap": [1, 1]}
    path = mat(tmp_path, variables | {"scaleoffset": [500, 500], "scaleunits": [0.001, 0.001]})
    assert_refused(path, "Give --column: 1 .*block 1")
    assert_sweep(read_recording(path, column=2), atol_mmhg=0.01)


def test_a_damaged_labchart_file_is_refused(tmp_path):
    assert_refused(mat(tmp_path, labchart(data=CUFF_MMHG)), "damaged")
    assert_refused(saved(tmp_path, mat(tmp_path, labchart(), "4").read_bytes()[:900]), "damaged")


@pytest.mark.parametrize(
    "variables",
    [
        {"data": np.c_[ECG, CUFF_MMHG], "isi": 20, "isi_units": "ms"}
        | {"labels": ["ECG", "Cuff"], "units": ["mV", "mmHg"]},
        {"A": CUFF_MMHG, "Tinterval": 0.02, "Tstart": -1.0},
        {"ecg": {"values": np.repeat(ECG, 2), "interval": 0.01}}
        | {"cuff": {"values": CUFF_MMHG, "interval": 0.02}},
    ],
    ids=("AcqKnowledge", "a step", "a struct for each channel"),
)
def test_other_matlab_files_that_give_a_step(tmp_path, variables):
    assert_sweep(read_recording(mat(tmp_path, variables)))


@pytest.mark.parametrize(("first", "every"), [(0, 1), (4800, 1), (-300, 4)])
def test_an_oscilloscope_gives_its_step_beside_its_units(tmp_path, first, every):
    header = f"X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-6.0e+00,{0.02 / every:e}\n"
    body = lines("{0},{1:e},{2:e},", first + every * np.arange(COUNT), ECG, CUFF_MMHG / 100)
    path = saved(tmp_path, header + body)
    assert_refused(path, "Give --column: 2 .'CH1 Volt'. or 3")
    assert_sweep(read_recording(path, column="CH2", scale=100, zero=0))


@pytest.mark.parametrize(
    "title",
    ["Sample Interval,2e-2", "Interval= 20 ms", "# Sampling rate (Hz): 50", "tInc = 0.02,t0 = -6"],
)
def test_a_title_gives_the_rate_where_no_column_does(tmp_path, title):
    assert_sweep(
        read_recording(
            saved(tmp_path, f"{title}\nn,cuff\n" + lines("{0},{1}", range(COUNT), CUFF_MMHG))
        )
    )


def test_time_stamps_are_believed_before_a_title(tmp_path):
    assert_sweep(read_recording(saved(tmp_path, "Sample rate,1000\nt,cuff\n" + lines("{0},{1}"))))


@pytest.mark.parametrize(
    "form",
    [
        "{h}:{m}:{s:02}.{ms:03} -> ",
        "{h}:{m}:{s}.{ms} -> ",
        "[{h}:{m}:{s}.{ms:03}] ",
        "{h}:{m}:{s}.{ms},",
    ],
)
def test_a_clock_that_pads_no_field(tmp_path, form):
    def stamp(ms):
        return form.format(h=ms // 3_600_000, m=ms // 60_000 % 60, s=ms // 1000 % 60, ms=ms % 1000)

    stamps = [stamp(35_994_000 + 20 * number) for number in range(COUNT)]  # over 10 o'clock
    assert_sweep(read_recording(saved(tmp_path, lines("{0}{1}", stamps, CUFF_MMHG))))
