import csv
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.closed_loop import recorded
from firmware.analysis import Method, analyze
from firmware.control.cycle import Plan
from firmware.mode import Mode
from sim.patient import Patient
from tests.ramps import noisy, ramp, slow

MAA = Method("maa")


@pytest.mark.parametrize("course", [(170, 50, 3.5), (10, 160, 9.5)], ids=["falling", "rising"])
@pytest.mark.parametrize(
    "pattern", [(0.55, 1.45), (0.65, 1.35), (0.8, 1.2), (1, 0.6, 1.4)], ids=str
)
def test_early_beats_are_flagged_and_counted(pattern, course):
    reading = analyze(ramp(Patient(130, 80, 72, interval_pattern=pattern), *course), MAA)
    assert (reading.flags, reading.trusted) == (("irregular-pulse",), False)
    assert reading.heart_rate == pytest.approx(72, rel=0.07)
    assert "not a diagnosis" in reading.doubts[0]


def test_a_pulse_that_swings_with_the_breath_is_regular():
    breathing = Patient().with_intervals(0.9 + 0.06 * np.sin(np.arange(6) * np.pi / 3))
    assert analyze(ramp(breathing, 170, 50), MAA).flags == ()


@pytest.mark.parametrize("spoil", [slow, lambda recording: noisy(recording, 0.7)])
def test_a_poor_signal_is_not_taken_for_an_irregular_pulse(spoil):
    assert analyze(spoil(ramp(replace(Patient(), heart_rate_bpm=110), 170, 50)), MAA).flags == ()


@pytest.mark.long
def test_real_rhythms(recordings):
    with (recordings / "rhythms.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["rhythm"] != "sinus-with-ectopics"]
    flagged, near = {True: [], False: []}, []
    for row in rows:
        intervals_s = np.array(row["intervals_ms"].split(), float) / 1000
        patient = Patient().with_intervals(intervals_s[intervals_s > 0])
        reading = analyze(ramp(patient, 155, 55), MAA)
        flagged[row["rhythm"] == "sinus"].append("irregular-pulse" in reading.flags)
        if row["rhythm"] != "sinus":
            near.append(abs((reading.heart_rate or 0) / patient.heart_rate_bpm - 1) < 0.1)
    assert np.mean(flagged[False]) >= 0.92
    assert np.mean(flagged[True]) <= 0.05
    assert np.mean(near) >= 0.9


_HIDDEN = pytest.mark.xfail(reason="every early beat falls beside a step", strict=True)


@pytest.mark.parametrize("seed", [0, 1, pytest.param(2, marks=_HIDDEN)])
def test_steps_do_not_hide_the_long_intervals_of_an_irregular_pulse(seed):
    intervals_s = np.array([0.55, 1.2, 0.6, 0.7, 1.25, 0.55, 0.65, 1.15, 0.6])
    patient = Patient().with_intervals(intervals_s)
    reading = analyze(recorded(patient, Plan(Mode.STEP), seed), MAA)
    assert reading.flags == ("irregular-pulse",)
    assert reading.heart_rate == pytest.approx(60 / intervals_s.mean(), rel=0.1)
