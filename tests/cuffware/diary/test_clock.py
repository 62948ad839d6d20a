"""Readings on a machine that may not know the time, and on a disk that may be full."""

import json
import os
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from uuid import uuid4
from zoneinfo import ZoneInfo

import pytest

from cuffware import Diary, InputError
from cuffware.cli import run
from cuffware.diary import clock, keep
from cuffware.diary.averages import averages
from cuffware.diary.backlog import Backlog
from tests.cuffware.readings import reading, simulated, store

TRUE = datetime(2025, 6, 2, 7, 30, tzinfo=UTC)


@dataclass
class Machine:
    """A Pi that has just booted with no network, its clock where its image left it."""

    folder: object
    boot: str = "first"
    uptime_s: float = 60.0
    booted_s: float = datetime(2025, 5, 13, 9, tzinfo=UTC).timestamp()

    def stamp(self):
        return clock.Stamp(self.boot, self.uptime_s, self.booted_s + self.uptime_s)

    def set(self, now):
        self.booted_s = now.timestamp() - self.uptime_s

    def synchronize(self, now):
        self.set(now)
        (self.folder / "synchronized").touch()


@pytest.fixture
def pi(tmp_path, monkeypatch):
    machine = Machine(tmp_path)
    (tmp_path / "model").write_text("Raspberry Pi 4 Model B Rev 1.4\0")
    monkeypatch.setattr(clock, "stamp", machine.stamp)
    monkeypatch.setattr(clock, "_kernel_is_synchronized", lambda: False)
    for name in ("model", "synchronized", "battery_clock"):
        monkeypatch.setattr(clock, f"_{name.upper()}", tmp_path / name)
    return machine


def take(sbp=120.0):
    assert keep(reading(sbp, uuid=str(uuid4()))) is None


def entries(*period):
    with Diary() as diary:
        return diary.entries(None, *period)


def test_a_likely_date_is_marked_and_then_corrected_in_the_same_boot(pi):
    take()
    (marked,) = entries()
    assert marked.cautions == ["clock not set"]
    assert [each.period for each in averages([marked])] == ["overall"]
    assert entries(date(2025, 5, 1)) == []
    pi.uptime_s += 600
    pi.synchronize(TRUE)
    (corrected,) = entries()
    assert (corrected.taken_at, corrected.cautions) == (TRUE - timedelta(minutes=10), [])


def test_a_reading_of_an_earlier_boot_stays_marked_in_its_place_until_it_is_redated(pi, capsys):
    store(reading(110), "2025-06-01T08:00+00:00")
    take(130)
    pi.boot = "second"
    pi.synchronize(TRUE)
    take(150)
    assert [(e.sbp, e.clock_unset) for e in entries()] == [(110, False), (130, True), (150, False)]
    assert run(["history", "--week", "2025-05-12"]) == 0
    said = capsys.readouterr()
    assert said.out == "No readings are dated in that period.\n"
    assert "history redate 2 WHEN" in said.err
    assert run(["history", "redate", "2", "2025-05-30 20:00"]) == 0
    assert [(e.sbp, e.clock_unset) for e in entries()] == [(130, False), (110, False), (150, False)]


def test_a_phone_gives_its_time_and_zone_until_the_pi_restarts(pi):
    take()
    pi.uptime_s += 60
    with Diary() as diary:
        assert diary.now() is None
        assert diary.set_clock(TRUE.astimezone(ZoneInfo("Asia/Tokyo"))) == [1]
    pi.uptime_s += 3600
    take()
    pi.boot = "second"
    take()
    first, second, third = entries()
    assert first.taken_at.isoformat() == "2025-06-02T16:29:00+09:00"
    assert second.taken_at.isoformat() == "2025-06-02T17:30:00+09:00"
    assert third.clock_unset


def test_a_battery_clock_is_believed(pi):
    (pi.folder / "battery_clock").write_text(f"{pi.stamp().clock_s:.0f}\n")
    take()
    assert not entries()[0].clock_unset


@pytest.mark.parametrize("wrong", [datetime(1970, 1, 1, 1, tzinfo=UTC), TRUE - timedelta(hours=1)])
def test_any_computer_whose_clock_goes_back_is_marked_until_the_clock_is_set(pi, wrong):
    (pi.folder / "model").unlink()
    pi.set(TRUE)
    take()
    pi.boot = "second"
    pi.set(wrong)
    take()
    pi.uptime_s += 7200  # It has run on past the first reading, and is as wrong as ever.
    take()
    assert [entry.clock_unset for entry in entries()] == [False, True, True]
    pi.set(TRUE + timedelta(days=1))
    assert [(e.taken_at - TRUE) / timedelta(hours=1) for e in entries()] == [0, 22, 24]


def test_a_reading_typed_in_needs_its_date_while_the_clock_is_not_set(pi, capsys):
    assert run(["history", "add", "120/80"]) == 2
    assert "clock is not set" in capsys.readouterr().err
    assert run(["history", "set-clock", "2025-06-02 07:30"]) == 0
    assert run(["history", "add", "120/80"]) == 0
    assert entries()[0].taken_at.isoformat().startswith("2025-06-02T07:30")


def test_a_reading_dated_in_the_future_is_marked_and_in_no_average(capsys):
    now = datetime.now().astimezone()
    store(reading(120), now.isoformat())
    store(reading(200), (now + timedelta(100)).isoformat())
    assert run(["history", "--since", str(now.date() - timedelta(6)), "--averages", "--json"]) == 0
    assert {json.loads(line)["sbp"] for line in capsys.readouterr().out.splitlines()} == {120}
    assert entries()[1].cautions == ["dated in the future"]
    with Diary() as diary, pytest.raises(InputError, match="in the future"):
        diary.redate(1, now + timedelta(3))


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on a file's size")
def test_a_reading_waits_for_room_and_is_stored_as_of_when_it_was_taken(pi):
    import resource

    pi.synchronize(TRUE)
    take()
    backlog, limits = Backlog(), resource.getrlimit(resource.RLIMIT_FSIZE)
    late = replace(simulated(), uuid=str(uuid4()))
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        problem = backlog.keep(late, "Ann")
        assert (backlog.catch_up(), backlog.waiting, len(entries())) == (False, [late.uuid], 1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "disk has room" in problem
    pi.uptime_s += 3600
    assert (backlog.catch_up(), backlog.pending, backlog.problem) == (True, False, None)
    with Diary() as diary:
        assert (diary.entry(2).user, diary.entry(2).taken_at) == ("Ann", TRUE)
        assert len(diary.recording(2).time_s) == len(late.recording.time_s)
