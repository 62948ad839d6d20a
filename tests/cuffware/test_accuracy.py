"""The default estimator on samples of the simulated people. docs/accuracy.md has the figures."""

import numpy as np
import pytest

import cuffware
from cuffware import Patient
from firmware.mode import Mode
from sim.population import PRESETS
from tests.hal.ticking import PI_BOARDS


def trial(patients, **options):
    return [
        cuffware.measure(patient=patient, seed=seed, simulate=True, **options)
        for seed, patient in enumerate(patients)
    ]


def errors_mmhg(results):
    read = [each for each in results if each.status == "ok"]
    assert len(read) >= 0.95 * len(results)
    return np.array([(each.sbp - each.truth.sbp, each.dbp - each.truth.dbp) for each in read])


def assert_within(results, mean_mmhg, sd_mmhg):
    assert np.abs(errors_mmhg(results).mean(axis=0)).max() <= mean_mmhg
    assert errors_mmhg(results).std(axis=0, ddof=1).max() <= sd_mmhg


@pytest.mark.long
@pytest.mark.parametrize(
    ("mode", "most_s", "most_above_mmhg"), [("inflation", 18, 18), ("deflation", 39, 25)]
)
def test_random_patients_are_read_accurately_quickly_and_gently(mode, most_s, most_above_mmhg):
    results = trial(40 * ["random"], mode=mode)
    assert_within(results, 5, 8)
    assert np.median([each.duration_s for each in results]) <= most_s
    assert np.median([each.truth.peak_mmhg - each.truth.sbp for each in results]) <= most_above_mmhg


@pytest.mark.parametrize(("board", "mode"), [("sim", "step"), ("pi-mpr", "deflation")])
def test_steps_are_read_too_and_stand_in_for_a_missing_bleed(board, mode):
    results = trial(2 * ["adult"], board=board, mode=mode)
    assert {each.mode for each in results} == {"step"}
    assert np.abs(errors_mmhg(results)).max() < 10


@pytest.mark.long
@pytest.mark.parametrize("board", PI_BOARDS)
def test_every_board_reads_through_its_own_drivers(board):
    assert_within(trial(6 * ["random"], board=board), 5, 8)


@pytest.mark.parametrize("mode", ["inflation", "step"])
@pytest.mark.long
def test_fibrillation_is_flagged_in_the_other_modes_too(mode):
    for each in trial(2 * ["atrial-fibrillation"], mode=mode):
        assert "irregular-pulse" in each.flags


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_is_read_with_the_flags_that_it_deserves(name):
    flags = {
        "weak-pulse": ("weak-pulse",),
        "atrial-fibrillation": ("irregular-pulse",),
        "ectopic-beats": ("irregular-pulse",),
        "bigeminy": ("irregular-pulse",),
    }
    result = cuffware.measure(patient=name, mode="deflation", seed=1)
    assert (result.sbp, result.dbp) == pytest.approx((result.truth.sbp, result.truth.dbp), abs=8)
    assert result.flags == flags.get(name, ())


@pytest.mark.long
@pytest.mark.parametrize("mode", Mode)
def test_older_people_are_read_and_not_doubted(mode):
    results = trial(60 * ["older"], mode=mode, rig="random")
    assert_within(results, 4, 6)  # the mean of so few is good to about 1
    assert np.mean([set(each.doubt_codes) <= {"irregular-pulse"} for each in results]) >= 0.92


@pytest.mark.long
@pytest.mark.parametrize("mode", Mode)
def test_real_arterial_traces_are_read(people, mode):
    traces = sorted(set(people.glob("arterial/*.csv")) - {people / "arterial/manifest.csv"})
    assert_within(trial(traces, mode=mode), 4, 8)


@pytest.mark.parametrize("mode", Mode)
def test_the_widest_pulse_pressures_are_read_and_trusted(mode):
    result = cuffware.measure(
        patient=Patient.random(117, sbp_mmhg=190, dbp_mmhg=60), mode=mode, seed=117
    )
    assert (result.sbp, result.dbp) == pytest.approx((190, 60), abs=15)
    assert result.trusted


def test_the_usual_patient_is_read_without_a_bias():
    assert_within(trial(8 * ["normal"]), 3, 4)


def test_a_high_fibrillating_pressure_is_followed_to_its_top():
    result = cuffware.measure(patient=Patient(210, 112, 135, "fibrillation"), seed=2)
    assert (result.sbp, result.dbp) == pytest.approx((210, 112), abs=15)
    assert result.doubt_codes == ("irregular-pulse",)


@pytest.mark.parametrize(("mode", "seed"), [("inflation", 1), ("inflation", 2), ("deflation", 13)])
def test_tapping_is_named_as_motion(mode, seed):
    result = cuffware.measure(mode=mode, fault="tapping", seed=seed)
    assert (result.reason_code, result.flags) == ("motion", ("motion",))
    assert "keep still" in result.reason
