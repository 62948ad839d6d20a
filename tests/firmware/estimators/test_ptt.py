from dataclasses import replace

import numpy as np
import pytest

import cuffware
from firmware.analysis import Method, analyze
from firmware.signal.ecg import NO_ECG, r_peaks_in_sweep_s, r_peaks_s
from tests import synthetic
from tests.firmware.estimators.measured import CLEAN, at, swept

TIME_S = np.arange(0, 30, 1 / 250)
BEATS_S = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.1, 33))


def ecg(time_s=TIME_S, beats_s=BEATS_S):
    since_s = time_s[:, None] - beats_s
    waves = np.exp(-0.5 * (since_s / 0.01) ** 2) + 0.6 * np.exp(-0.5 * (since_s / 0.05 - 5) ** 2)
    return waves.sum(axis=1)


@pytest.mark.parametrize("mode", ["inflation", "deflation"])
@pytest.mark.parametrize("patient", [at(90, 55), CLEAN, at(145, 88), at(200, 120)])
def test_an_arm_with_the_papers_delay_is_read_within_6_mmhg(patient, mode):
    recording, truth = swept(replace(patient, transit_share=1), mode)
    reading = analyze(recording, Method("ptt"))
    assert (reading.sbp, reading.dbp) == pytest.approx((truth.sbp, truth.dbp), abs=6)


@pytest.mark.parametrize("patient", [at(104, 64), at(172, 104)])
def test_an_arm_without_the_papers_delay_is_refused_and_told_why(patient):
    assert "no clear maximum" in analyze(swept(patient)[0], Method("ptt")).reason


def test_the_sim_board_has_the_ecg_and_sweeps_far_enough():
    result = cuffware.measure(patient="transit-delay", estimator="ptt", seed=1)
    assert (result.sbp, result.dbp, result.map) == pytest.approx((120, 80, result.truth.map), abs=4)


@pytest.mark.parametrize("gain", [1, -1, 2000])
def test_r_peaks_are_found_either_way_up_through_hum_drift_and_tall_t_waves(gain):
    spoiled = ecg() + 0.3 * np.sin(2 * np.pi * 50 * TIME_S) + 2 * np.sin(1.3 * TIME_S)
    assert r_peaks_s(TIME_S, gain * spoiled) == pytest.approx(BEATS_S, abs=0.003)


@pytest.mark.parametrize("lead", ["missing", "flat", "noise", "not a number"])
def test_without_an_ecg_it_says_so(lead):
    recording, _ = swept()
    count = len(recording.time_s)
    leads = {
        "missing": None,
        "flat": np.ones(count),
        "noise": np.random.default_rng(0).normal(size=count),
        "not a number": np.full(count, np.nan),
    }
    assert analyze(replace(recording, ecg=leads[lead]), Method("ptt")).reason == NO_ECG.reason


def test_a_delay_that_never_changes_has_no_maximum():
    recording = synthetic.sweep()
    beats_s = np.arange(-0.15, 40, 60 / synthetic.RATE_BPM)
    reading = analyze(replace(recording, ecg=ecg(recording.time_s, beats_s)), Method("ptt"))
    assert "no clear maximum" in reading.reason


@pytest.mark.parametrize("name", ["ecg-a-01.csv", "ecg-b-01.csv"])
def test_no_r_peak_of_a_real_ecg_is_missed_or_doubled(recordings, name):
    reading = cuffware.analyze(recordings / name, estimator="maa")
    intervals_s = np.diff(r_peaks_in_sweep_s(reading.oscillogram))
    assert len(intervals_s) > 40
    assert intervals_s == pytest.approx(60 / reading.heart_rate, rel=0.2)
