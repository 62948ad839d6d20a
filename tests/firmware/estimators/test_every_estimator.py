from dataclasses import replace

import numpy as np
import pytest

from firmware.analysis import Method, analyze
from firmware.estimators.registry import ESTIMATORS
from firmware.mode import Mode
from firmware.recording import Recording
from tests.firmware.estimators.measured import CLEAN, at, swept
from tests.marks import long_except

PRESSURES = [(90, 55), (145, 88), (200, 120)]
# The methods that read no ratio and fit no model have biases of their own.
WITHIN_MMHG = {"slope": 15, "harmonic": 24, "morphology": 18, "neural-paper": 15}


def suited(name, patient):
    return replace(patient, transit_share=1) if name == "ptt" else patient


def known_miss(request, reason):
    """The limit stands, and the test fails again as soon as it is met."""
    request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))


@pytest.mark.parametrize("mode", long_except([Mode.INFLATION], Mode))
@pytest.mark.parametrize("name", ESTIMATORS)
def test_it_follows_the_patients_pressure(name, mode, request):
    method = Method(name)
    for pressures in PRESSURES:
        if (name, mode, pressures[0]) == ("neural-paper", Mode.STEP, 200):
            known_miss(request, "it reads a DBP of 120 as 136")
        recording, _ = swept(suited(name, at(*pressures)), mode, method.extra_sweep_mmhg)
        reading = analyze(recording, method)
        assert (reading.sbp, reading.dbp) == pytest.approx(pressures, abs=WITHIN_MMHG.get(name, 10))
        assert reading.dbp < reading.map < reading.sbp


@pytest.mark.parametrize("name", ESTIMATORS)
def test_it_follows_the_signal_and_not_a_usual_pressure(name, request):
    recording, _ = swept(suited(name, CLEAN))
    plain, shifted, scaled = (
        analyze(replace(recording, cuff_mmhg=cuff_mmhg), Method(name))
        for cuff_mmhg in (recording.cuff_mmhg, recording.cuff_mmhg + 30, recording.cuff_mmhg * 1.25)
    )
    slack_mmhg = 6 if name in ("neural-paper", "harmonic") else 2.5  # they have sizes in mmHg
    pressures = np.array([plain.sbp, plain.dbp])
    assert (shifted.sbp, shifted.dbp) == pytest.approx(pressures + 30, abs=slack_mmhg)
    if name in ("neural", "combined"):
        assert (scaled.sbp, scaled.dbp) == pytest.approx(pressures * 1.25, abs=4)
        known_miss(request, "scaled up, the envelope counts as wide, and SBP reads 3 to 4 low")
    assert (scaled.sbp, scaled.dbp) == pytest.approx(pressures * 1.25, abs=slack_mmhg)


def unreadable():
    whole, _ = swept()
    time_s, top = whole.time_s, whole.cuff_mmhg.argmax()
    ramp_mmhg = np.linspace(190, 30, len(time_s))
    noise_mmhg = np.random.default_rng(0).normal(0, 1, len(time_s))
    yield from (
        Recording(time_s, mmhg, whole.ecg)
        for mmhg in (np.full(len(time_s), 100.0), ramp_mmhg, ramp_mmhg + noise_mmhg)
    )
    falling = np.arange(len(time_s)) > top
    for kept in (whole.cuff_mmhg < 118, whole.cuff_mmhg > 88):
        kept &= falling
        yield Recording(time_s[kept], whole.cuff_mmhg[kept], whole.ecg[kept])


@pytest.mark.parametrize("name", [*ESTIMATORS, "all"])
def test_flat_lines_noise_and_half_sweeps_give_no_number(name):
    for recording in unreadable():
        reading = analyze(recording, Method(name))
        assert (reading.status, reading.estimates) == ("no-reading", {})
        assert reading.reason


def test_a_chosen_estimator_runs_alone_and_the_default_runs_its_members():
    recording, _ = swept()
    assert list(analyze(recording, Method("slope")).estimates) == ["slope"]
    default = analyze(recording, Method())
    assert list(default.estimates) == ["combined", "maa", "neural", "model-fit"]
    assert (default.shape, default.compliance) == (None, None)


def test_all_reports_the_default_and_says_why_any_other_refused():
    recording = replace(swept()[0], ecg=None)
    every, default = analyze(recording, Method("all")), analyze(recording, Method())
    assert (every.estimator, every.sbp, every.dbp) == ("combined", default.sbp, default.dbp)
    assert {*every.estimates, *every.refusals} == set(ESTIMATORS)
    assert "ECG" in every.refusals["ptt"]
    assert every.shape
    assert every.compliance


@pytest.mark.parametrize("mode", Mode)
def test_the_default_finds_the_mean_pressure(mode):
    recording, truth = swept(CLEAN, mode, 0.0)
    assert analyze(recording, Method()).map == pytest.approx(truth.map, abs=4)
