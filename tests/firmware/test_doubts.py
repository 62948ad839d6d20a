import subprocess
import sys

import pytest

from firmware.analysis import Method, analyze
from firmware.doubts import Doubt, Reason, Refusal, in_brief, released_doubt_codes
from tests import synthetic


def test_the_codes_need_no_numpy():
    check = "import sys, firmware.doubts; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", check], check=True)


@pytest.mark.parametrize(
    ("stored", "code"),
    [
        (
            "Irregular pulse: the beats came unevenly, and their pressures differ.",
            "irregular-pulse",
        ),
        ("Two humps: the pulses shrink and grow again.", "two-peaks"),
        ("A noisy rig: noise of 0.4 mmHg blurs the pulses.", "noisy-rig"),
        ("outside the Ratio2 ranges", "outside-ratio2"),
        ("Typed by somebody", "other"),
    ],
)
def test_a_released_sentence_keeps_its_meaning(stored, code):
    assert released_doubt_codes([stored], ["motion"]) == (code,)


def test_the_first_release_had_only_flags_ranges_and_an_uncertainty():
    assert released_doubt_codes((), ["irregular-pulse"], 10.0) == ("irregular-pulse",)
    codes = released_doubt_codes((), ["motion"], 10.1, in_ratio2_range=False)
    assert codes == ("motion", "outside-ratio2", "methods-disagree")


def test_a_later_devices_code_still_has_words():
    assert in_brief("cuff-too-small") == "cuff too small"


def test_a_reading_has_a_code_beside_each_sentence():
    far_off = analyze(synthetic.sweep(), Method("own", own=lambda _: Refusal("Not today.")))
    assert (far_off.reason, far_off.reason_code) == ("Not today.", Reason.ESTIMATOR_REFUSED)
    doubted = analyze(synthetic.sweep(), Method("maa:0.95:0.97"))
    assert Doubt.METHODS_DISAGREE in doubted.doubt_codes
    assert len(doubted.doubt_codes) == len(doubted.doubts)
