import csv

import numpy as np
import pytest

import cuffware
from cuffware.cuff.patients import find_patient

TIME_S = np.arange(0, 20, 0.004)
# 150/90 at 75 a minute, with a dicrotic wave half as steep as the upstroke.
MMHG = np.interp(TIME_S % 0.8, (0, 0.1, 0.12, 0.3, 0.4, 0.8), (90, 150, 150, 100, 128, 90))


def saved(folder, header="time_s,arterial_mmhg", columns=(TIME_S, MMHG)):
    path = folder / "trace.csv"
    np.savetxt(path, np.transpose(columns), "%.3f", ",", header=header, comments="")
    return path


def vitals(path, heart_rate=None):
    patient = find_patient(path, heart_rate, 0)
    return patient.sbp_mmhg, patient.dbp_mmhg, patient.heart_rate_bpm


@pytest.mark.parametrize("role", ["patient", "virtual_patient"])
@pytest.mark.parametrize("heart_rate", [None, 60])
def test_a_trace_is_measured_and_its_truth_is_its_own(tmp_path, role, heart_rate):
    taken = cuffware.measure(**{role: saved(tmp_path)}, heart_rate=heart_rate, seed=1)
    truth = taken.truth
    assert (truth.sbp, truth.dbp, truth.map) == pytest.approx((150, 90, MMHG.mean()), abs=0.5)
    assert (taken.sbp, taken.dbp) == pytest.approx((150, 90), abs=10)
    assert [truth.heart_rate, taken.heart_rate] == pytest.approx(2 * [heart_rate or 75], abs=1.5)


def test_other_units_are_converted(tmp_path):
    path = saved(tmp_path, "Time (ms),Arterial (kPa)", (1000 * TIME_S, MMHG / 7.50062))
    assert vitals(path) == pytest.approx((150, 90, 75), abs=0.5)


@pytest.mark.parametrize("spoiled_mmhg", [np.nan, 0, 400])
def test_beats_with_a_gap_a_zeroing_or_a_flush_in_them_are_left_out(tmp_path, spoiled_mmhg):
    mmhg = np.where(np.abs(TIME_S - 9) < 1, spoiled_mmhg, MMHG)
    assert vitals(saved(tmp_path, columns=(TIME_S, mmhg))) == pytest.approx((150, 90, 75), abs=1)


def test_a_cuffs_recording_with_an_arterial_channel_is_still_replayed(tmp_path):
    cuff = cuffware.measure(seed=1).recording
    columns = cuff.time_s, cuff.cuff_mmhg, np.interp(cuff.time_s, TIME_S, MMHG)
    assert find_patient(saved(tmp_path, "time_s,cuff_mmhg,arterial_mmhg", columns), None, 0).pulses


@pytest.mark.parametrize(
    ("header", "columns", "cause"),
    [
        ("time_s,arterial_mmhg", (TIME_S, 0 * MMHG + 100), "0 whole beats"),
        ("time_s,arterial_mmhg", (TIME_S, MMHG / 7.5), "Check the units"),
        ("time_s,arterial_mmhg", (TIME_S[::50], MMHG[::50]), "5 samples a second"),
        ("time_s,arterial", (TIME_S, MMHG), "no unit"),
        ("arterial_mmhg", (MMHG,), "time_s and arterial_mmhg"),
        ("time_s,arterial_mmhg,arterial_2_mmhg", (TIME_S, MMHG, MMHG), "More than one"),
    ],
)
def test_what_is_no_trace_is_refused_with_its_cause(tmp_path, header, columns, cause):
    with pytest.raises(cuffware.InputError, match=cause):
        cuffware.measure(patient=saved(tmp_path, header, columns))


def test_real_traces_have_the_truth_that_their_manifest_gives(people):
    with (people / "arterial/manifest.csv").open() as manifest:
        for row in csv.DictReader(manifest):
            *pressures, rate = vitals(people / "arterial" / row["file"])
            assert pressures == pytest.approx([float(row["sbp"]), float(row["dbp"])], abs=1)
            assert rate == pytest.approx(float(row["hr"]), rel=0.03)  # it omits some weak beats
