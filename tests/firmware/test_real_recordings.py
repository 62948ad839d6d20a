import csv

import numpy as np
import pytest

import cuffware


@pytest.fixture(scope="module")
def read(recordings):
    with (recordings / "manifest.csv").open() as manifest:
        rows = list(csv.DictReader(manifest))
    return [(row, cuffware.analyze(recordings / row["file"], estimator="maa")) for row in rows]


@pytest.mark.parametrize(
    ("phase", "fewest", "limits_mmhg"),
    [("deflation", 36, (4.5, 5.5)), ("inflation", 31, (9.5, 7.5))],
)
def test_maa_agrees_with_the_reference_monitors(read, phase, fewest, limits_mmhg):
    errors_mmhg = [
        (reading.sbp - float(row["sbp"]), reading.dbp - float(row["dbp"]))
        for row, reading in read
        if row["phase"] == phase and row["sbp"] and reading.sbp
    ]
    assert len(errors_mmhg) >= fewest
    assert (np.abs(errors_mmhg).mean(axis=0) <= limits_mmhg).all()


def test_the_pulse_rate_agrees(read):
    close = [abs((each.heart_rate or 0) - float(row["hr"])) <= 5 for row, each in read if row["hr"]]
    assert np.mean(close) >= 0.92


def test_the_direction_is_found_from_the_signal(read):
    assert all(reading.mode == row["phase"] for row, reading in read if reading.sbp)


def test_movement_and_arrhythmia_are_flagged_and_a_held_cuff_is_refused(read):
    by_note = {row["note"] or row["phase"]: reading for row, reading in read}
    moving = by_note["deliberate artefact: moving both arms"]
    assert (moving.trusted, moving.flags) == (False, ("motion",))
    assert not by_note["deliberate artefact: stamping both feet"].trusted
    assert "irregular-pulse" in by_note["arrhythmia"].flags
    assert by_note["hold"].status == "no-reading"


def test_a_real_sweep_cut_off_between_systolic_and_diastolic_gives_no_number(read):
    for _, whole in read:
        if whole.trusted:
            recording, sweep = whole.recording, whole.oscillogram.sweep
            middle_s = sweep.time_s[np.abs(sweep.cuff_mmhg - (whole.sbp + whole.dbp) / 2).argmin()]
            for half in (recording.time_s < middle_s, recording.time_s > middle_s):
                half = half & (recording.time_s > sweep.start_s)
                part = cuffware.Recording(recording.time_s[half], recording.cuff_mmhg[half])
                assert cuffware.analyze(part, estimator="maa").sbp is None


def test_most_recordings_from_rough_rigs_are_read(read):
    rough = ("coarse", "spiky-a", "manual-e", "manual-f", "ramp-c")
    assert np.mean([each.sbp is not None for row, each in read if row["group"] in rough]) >= 42 / 54
