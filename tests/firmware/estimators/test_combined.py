import numpy as np
import pytest

from firmware.analysis import Method, analyze
from firmware.estimators import combined
from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.model import shipped_model
from sim.patient import Patient
from tests.ramps import ramp

USUAL, NO = Estimate(120, 80, 96), Refusal("No.")
NARROW, WIDE = (
    analyze(ramp(patient, patient.sbp_mmhg + 30, 30), Method()).oscillogram
    for patient in (Patient(), Patient(190, 70))
)


def members(maa=USUAL, neural=USUAL, fit=USUAL):
    return {"maa": maa, "neural": neural, "model-fit": fit}


def combine(outcomes, oscillogram=NARROW, **changes):
    fit = shipped_model().deflation.model_copy(update=changes)
    return combined.combine(outcomes, oscillogram, fit)


def spread_mmhg(outcomes):
    return combined.spread_mmhg(outcomes, wide_share=0)


def test_it_averages_maa_and_the_network_and_takes_the_networks_mean():
    assert combine(members(maa=Estimate(124, 84, 120))) == Estimate(122, 82, 98)


def test_a_wide_envelope_is_left_to_the_network_unless_the_model_has_none_for_it():
    outcomes = members(maa=Estimate(124, 84, 120))
    assert combine(outcomes, WIDE) == USUAL
    assert combine(outcomes, WIDE, wide_network=None) == Estimate(122, 82, 98)


def test_a_quick_fill_is_raised_and_a_slow_ramp_lowered():
    def added_mmhg(mmhg_per_s):
        found = analyze(ramp(Patient(heart_rate_bpm=100), 0, 190, mmhg_per_s), Method()).estimates
        return found["combined"].dbp - np.mean([found["maa"].dbp, found["neural"].dbp])

    assert [added_mmhg(6), added_mmhg(20)] == pytest.approx([-1.4, 3.5], abs=0.6)


@pytest.mark.parametrize("wild", ["maa", "neural", "fit"])
def test_one_wild_member_moves_it_little_and_shows_in_the_spread(wild):
    outcomes = members(**{wild: Estimate(170, 80, 110)})
    assert combine(outcomes).sbp == pytest.approx(120, abs=3)
    assert spread_mmhg(outcomes) > 25


def test_the_spread_is_taken_as_wide_if_the_network_finds_the_pulses_strange():
    assert spread_mmhg(members()) == spread_mmhg(members(fit=NO)) == 0
    assert spread_mmhg(members(neural=NO)) == spread_mmhg(members(maa=NO, fit=NO)) > 10


def test_the_model_fit_stands_in_for_a_member_that_refuses():
    assert combine(members(neural=NO, fit=Estimate(124, 84, 100))) == Estimate(122, 82, 98)


def test_if_all_refuse_it_gives_maas_reason():
    assert combine(members(Refusal("Too low."), NO, NO)) == Refusal("Too low.")
