import numpy as np
import pytest

from firmware.analysis import Method, analyze
from firmware.estimators import neural
from firmware.estimators.model import shipped_model
from firmware.estimators.neural import features, two_gaussians
from firmware.mode import Mode
from firmware.recording import Recording
from sim.population import random_patient
from tests.firmware.estimators.measured import oscillogram, swept


@pytest.mark.long
def test_on_arteries_it_never_saw_it_scatters_less_than_maa():
    errors_mmhg = {"combined": [], "neural": [], "maa": []}
    for seed in range(24):
        recording, truth = swept(random_patient(seed), Mode.INFLATION, 0.0)
        estimates = analyze(recording, Method()).estimates
        for name, errors in errors_mmhg.items():
            errors.append((estimates[name].sbp - truth.sbp, estimates[name].dbp - truth.dbp))
    sds_mmhg = {name: np.std(errors, axis=0) for name, errors in errors_mmhg.items()}
    assert (sds_mmhg["neural"] < sds_mmhg["maa"]).all()
    assert (sds_mmhg["combined"] <= 5).all()


def test_it_refuses_pulses_unlike_its_training_set():
    time_s = np.arange(0, 40, 0.005)
    ramp_mmhg = 190 - 4 * time_s
    # A spire on a wide plinth, of pulses that widen as the cuff tightens.
    height_mmhg = np.interp(ramp_mmhg, (30, 50, 80, 90, 100, 165, 180), (0, 1, 2, 3.3, 2, 1.9, 0))
    pulse = np.interp(time_s * 1.2 % 1, (0, 0.15, 1), (0, 1, 0)) ** (400 / ramp_mmhg) ** 1.2
    recording = Recording(time_s, ramp_mmhg + height_mmhg * pulse)
    assert analyze(recording, Method("neural")).reason == neural.UNFAMILIAR.reason
    default = analyze(recording, Method())
    assert (default.status, default.trusted) == ("ok", False)


def test_a_usual_arm_is_well_inside_the_training_set():
    network = shipped_model().deflation.network
    assert network.novelty(features(oscillogram()).inputs) < network.strangest / 2


def test_the_papers_network_has_the_papers_layers():
    network = shipped_model().inflation.paper_network
    assert [weights.shape for weights, _ in network.arrays] == [
        (27, 5),
        (5, 2),
        (2, 2),
        (2, 2),
        (2, 2),
    ]


def test_two_gaussians_are_recovered():
    place = np.linspace(-0.8, 0.9, 60)
    bells = [(0.8, -0.3, 0.2), (0.5, 0.35, 0.3)]
    share = sum(high * np.exp(-0.5 * ((place - at) / wide) ** 2) for high, at, wide in bells)
    fitted = two_gaussians(place, share).reshape(2, 3)
    fitted[:, 2] = np.exp(fitted[:, 2])
    assert fitted == pytest.approx(np.array(bells), abs=0.03)


@pytest.mark.parametrize(("systolic", "extra_mmhg"), [(0.71, 0), (0.64, 0), (0.54, 5.5)])
def test_only_a_model_with_a_lower_ratio_makes_the_sweep_longer(systolic, extra_mmhg):
    shipped = shipped_model()
    ratios = shipped.inflation.ratios.model_copy(update={"systolic": systolic})
    inflation = shipped.inflation.model_copy(update={"ratios": ratios})
    model = shipped.model_copy(update={"inflation": inflation})
    assert Method(model=model).extra_sweep_mmhg == pytest.approx(extra_mmhg)
