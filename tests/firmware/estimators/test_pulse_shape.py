from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from firmware.analysis import Method, analyze
from firmware.estimators import harmonic, morphology
from firmware.estimators.estimate import Estimate
from firmware.estimators.harmonic import Baseline, Repair, oscillations_mmhg, outlying, repaired
from firmware.signal.ecg import NO_ECG
from tests import synthetic
from tests.firmware.estimators.measured import oscillogram, swept

HEIGHTS = 4 * np.exp(-0.5 * (np.arange(-12, 13) / 6) ** 2)
PULSE = np.sin(np.linspace(0, np.pi, 81))


def test_the_eight_parameters_are_recovered_wherever_the_period_starts():
    angle = np.linspace(0, 2 * np.pi, 80, endpoint=False) + 0.9
    heights, phases = np.array([2, 1, 0.5, 0.2]), np.array([0, 0.4, -1, 2])
    pulse = 1.5 + np.sin(np.outer(angle, [1, 2, 3, 4]) + phases) @ heights
    assert harmonic.fit_pulse(pulse) == pytest.approx([1.5, *heights, *phases[1:]])


@pytest.mark.parametrize("baseline", Baseline)
def test_each_baseline_leaves_the_pulses_and_takes_the_sweep(baseline):
    seen = oscillogram()
    first, last = seen.beats.foot[[2, -3]]
    wave = oscillations_mmhg(seen, baseline)[first:last]
    assert np.ptp(wave) == pytest.approx(seen.envelope.height_mmhg, rel=0.25)


def test_every_variant_answers_or_refuses_and_the_variants_differ():
    outcomes = {
        choices: harmonic.estimate(oscillogram(), harmonic.Variant(*choices))
        for choices in product(*harmonic.CHOICES)
    }
    assert len({each for each in outcomes.values() if isinstance(each, Estimate)}) >= 16
    for baseline, repair in product(Baseline, Repair):
        assert outcomes["a0", baseline, repair].map == pytest.approx(98, abs=6)


def test_the_r_peak_baseline_needs_an_ecg():
    variant = harmonic.Variant(baseline=Baseline.R_PEAKS)
    assert harmonic.estimate(replace(oscillogram(), raw=None), variant) == NO_ECG


@pytest.mark.parametrize("scale", [0.2, 1, 3])
def test_spikes_and_premature_pulses_are_outliers_in_any_cuff(scale):
    heights = scale * HEIGHTS
    assert not outlying(heights).any()
    heights[[5, 14]] *= 4, 0.3
    assert np.flatnonzero(outlying(heights)).tolist() == [5, 14]


@pytest.mark.parametrize(("repair", "keeps_its_shape"), [("rescale", True), ("replace", False)])
def test_an_outlier_is_brought_to_the_trend(repair, keeps_its_shape):
    pulses = [height * PULSE for height in HEIGHTS]
    pulses[6] = 9 * PULSE**4
    mended = repaired(pulses, np.zeros(len(pulses), bool), Repair(repair))
    assert [each.max() for each in mended] == pytest.approx(HEIGHTS, rel=0.02)
    assert mended[6] / mended[6].max() == pytest.approx(PULSE**4 if keeps_its_shape else PULSE)


def test_the_indices_of_a_pulse_with_two_peaks():
    time_s = np.arange(100) / 100
    first, second = (np.exp(-0.5 * ((time_s - at_s) / 0.06) ** 2) for at_s in (0.2, 0.45))
    assert morphology.shape_of_pulse(first + 0.6 * second, 1.75) == morphology.Shape(
        augmentation_index_percent=40.0,
        reflection_index_percent=60.0,
        delay_share=0.25,
        stiffness_index_m_per_s=7.0,
    )


def test_the_stiffness_index_needs_a_height():
    unknown, short, tall = (
        analyze(swept()[0], Method("morphology", height_m=height_m)).shape.stiffness_index_m_per_s
        for height_m in (None, 1.5, 2.0)
    )
    assert unknown is None
    assert tall / short == pytest.approx(2.0 / 1.5, rel=0.01)


def test_pulses_that_keep_their_shape_give_morphology_nothing_to_read():
    assert analyze(synthetic.sweep(), Method("morphology")).reason == morphology.NO_CHANGE.reason
