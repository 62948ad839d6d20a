"""The device's side of the protocol with no port: bytes in, bytes out, and a made-up wall clock."""

import pytest

from firmware.endings import StopReason
from firmware.link.framing import frame
from firmware.link.session import RESULTS_KEPT
from hal.board import load_board
from sim.faults import Fault, Injection
from tests.closed_loop import has_let_go, monitoring
from tests.host import Host


@pytest.fixture
def host():
    with monitoring() as (monitor, world):
        yield Host(monitor, world)


def test_nothing_but_a_start_starts_the_pump(host):
    assert host.ask("identify")["protocol"] == 1
    assert host.ask("stop")["state"] == "idle"
    assert host.ask("result", cycle=1)["type"] == "refused"
    host.session.receive(frame(b'{"type":"start"}') + b'${"type":"start","id":9}*00000000\n', 0)
    host.stay_silent(3)
    assert (host.ask("status")["started"], host.world.truth().peak_mmhg < 1) == (0, True)


def test_a_repeated_start_measures_once_even_after_it_has_finished(host):
    assert host.ask("start", id=77) == host.ask("start", id=77)
    assert "busy" in host.ask("start")["reason"]
    host.poll_until(finished=1)
    assert host.ask("start", id=77)["cycle"] == 1
    assert host.ask("status")["started"] == len(host.published) == 1
    assert host.ask("start", id=77, host="b")["cycle"] == 2


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ({"type": "pump"}, "pump"),
        ({"type": "start", "duty": 1}, "duty"),
        ({"type": "start", "estimator": "guess"}, "Unknown estimator"),
        ({"type": "start", "virtual_patient": "900/1"}, "systolic"),
        ({"type": "start", "host": "the button"}, "may not"),
        ({"type": "service", "service": "hold"}, "on_can"),
        ({"type": "service", "service": "hold", "on_can": True, "mmhg": 301}, "mmhg"),
        (
            {"type": "service", "service": "hold", "on_can": True, "seconds": float("nan")},
            "seconds",
        ),
    ],
)
def test_a_bad_command_is_refused_with_its_cause(host, command, words):
    assert words in host.ask(**command)["reason"]
    assert not host.loop.busy


def test_its_own_reports_echoed_back_get_no_answer(host):
    host.session.receive(frame(b'{"type":"status","id":1}') + frame(b'{"type":"x","id":2}'), 0)
    echo = bytes(host.session.outbox)
    assert len(host.read()) == 2
    host.session.receive(echo + frame(b"[") + frame(b"\xff"), 0)
    assert host.read() == []


def test_no_command_gets_past_the_gate(host):
    for keys in ({"mmhg": 281}, {"seconds": 136}):
        assert host.ask("service", service="hold", on_can=True, **keys)["type"] == "refused"
    host.ask("service", service="over-pressure", on_can=True)  # it pumps for ever
    host.poll_until(finished=1)
    assert 290 < host.world.truth().peak_mmhg < 300
    assert has_let_go(host.world)


def test_a_silent_host_ends_what_it_started_whoever_else_is_talking(host):
    host.ask("start", count=3)
    for _ in range(21):
        host.stay_silent(0.1)
        host.ask("status", host="b")
    assert has_let_go(host.world)
    host.stay_silent(60)
    assert host.ask("result", cycle=1)["result"]["reason"] == StopReason.HOST_LOST.words
    assert host.ask("status")["started"] == 1


def test_the_button_starts_a_reading_that_needs_no_host(host):
    host.click()
    host.stay_silent(25)
    [(measurement, by_button)] = host.published
    assert (measurement.status, by_button) == ("ok", True)


def test_automatic_cycles_keep_the_rest_and_their_interval(host):
    for every_s, least_s, most_s in ((0, 42, 47), (70, 69.5, 70.5)):
        first = host.ask("start", count=2, every_s=every_s)["cycle"]
        began_s = host.loop.now_s
        host.poll_until(started=first + 1)
        assert least_s < host.loop.now_s - began_s < most_s
        host.poll_until(finished=first + 1, cycles_to_come=0)


@pytest.mark.parametrize("ending", ["stop", "button", "fault"])
def test_a_series_ends_early(host, ending):
    if ending == "fault":
        host.world.schedule([Injection(5, Fault.CUFF_OFF)])
    host.ask("start", count=5)
    host.poll_until(finished=1)
    if ending == "stop":
        host.ask("stop")
    elif ending == "button":
        host.click()
    host.poll_until(rest_left_s=0)
    host.stay_silent(1)
    assert host.ask("status").items() >= {"started": 1, "cycles_to_come": 0}.items()


def test_a_host_that_never_reads_costs_bounded_memory_and_no_reading(host):
    host.ask("start")
    while host.loop.busy:
        host.session.receive(frame(b'{"type":"status","host":"a","id":5}'), host.loop.now_s)
        host.stay_silent(0.01)
    assert len(host.session.outbox) < 33_000
    assert host.published[0][0].status == "ok"


def test_only_the_latest_results_are_kept(host):
    for cycle in range(1, RESULTS_KEPT + 2):
        host.ask("service", service="manometer", on_can=True, seconds=0.1)
        host.poll_until(finished=cycle)
    assert [host.ask("result", cycle=cycle)["type"] for cycle in (1, 2)] == ["refused", "result"]


def test_live_samples_fit_115200_baud_at_the_highest_sample_rate():
    with monitoring(load_board("sim").model_copy(update={"sample_rate_hz": 1000})) as rig:
        host, samples = Host(*rig), 0
        host.ask("start")
        while host.loop.busy:
            host.session.receive(frame(b'{"type":"status","host":"a","id":5}'), host.loop.now_s)
            for _ in range(3):
                host.stay_silent(0.1)
                samples += sum(
                    len(each["frame"]["cuff_mmhg"]) for each in host.read() if "frame" in each
                )
    assert samples == len(host.published[0][0].recording.time_s)
    assert host.bytes_read / host.loop.now_s < 115200 / 10
