"""`cuffware history`."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import matplotlib
import pytest
from fhir.resources.R4B.bundle import Bundle

import cuffware
from cuffware.cli import run
from cuffware.figures.fonts import fonts_for
from firmware.safety.trip import Trip
from tests.cuffware.readings import fault, reading, simulated, store


@pytest.fixture(autouse=True)
def diary(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store(reading(120, 80), "2025-03-01T07:30+01:00", "Ann")
    store(reading(140, 90), "2025-03-01T23:30-08:00", "Ann")
    store(reading(200, 120, trusted=False, flags=("motion",)), "2025-03-02T11:59+00:00", "Ann")
    store(simulated(), "2025-03-03T12:00+01:00", "Ann")
    store(fault(Trip.NO_RISE), "2025-03-04T08:00+01:00", "Ann")
    store(reading(100, 60), "2025-03-02T08:00+01:00", "Bob")


def history(capsys, *arguments):
    assert run(["history", *arguments]) == 0
    lines = capsys.readouterr().out.splitlines()
    return [json.loads(line) for line in lines] if "--json" in arguments else lines


def test_the_list_marks_what_is_simulated_untrusted_or_failed(capsys):
    marks = [re.findall(r"\[(.*)]", line) for line in history(capsys, "--user", "ann")[1:6]]
    assert marks == [[], [], ["not trusted, motion"], ["SIMULATED"], ["fault"]]


def test_days_are_those_of_the_local_clock_and_both_ends_count(capsys):
    chosen = history(capsys, "--since", "2025-03-02", "--until", "2025-03-03", "--json")
    assert [entry["id"] for entry in chosen] == [6, 3, 4]


def test_averages_keep_people_simulations_and_doubts_apart(capsys):
    found = {
        (each["user"], each["simulated"], each["period"]): (each["sbp"], each["untrusted_left_out"])
        for each in history(capsys, "--averages", "--json")
    }
    assert found == {
        ("Ann", False, "overall"): (130, 1),
        ("Ann", False, "morning"): (120, 1),
        ("Ann", False, "evening"): (140, 0),
        ("Ann", True, "overall"): (simulated().sbp, 0),
        ("Bob", False, "overall"): (100, 0),
        ("Bob", False, "morning"): (100, 0),
    }


def test_a_note_stays_text_and_an_entry_can_be_deleted(capsys):
    (line,) = history(capsys, "annotate", "6", "[bold]\x1b[2J'); DROP TABLE entries")
    assert line.endswith(r"[bold]\x1b[2J'); DROP TABLE entries")
    history(capsys, "delete", "6")
    assert history(capsys, "--user", "Bob", "--json") == []


def test_a_note_keeps_its_lines_and_its_joiners(capsys):
    first, second = history(capsys, "annotate", "6", "tea\nنیک\u200cبخت")
    assert second == " " * first.index("tea") + "نیک\u200cبخت"


def test_a_recording_reads_the_same_from_the_diary_and_from_a_file(capsys):
    (again,) = history(capsys, "analyze", "4", "--json")
    history(capsys, "save", "4", "four.csv")
    saved = cuffware.analyze("four.csv")
    assert again["sbp"] == saved.sbp == simulated().sbp
    assert again["simulated"] is saved.recording.simulated is True


def test_fibrillation_gets_a_marked_average_and_any_other_doubt_is_left_out(capsys):
    uneven = cuffware.measure(patient="atrial-fibrillation", mode="deflation", seed=1)
    assert len(uneven.doubts) == 1
    store(replace(uneven, doubts=("Reworded.",)), user="Cy")
    store(replace(uneven, sbp=200.0, doubt_codes=(*uneven.doubt_codes, "two-peaks")), user="Cy")
    overall, _ = history(capsys, "--user", "Cy", "--averages", "--json")
    assert (overall["sbp"], overall["irregular"], overall["untrusted_left_out"]) == (
        uneven.sbp,
        1,
        1,
    )
    *_, morning, story = history(capsys, "--user", "Cy")
    assert "1 with an irregular pulse" in morning
    assert "counts in the mean" in story


def test_a_mistyped_user_lists_the_known_ones(capsys):
    assert run(["history", "--user", "Anne"]) == 0
    assert capsys.readouterr().err.endswith("Its users are Ann, Bob.\n")
    assert history(capsys, "assign", "1", "Bobb") == [
        "Entry 1 has gone from Ann to Bobb.",
        "Bobb is new to the diary, which had Ann, Bob.",
    ]


def test_a_reading_typed_in_is_marked_and_has_only_what_was_typed(capsys):
    history(capsys, "add", "128/82", "--user", "bob", "--at", "3 Mar 2025 7:05 pm")
    entry = history(capsys, "--user", "Bob", "--json")[-1]
    assert entry["taken_at"].startswith("2025-03-03T19:05")
    assert [entry[key] for key in ("source", "sbp", "dbp", "map", "heart_rate")] == [
        *("manual", 128, 82, None, None)
    ]
    overall, *_ = history(capsys, "--user", "Bob", "--averages", "--json")
    assert (overall["sbp"], overall["heart_rate"]) == (114, 72)
    history(capsys, "--user", "Bob", "--export", "bob.fhir.json")
    *_, last = Bundle.model_validate_json(Path("bob.fhir.json").read_text()).entry
    assert [part.valueQuantity.value for part in last.resource.component] == [128, 82]
    assert last.resource.device.display == "another monitor"


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler's pdftotext")
def test_the_report_has_the_means_and_every_reading_on_private_pages(capsys):
    for minute in range(60):
        store(reading(140, 70), f"2025-03-05T20:{minute:02}+01:00", "Ann")
    store(reading(140, 70), "2025-03-06T20:00+01:00", "Ann", note=r"$\frac$ " + "Ж" * 992)
    history(capsys, "--user", "Ann", "--plot", "report.pdf")
    text = subprocess.check_output(["pdftotext", "-layout", "report.pdf", "-"], encoding="utf-8")
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "Morning, 04:00 to 11:59 120/80 72 1 1 too few" in lines
    assert "24 Feb 2025 130/85 72 2 120/80 140/90" in lines
    assert sum(line.startswith("Wed 5 Mar 2025") for line in lines) == 60
    assert (text.count("Ж"), text.count(r"$\frac$")) == (992, 1)
    _, *later = pages = text.split("\f")[:-1]
    assert len(later) > 1
    assert all("Remarks" in page for page in later)
    assert all("with SIMULATED entries" in page for page in pages)
    assert os.name != "posix" or Path("report.pdf").stat().st_mode & 0o077 == 0


def test_a_name_that_no_font_can_draw_is_warned_of(capsys, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    store(reading(), user="山田 Ω")
    assert run(["history", "--user", "山田 Ω", "--plot", "report.pdf"]) == 0
    assert capsys.readouterr().err.startswith("No installed font has 山 田,")


def test_a_letter_that_our_font_lacks_comes_from_an_installed_one(monkeypatch):
    other = str(Path(matplotlib.get_data_path(), "fonts/ttf/STIXGeneral.ttf"))
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: [other])
    fonts = fonts_for(["Ann \N{CIRCLED LATIN CAPITAL LETTER A}"])
    assert (fonts.families, fonts.warnings) == (("DejaVu Sans", "STIXGeneral"), ())


def test_the_figure_marks_simulated_entries(tmp_path, capsys):
    history(capsys, "--user", "Ann", "--plot", "trend.svg")
    assert "SIMULATED: 1 of 4" in (tmp_path / "trend.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--since 01/02/2025", "Write it as"),
        ("--since 2025-03-02 --until 2025-03-01", "Swap"),
        ("--export all.csv", "Choose with --user: Ann, Bob"),
        ("--user Ann --export ann.xml", ".fhir.json"),
        ("--user Cy --plot cy.png", "no readings"),
        ("add 80/120", "not above"),
        ("add 1200/80", "from 40 to 300"),
        ("add 120/80 --pulse nine", "cannot be the pulse"),
        ("add 120", "Write it as 120/80"),
        ("add 128 82", "Write it as 128/82."),
        ("add 128-82", "Write it as 128/82."),
        ("add 128 82 66", "Write it as 128/82 --pulse 66."),
        ("add 128/82 66", "Write it as 128/82 --pulse 66."),
        ("add 128/82/66", "Write it as 128/82 --pulse 66."),
        ("add 128/82 Ann", "'82 Ann' cannot be the diastolic"),
        ("add 128/8 2.5", "cannot be the diastolic"),
        ("add 120/80 --at 03/02/2025", "--dates day-first"),
        ("add 120/80 --at 2099-01-01", "in the future"),
        ("--user Bob add 120/80", "after 'history add'"),
        ("--user Bob delete 1", "goes by ID"),
        (f"delete {10**30}", "no entry"),
        ("save 1 one.csv", "without a recording"),
        (f"annotate 1 {'x' * 1001}", "Cut it"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_costs_one_line(capsys, arguments, words):
    assert run(["history", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def damage(statement):
    with cuffware.Diary() as diary, closing(sqlite3.connect(diary.path)) as database, database:
        database.execute(statement)


@pytest.mark.parametrize(
    "change",
    [
        "taken_at = 'yesterday'",
        "taken_at = '2025-03-01T07:30'",
        "taken_at = '0001-01-01T00:00+14:00'",
        "flags = '[motion'",
        "flags = '[1]'",
        "versions = 'null'",
        "sbp = 'high'",
        "sbp = 9e999",
        "dbp = NULL",
        "trusted = 'no'",
        "user = x'00ff'",
        "note = x'00'",
    ],
)
def test_a_damaged_entry_is_named_and_the_rest_go_on(change, capsys):
    damage(f"UPDATE entries SET {change} WHERE id = 2")
    assert run(["history", "--json"]) == 2
    printed = capsys.readouterr()
    assert sorted(json.loads(line)["id"] for line in printed.out.splitlines()) == [1, 3, 4, 5, 6]
    assert printed.err.startswith("Entry 2 is damaged")
    run(["history", "--user", "ann", "--export", "ann.json"])

    assert len(json.loads(Path("ann.json").read_text())["entries"]) == 4
    history(capsys, "delete", "2")
    assert len(history(capsys, "--json")) == 5


def test_a_stray_byte_in_a_note_costs_no_entry(capsys):
    damage("UPDATE entries SET note = CAST(x'41ff' AS TEXT) WHERE id = 1")
    assert history(capsys, "--json")[0]["note"] == "A\ufffd"


@pytest.mark.parametrize("change", ["metadata = '{'", "metadata = '7'", "samples = 'text'"])
def test_a_damaged_recording_costs_one_line(change, capsys):
    damage(f"UPDATE recordings SET {change}")
    assert run(["history", "analyze", "4"]) == 2
    assert "recording is damaged" in capsys.readouterr().err
