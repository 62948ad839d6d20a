from dataclasses import replace

import pytest

from firmware.analysis import Method, analyze
from sim.artery import SigmoidArtery
from tests.firmware.estimators.measured import CLEAN, swept


@pytest.mark.parametrize("known", [0.06, 0.1, 0.18])
def test_the_envelope_fit_recovers_a_known_compliance(known):
    recording, _ = swept(replace(CLEAN, artery=SigmoidArtery(known)))
    found = analyze(recording, Method("all")).compliance
    assert found.envelope_fit == pytest.approx(known, rel=0.15)
    low, high = found.ratio_sweep_range
    assert low <= found.ratio_sweep <= high
    assert low < high
