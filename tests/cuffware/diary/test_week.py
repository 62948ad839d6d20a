"""Averages, the doctor's week and the trend."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from cuffware import Diary
from cuffware.cli import run
from cuffware.diary import Entry, parse_user
from cuffware.diary.averages import averages
from cuffware.diary.export import file_name
from cuffware.diary.irregular import counts, often_irregular
from cuffware.diary.sources import measured
from cuffware.diary.trend import trend
from tests.cuffware.readings import reading

WEDNESDAY = datetime(2025, 3, 5, tzinfo=UTC)
UNEVEN = {"trusted": False, "flags": ("irregular-pulse",), "doubt_codes": ("irregular-pulse",)}
MOVED = {"trusted": False, "flags": ("motion",), "doubt_codes": ("motion",)}


def entry(hours, sbp=120.0, dbp=80.0, **changes) -> Entry:
    when = WEDNESDAY + timedelta(hours=hours)
    return measured(reading(sbp, dbp, **changes), f"{hours} {sbp}", "Ann", when)


def sittings(days, sbp=120.0, **changes):
    hours = (24 * day + hour for day in days for hour in (7, 7.02, 20, 20.02))
    return [entry(each, sbp, **changes) for each in hours]


def put(*entries):
    with Diary() as diary:
        diary.merge((each, None) for each in entries)


@pytest.fixture
def history(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def said(*arguments):
        assert run(["history", *arguments]) == 0
        return " ".join(capsys.readouterr().out.split())

    return said


@pytest.fixture
def pdf(history):
    if not shutil.which("pdftotext"):
        pytest.skip("needs poppler's pdftotext")

    def pages(*arguments):
        history(*arguments, "--plot", "a.pdf")
        text = subprocess.check_output(["pdftotext", "-layout", "a.pdf", "-"], encoding="utf-8")
        return [" ".join(page.split()) for page in text.split("\f")[:-1]]

    return pages


@pytest.mark.parametrize(
    ("values", "shown", "verdict"),
    [
        ([135] * 7 + [134] * 6, "135/80", "at-or-above"),
        ([135] * 6 + [134] * 6, "135/80", "at-or-above"),
        ([134.46] * 12, "134/80", "below"),
        ([180] * 11, "180/80", "too-few"),
    ],
)
def test_a_mean_is_rounded_once_and_judged_as_it_is_shown(values, shown, verdict, history):
    put(*(entry(8 + 24 * day, sbp) for day, sbp in enumerate(values)))
    assert f"overall {shown}" in history("--averages")
    assert f'"verdict": "{verdict}"' in history("--averages", "--json")


def test_the_week_leaves_out_its_first_day_and_keeps_its_last_bedtime(history):
    put(entry(-3, 200), *sittings([0], 160), *sittings([1, 2, 5], 130))
    put(entry(7 * 24 + 0.5, 143), entry(7 * 24 + 7, 200), entry(31.5, 200, **MOVED))
    week = json.loads(history("--week", "2025-03-05", "--json"))
    assert [(len(day["morning"]), len(day["evening"])) for day in week["days"]] == [
        *((2, 2), (3, 2), (2, 2), (0, 0), (0, 0), (2, 2), (0, 1))
    ]
    overall = week["averages"][0]
    assert (overall["sbp"], overall["readings"], overall["untrusted_left_out"]) == (131, 13, 1)
    said = history("--week", "2025-03-05")
    assert "Thu 2025-03-06 130/80 130/80 (200/80)" in said
    assert "131/80 mmHg, which is below" in said


def test_too_few_readings_get_no_verdict_anywhere(history, pdf):
    put(*sittings([0, 1], 170), entry(55, 170))
    (week,), (period, *_) = pdf("--week", "2025-03-05"), pdf()
    for text in (history("--week", "2025-03-05"), week, period):
        assert "too few" in text
        assert "below" not in text
        assert "at or above" not in text.replace("Bold is at or above", "")


def test_the_fullest_week_is_one_page_with_one_story_of_the_pulse(pdf):
    name = "W" * 64
    many = [
        entry(hour + 4 + part / 4, 188, 118, **UNEVEN) for hour in range(168) for part in (0, 1)
    ]
    put(*(replace(each, user=name, simulated=True, source="manual") for each in many))
    (page,) = pdf("--week", "2025-03-05")
    for words in ("Tue 11 Mar 2025", "counts in the mean", "Tell a doctor", "Known limits"):
        assert words in page
    assert "All day * 188/118 72 288 0 at or above" in page


def test_a_hebrew_note_ends_at_the_right_of_its_column_and_lines_stay_apart(pdf):
    put(replace(entry(7), note="tea\nwalk\nקפה"))
    pdf()
    boxes = subprocess.check_output(["pdftotext", "-bbox", "a.pdf", "-"], encoding="utf-8")
    words = re.findall(r'xMin="([\d.]+)" yMin="([\d.]+)".*>(tea|walk|.*ק.*)<', boxes)
    tea, walk, hebrew = sorted((float(y), float(x)) for x, y, _ in words)
    assert tea[0] < walk[0] < hebrew[0]
    assert hebrew[1] - 80 > tea[1] == pytest.approx(walk[1])


def test_a_series_and_the_diary_count_by_one_rule():
    released = UNEVEN | {"doubt_codes": (), "doubts": ("Irregular pulse: so.",)}
    both = UNEVEN | {"doubt_codes": ("irregular-pulse", "weak-pulse")}
    for changes, counted in (({}, 1), (UNEVEN, 1), (released, 1), (MOVED, 0), (both, 0)):
        assert counts(reading(**changes)) == averages([entry(8, **changes)])[0].readings == counted


def test_an_irregular_pulse_again_and_again_is_three_in_ten_with_a_still_arm():
    even, uneven = reading(), reading(**UNEVEN)
    shaken = replace(uneven, doubt_codes=("motion", "irregular-pulse"))
    assert often_irregular([uneven, uneven, *[even] * 7, uneven])
    assert not often_irregular([uneven, uneven, *[even] * 8, uneven])
    assert not often_irregular([uneven, uneven, shaken])
    put(*sittings([0], **UNEVEN))
    with Diary() as diary:
        assert diary.often_irregular("ann")
        assert not diary.often_irregular("Bob")
        assert not diary.often_irregular("Ann", simulated=True)
        put(*sittings([1, 2]))
        assert not diary.often_irregular("Ann")


@pytest.mark.parametrize(
    ("most", "step", "points"), [(85, "reading", 85), (84, "day", 21), (20, "week", 4)]
)
def test_a_long_trend_is_drawn_whole_as_means(most, step, points):
    entries = [*sittings([0], 150), entry(21, 250, **MOVED), *sittings(range(1, 21))]
    found, drawn = trend(entries, most)
    assert (found, len(drawn)) == (step, points)
    assert drawn[0].sbp == (126 if step == "week" else 150)


def test_a_download_is_named_for_its_person_and_period():
    first, last = date(2025, 3, 5), date(2025, 3, 11)
    name = file_name('../Zoë "B"', first, last, ".pdf")
    assert name == "blood-pressure-Zoë-B-2025-03-05-to-2025-03-11.pdf"
    persian = parse_user("نیک\u200cبخت")
    assert file_name(persian, None, last, ".csv") == f"blood-pressure-{persian}-until-{last}.csv"
