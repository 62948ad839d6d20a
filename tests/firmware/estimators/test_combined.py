import pytest

from firmware import trust
from firmware.estimators.combined import combine, uncertainty_mmhg
from firmware.estimators.estimate import Estimate, Refusal
from firmware.ratio2 import Ratio2
from firmware.signal.quality import Flag

USUAL, NO = Estimate(120, 80, 96), Refusal("No.")


def members(maa=USUAL, neural=USUAL, fit=USUAL):
    return {"maa": maa, "neural": neural, "model-fit": fit}


def doubted(outcomes, *, rising):
    return bool(trust.doubts((), None, uncertainty_mmhg(outcomes, rising=rising)))


def test_it_averages_maa_and_the_network_and_takes_the_networks_mean():
    assert combine(members(maa=Estimate(124, 84, 120))) == Estimate(122, 82, 98)


@pytest.mark.parametrize("wild", ["maa", "neural", "fit"])
def test_one_wild_member_moves_it_little_and_costs_the_trust(wild):
    outcomes = members(**{wild: Estimate(170, 80, 110)})
    assert combine(outcomes).sbp == pytest.approx(120, abs=3)
    assert doubted(outcomes, rising=False)


@pytest.mark.parametrize("rising", [True, False])
def test_agreement_is_trusted_unless_the_network_finds_the_pulses_strange(rising):
    assert not doubted(members(), rising=rising)
    assert not doubted(members(fit=NO), rising=rising)
    assert doubted(members(neural=NO), rising=rising)
    assert doubted(members(maa=NO, fit=NO), rising=rising)


def test_the_model_fit_stands_in_for_a_member_that_refuses():
    assert combine(members(neural=NO, fit=Estimate(124, 84, 100))) == Estimate(122, 82, 98)


def test_if_all_refuse_it_gives_maas_reason():
    assert combine(members(Refusal("Too low."), NO, NO)) == Refusal("Too low.")


def test_every_doubt_is_named():
    assert trust.doubts([Flag.WEAK_PULSE], Ratio2(95, 110, 70, 2, in_range=False), 10.1) == [
        "weak pulse",
        "outside the Ratio2 ranges",
        "the methods do not agree",
    ]
    assert trust.doubts([], Ratio2(95, 150, 70, 2, in_range=True), 10.0) == []
