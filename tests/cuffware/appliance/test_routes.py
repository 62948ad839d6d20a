"""What the page is told of the diary, the clock and the doctor's week."""

import json
from datetime import UTC, date, datetime, timedelta
from urllib.parse import unquote

import pytest

from cuffware.appliance import traces
from cuffware.appliance.page import diary_routes as routes
from cuffware.appliance.page import week_routes
from cuffware.diary import Diary, clock
from cuffware.errors import InputError
from tests.cuffware.readings import reading, simulated, store


def week_at(monkeypatch, now, first_day=None):
    monkeypatch.setattr(Diary, "now", lambda _: datetime.fromisoformat(f"2025-03-{now}+01:00"))
    return week_routes.week(week_routes.WeekQuery(user="default", first_day=first_day))


def taken(*times, **changes):
    for time in times:
        store(reading(**changes), f"2025-03-{time}+01:00")


@pytest.mark.parametrize(
    ("times", "now", "words", "wait_s"),
    [
        ([], "01T07:00", "This morning: rest for five minutes", 0),
        (["01T07:00"], "01T07:00:20", "first reading is done", 40),
        (["01T07:00", "01T07:02"], "01T07:03", "The next are this evening", 0),
        (["01T07:00"], "01T13:00", "this evening, after 6", 0),
        (["01T23:59"], "02T00:05", "evening's first reading is done", 0),
        (["01T07:00", "07T21:00", "07T21:02"], "07T21:03", "is over", 0),
        (["01T07:00"], "20T07:00", "is over", 0),
    ],
)
def test_the_next_step(monkeypatch, times, now, words, wait_s):
    taken(*times)
    week = week_at(monkeypatch, now)
    assert (words in week["next_step"], week["wait_s"]) == (True, wait_s)
    assert week["first_day"] == "2025-03-01"


def test_the_grid_counts_only_what_the_average_does(monkeypatch):
    taken("01T07:00", "01T07:01", "01T14:00", "02T07:00", "02T20:00")
    taken("02T07:01", trusted=False, doubt_codes=("motion",))
    week = week_at(monkeypatch, "02T20:30")
    states = [[each["state"] for each in day["sittings"]] for day in week["days"]]
    assert states[:3] == [["done", "extra", "missed"], ["half", "due"], ["later", "later"]]
    assert week["days"][1]["sittings"][0]["readings"] == ["120/80", "(120/80)"]
    assert "too few readings to judge: 2" in week["verdict"]
    assert "not begun" in week_at(monkeypatch, "02T20:30", date(2025, 3, 9))["next_step"]


def test_a_change_leaves_alone_what_it_does_not_name_and_a_bad_one_changes_nothing():
    number = store(reading(), note="After tea")
    assert routes.change(routes.Change(number=number, user="Bo"))["entry"]["note"] == "After tea"
    assert routes.change(routes.Change(number=number, note="Calm"))["entry"]["user"] == "Bo"
    with pytest.raises(InputError, match="name"):
        routes.change(routes.Change(number=number, note="Lost", user="\n"))
    late = routes.change(routes.Change(number=number, note="Lost", note_before="After tea"))
    assert (late["saved"], late["entry"]["note"]) == (False, "Calm")


def test_a_phone_dates_the_readings_of_a_cuff_that_does_not_know_the_time(monkeypatch):
    monkeypatch.setattr(clock, "stamp", lambda: clock.Stamp("this boot", 60.0, 60.0))
    with Diary() as diary:
        diary.add(reading())
    phone = routes.PhoneTime(
        utc=datetime(2025, 7, 1, 6, tzinfo=UTC), zone="Asia/Tehran", offset_min=210
    )
    assert routes.check_clock(phone)["problem"] == "unset"
    assert "no date: 1" in routes.summary(routes.Query(user="default"))["remarks"][0]
    assert routes.set_clock(phone) == 1
    [entry] = routes.listing(routes.Query(user="default"))["entries"]
    assert (entry["taken_at"], entry["dated"]) == ("2025-07-01T09:30:00+03:30", True)
    others = [{}, {"zone": "../nowhere", "offset_min": 60}, {"utc": phone.utc + timedelta(hours=1)}]
    problems = [routes.check_clock(phone.model_copy(update=each))["problem"] for each in others]
    assert problems == [None, "zone", "time"]


def test_a_long_trend_is_whole_and_says_what_its_points_are(monkeypatch):
    monkeypatch.setattr(routes, "_MOST_POINTS", 3)
    taken("01T07:00", "01T08:00", "02T07:00", "02T08:00")
    summary = routes.summary(routes.Query(user="default", days=36_500))
    days = [point["taken_at"][:10] for point in summary["trend"]]
    assert (summary["step"], days) == ("day", ["2025-03-01", "2025-03-02"])


def test_a_stored_reading_is_drawn_from_its_own_samples():
    drawn = json.loads(traces.of_entry(store(simulated())))
    assert max(mmhg for _, mmhg in drawn["trace"]) == pytest.approx(simulated().peak_mmhg, abs=3)
    assert len(drawn["pulses"]["beats"]) > 8


def test_a_download_is_named_for_its_person_and_period(monkeypatch):
    name = "علی\u200cمحمد"
    store(reading(), user=name)
    monkeypatch.setattr(Diary, "now", lambda _: datetime(2025, 3, 7, tzinfo=UTC))
    header = routes.download(routes.Query(user=name, days=7)).headers["Content-Disposition"]
    assert unquote(header).endswith(f"''blood-pressure-{name}-2025-03-01-to-2025-03-07.csv")
