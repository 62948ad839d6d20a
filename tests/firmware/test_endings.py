import pytest

from cuffware.results import Measurement, as_json, from_json
from firmware.endings import Cause, StopReason, released_code
from sim.faults import Fault
from tests.closed_loop import monitoring


@pytest.mark.parametrize(
    ("sentence", "code"),
    [
        ("Stopped with the button.", StopReason.BUTTON),
        ("Stopped with the button just now, so nothing may start for 9 s.", StopReason.BUTTON),
        ("Stopped by the button, which is down. Release it.", StopReason.BUTTON),
        ("Stopped by the host.", StopReason.HOST),
        ("Stopped because the link to the host was lost.", StopReason.HOST_LOST),
        ("Nothing may pump since this fault: It runs on.", Cause.UNKNOWN),
        ("Nothing may pump since this fault: take the cuff off now.", Cause.AIR_TRAPPED),
        ("if the cuff is still tight, take the cuff off and look for a kink.", None),
        ("type: Input tag 'clear' found using 'type'", "unknown-command"),
        (None, None),
    ],
)
def test_a_releases_sentence_keeps_its_meaning(sentence, code):
    assert released_code(sentence) == code


@pytest.mark.parametrize(
    ("fault", "code", "released"),
    [(Fault.HOSE_KINKED, "hose-blocked", "air-trapped"), (Fault.LEAK, "leak", "unknown-fault")],
)
def test_a_fault_has_a_code_even_from_a_device_that_sends_none(fault, code, released):
    with monitoring(fault=fault, at_s=5.0) as (monitor, _):
        json = as_json(monitor.measure())
    assert from_json(Measurement, json).reason_code == json.pop("reason_code") == code
    again = from_json(Measurement, json)
    assert again.reason_code == released
    assert again.advice[0].startswith("Take the cuff off now") == (fault is Fault.HOSE_KINKED)


def test_a_refused_start_carries_the_latched_faults_code():
    with monitoring(fault=Fault.HOSE_KINKED, at_s=5.0) as (monitor, _):
        assert [monitor.measure().reason_code for _ in range(2)] == ["hose-blocked"] * 2
