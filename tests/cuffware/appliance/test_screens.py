"""What the page may command, and what page and panel are told, on the world's own clock."""

from types import SimpleNamespace

import numpy as np
import pytest

from cuffware.appliance.serial_line import SerialLine
from cuffware.appliance.storage import Storage
from cuffware.diary import Diary
from cuffware.diary.folder import data_folder
from firmware.endings import StopReason
from tests.closed_loop import has_let_go
from tests.cuffware.appliance.wired import finished, household, pumped
from tests.cuffware.readings import reading
from tests.hal.fake_pi import wait_until


@pytest.fixture
def home():
    with household() as home:
        yield home


def test_a_reading_is_told_as_it_grows_and_then_in_words(home):
    home.start()
    beats = set()

    def counting(now):
        beats.add(len(now["pulses"]["beats"]) if now["pulses"] else 0)
        return finished(now)

    result = home.watch_until(counting)["result"]
    [(measurement, _)] = home.published
    assert (result["sbp"], result["user"], result["trusted"]) == (measurement.sbp, "Ann", True)
    assert "below the home threshold of 135/85" in result["advice"][0]
    assert len(beats) > 6
    time_s, mmhg = np.transpose(home.page.trace)
    taken = measurement.recording
    assert np.median(abs(mmhg - np.interp(time_s, taken.time_s, taken.cuff_mmhg))) < 0.3
    assert home.panel.now == home.page.now


def test_a_silent_page_ends_what_it_started(home):
    home.start()
    home.watch_until(pumped)
    for _ in range(9):  # another page, which goes on talking
        home.command("here", page=2)
    assert (home.world.pump_duty, home.world.valve_open) == (0, True)
    assert home.watch_until(finished)["result"]["details"] == [StopReason.HOST_LOST.words]


def test_a_page_that_goes_ends_only_what_it_started(home):
    home.start()
    home.watch_until(pumped)
    home.command("gone", page=2)
    assert home.world.pump_duty > 0
    home.command("gone")
    assert (home.world.pump_duty, home.world.valve_open) == (0, True)


def test_a_lost_serial_port_does_not_end_a_pages_reading(home):
    port = SimpleNamespace(lost=True, read=bytes, write=len, reopen=lambda: None)
    front_end = SerialLine(home.server, port)
    home.start()
    home.watch_until(lambda now: front_end.exchange(None, 0) or finished(now))
    assert home.page.now["result"]["trusted"]


@pytest.mark.parametrize("starter", ["page", "button", "host"])
def test_stop_works_from_any_page_whoever_started(home, starter):
    {"page": home.start, "button": lambda: home.command("press") or home.command("release")}.get(
        starter, lambda: home.ask("start", count=3)
    )()
    home.watch_until(lambda now: home.ask("status") and pumped(now))
    home.command("stop", page=7)
    assert home.world.pump_duty == 0
    assert home.watch_until(finished)["result"]["advice"] == ["Stopped on the page."]
    assert has_let_go(home.world)
    home.start()
    assert "rests for another" in home.page.now["waiting"]


def test_a_start_is_refused_in_words(home):
    home.start(user="\x1b[2J")
    home.start()
    home.start()
    assert ["name" in home.page.refusals[0], "busy" in home.page.refusals[1]] == [True, True]
    assert home.session.started == 1


@pytest.mark.parametrize(
    "command",
    [
        {"type": "service", "service": "over-pressure", "on_can": True},
        {"type": "start", "mode": "inflation", "user": "Ann", "estimator": "mine.py:guess"},
        {"type": "start", "mode": "inflation", "user": "Ann", "count": 100},
    ],
)
def test_the_page_can_ask_for_nothing_but_a_plain_reading(home, command):
    home.command(**command)
    assert home.session.started == 0


def test_the_panel_can_command_nothing(home):
    home.panel.commands.append(b'{"type": "start", "mode": "inflation", "user": "Ann"}')
    home.stay_silent(1)
    assert home.session.started == 0


@pytest.mark.parametrize("how", ["acknowledge", "press"])
def test_the_alarm_lasts_until_it_is_acknowledged_and_the_latch_until_it_is_cleared(home, how):
    home.command("fault", name="valve-stuck-closed")
    home.start()
    home.command("acknowledge")  # too soon to count
    home.watch_until(finished)
    home.stay_silent(20)
    assert home.page.now.items() >= {"alarm": True, "take_off": True, "latched": True}.items()
    home.command(how)
    home.command("release")
    assert (
        home.page.now.items() >= {"alarm": False, "fault_unread": False, "take_off": True}.items()
    )
    home.start()
    assert "Nothing may pump" in home.page.refusals.pop()

    home.command("press")
    home.stay_silent(5)
    home.command("release")
    assert "empty yet" in home.page.now["not_cleared"]

    home.command("mend")
    home.command("clear")
    assert (home.page.now["fault"], home.page.now["not_cleared"]) == (None, None)
    home.stay_silent(20)
    home.start()
    assert home.watch_until(finished)["result"]["trusted"]


def test_the_bench_changes_patient_and_rig_and_shows_the_truth(home):
    home.command("patient", name="160/100")
    home.command("rig", name="ramp-b")
    home.start(mode="deflation")
    now = home.watch_until(pumped)
    assert now["world"].items() >= {"sbp": 160, "valve": "shut", "powered": True}.items()
    assert home.world.air.plumbing.tee_mmhg > 0
    home.command("patient", name="normal")
    assert "busy" in home.page.refusals.pop()
    assert home.watch_until(finished)["result"]["sbp"] == pytest.approx(160, abs=8)


def test_the_bench_says_what_is_in_use_and_a_new_rig_mends_nothing(home):
    assert home.page.now["world"].items() >= {"patient": "normal", "rig": "default"}.items()
    assert {"adult", "older"} <= set(home.page.now["choices"]["patient"])
    home.command("fault", name="cuff-off")
    home.start()
    home.watch_until(finished)
    for kind, name in (("patient", "150/95"), ("patient", "95/150"), ("rig", "ramp-b")):
        home.command(kind, name=name)
    wanted = {"patient": "150/95", "rig": "ramp-b", "faults": ["cuff-off"]}
    assert home.page.now["world"].items() >= wanted.items()
    home.start()
    assert home.watch_until(finished)["fault_unread"]


def test_a_board_that_the_bench_offers_sees_the_fault_that_this_one_cannot(home):
    with household(board=home.page.now["choices"]["unseen"]["sensor-span-low"][1]) as guarded:
        assert "sensor-span-low" not in guarded.page.now["choices"]["unseen"]
        assert guarded.page.now["choices"]["unseen"]["hose-kinked"][1] == "pi-two-hose"
        guarded.command("fault", name="sensor-span-low")
        guarded.start()
        assert "sensors disagree" in guarded.watch_until(finished)["fault"]


def test_the_wait_after_a_stop_is_told_and_so_is_each_press_that_begins_it_again(home):
    home.command("stop")
    home.stay_silent(10)
    assert home.page.now["wait_s"] == 5
    home.command("click")
    assert home.page.now["wait_s"] == 15


def test_a_reading_that_the_diary_cannot_take_is_told_of_and_stored_when_it_can(home):
    (in_the_way := data_folder() / "diary.sqlite").mkdir()
    home.backlog.keep(reading(), "Ann")
    home.stay_silent(0.2)
    assert "diary" in home.page.now["unstored"]
    Storage(home.server, home.backlog).close()
    assert "never stored: 1" in home.warnings.pop()

    in_the_way.rmdir()
    Storage(home.server, home.backlog).exchange(None, 0.0)
    wait_until(lambda: not home.backlog.problem)
    home.stay_silent(0.2)
    with Diary() as diary:
        assert (home.page.now["unstored"], len(diary.entries("Ann"))) == (None, 1)


@pytest.mark.parametrize("kind", ["patient", "rig", "fault"])
def test_the_bench_opens_no_file(home, kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text("format = 1")
    home.command(kind, name="mine.toml")
    assert home.page.refusals.pop().startswith(f"Unknown {kind}")


def test_a_page_that_goes_takes_its_finger_off_the_button(home):
    home.command("press")
    assert home.world.button_down
    home.command("gone")
    assert not home.world.button_down


def test_a_real_cuff_has_no_bench(home, monkeypatch):
    monkeypatch.setattr(home.server.monitor, "world", None)
    real = type(home)(home.server.monitor, home.world)
    real.command("press")
    assert "real" in real.page.refusals.pop()
    assert "world" not in real.page.now


def test_a_front_end_with_a_bug_ends_the_cycle_and_not_the_firmware(home):
    class Buggy:
        def exchange(self, frame, real_s):
            if not home.loop.busy:
                home.server.leave()
            raise KeyError("oops")

    home.command("press")
    home.command("release")
    home.server.run([Buggy()])
    assert "failed" in home.server.finished.result.reason
    assert (has_let_go(home.world), "".join(home.warnings).count("KeyError: ")) == (True, 1)


def test_front_ends_follow_the_venting_at_shutdown_and_get_no_turn_after_it(home):
    states = []

    class Watching:
        def exchange(self, frame, real_s):
            states.append(home.loop.state)
            if home.world.air.cuff_mmhg > 60:
                home.server.leave()

    home.command("click")
    home.server.run([Watching()])
    assert "shutting down" in home.server.finished.result.reason
    assert (states[-1], has_let_go(home.world)) == ("vent", True)


def test_a_series_is_announced_between_its_readings(home):
    home.ask("start", count=2)
    now = home.watch_until(lambda now: home.ask("status") and now["result"])
    assert (now["to_come"], now["busy"]) == (1, True)


def test_the_words_of_an_error_are_no_patient(home):
    home.command("patient", name="a recording such as arm.csv")
    assert home.page.refusals.pop().startswith("Unknown patient")


def test_a_cycle_that_is_stopped_in_its_first_tick_is_still_told(home):
    home.page.commands.append(b'{"type": "start", "mode": "inflation", "user": "Ann"}')
    home.command("stop")
    assert home.page.now["result"]["advice"] == ["Stopped on the page."]
