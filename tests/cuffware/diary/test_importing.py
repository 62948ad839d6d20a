"""`cuffware history import`. The layouts are the apps' own, and the readings are made up."""

import csv
import json
import shutil
import time
from dataclasses import replace
from datetime import date, datetime
from datetime import time as clock
from itertools import product
from operator import attrgetter
from pathlib import Path
from uuid import uuid4

import pytest

from cuffware import Diary
from cuffware.cli import run
from cuffware.diary.export import write_entries
from firmware.safety.trip import Trip
from tests.cuffware.diary.imports import take_in
from tests.cuffware.readings import fault, reading, store
from tests.release.promises import RELEASES

pytestmark = pytest.mark.usefixtures("in_berlin")

PLAIN = "date,systolic,diastolic,pulse\n"
LAYOUTS = {
    "Omron": "Date,Time,Systolic (mmHg),Diastolic (mmHg),Pulse (bpm),Symptoms,TruRead,Notes\n"
    "Feb 14 2025,19:05,131,84,66,-,-,tea\n\nDate,Total steps,Distance\nFeb 14 2025,200,100\n",
    "Omron Connect": '"Measurement Date","Timezone","SYS(mmHg)","DIA(mmHg)","Pulse(bpm)",'
    '"Irregular heartbeat detected","Memo"\n"2025/02/14 19:05","Europe/Berlin",131,84,66,"","tea"',
    "Withings": 'Date,"Heart rate",Systolic,Diastolic,Comments\n"2025-02-15 08:00:00",58,,,\n'
    '"2025-02-14 19:05:00",66,131,84,tea\n',
    "derdilla": "timestampUnixMs, systolic, diastolic, pulse, notes, needlePin\n"
    '1739556300000, 131, 84, 66, "tea", null\n1739556400000,null,null,null,walk,null',
    "Medisana": 'Datum;Systole;Diastole;Puls;Notiz\n"14.02.2025 - 19:05";"131 mmHg";"84 mmHg";'
    '"66 bpm";tea\n',
    "derived columns": "Date,Pulse Pressure,Mean Arterial Pressure,Systolic,Diastolic,Pulse,Note\n"
    "02/14/25 7:05PM,47,100,131,84,66,tea\n",
    "by hand": "My diary\n\nDate\tTime\tBP\tHR\tRemarks\n14 Feb 2025\t7.05 pm\t131/84\t66\ttea\n"
    "Average\t\t131/84\t66\n",
    "kPa": "Date;Heure;Systolique (kPa);Diastolique (kPa);Pouls;Note\n"
    "14/02/2025;19h05;17,47;11,2;66,0;tea\n",
}


@pytest.mark.parametrize("app", LAYOUTS)
def test_each_layout_gives_the_same_reading_once(app):
    [entry] = take_in(LAYOUTS[app])
    assert (entry.sbp, entry.dbp, entry.heart_rate, entry.note) == (131, 84, 66, "tea")
    assert (entry.taken_at.isoformat(), entry.user) == ("2025-02-14T19:05:00+01:00", "Ann")
    assert entry.cautions == ["imported"]
    assert take_in(LAYOUTS[app]) == take_in(LAYOUTS["Withings"]) == [entry]


@pytest.mark.parametrize(
    ("header", "note", "encoding", "options"),
    [
        ("Datum,Sys,Dia,Notiz", "müde", "cp1252", ()),
        ("Datum,Sys,Dia,Notiz", "müde", "utf-16", ()),
        ("Дата,Систолическое,Диастолическое,Заметка", "чай", "cp1251", ()),
        ("測定日,最高血圧(mmHg),最低血圧(mmHg),メモ", "お茶", "cp932", ()),
        ("日期,收缩压,舒张压,备注", "喝茶", "gbk", ()),
        ("Date,Sys,Dia,Note", "łóżko", "cp1250", ("--encoding", "cp1250")),
    ],
)
def test_encodings(header, note, encoding, options):
    [entry] = take_in(f"{header}\r\n2025-02-14,131,84,{note}\r\n", *options, encoding=encoding)
    assert (entry.sbp, entry.dbp, entry.note) == (131, 84, note)


def test_a_workbook():
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Date", "Time", "Sys", "Dia"])
    book.active.append([date(2025, 2, 3), clock(19, 5), 131, 84])
    book.save("file")
    [entry] = take_in(None)
    assert (entry.taken_at.replace(tzinfo=None), entry.sbp) == (datetime(2025, 2, 3, 19, 5), 131)


def test_the_monitors_own_marks_are_kept():
    rows = ("Not detected,0", "Detected,", "1,Detected")
    table = "".join(f"2025-02-1{day},131,84,{row}\n" for day, row in enumerate(rows))
    entries = take_in(f"Date,Sys,Dia,Irregular heartbeat detected,Body Movement\n{table}")
    assert [(entry.trusted, entry.only_irregular) for entry in entries] == [
        *((True, False), (False, True), (False, False))
    ]


def test_a_longer_export_adds_only_what_is_new_wherever_the_rest_has_gone():
    store(reading(130.6, 84.2), "2025-02-14T19:05:41+01:00", "Ann")  # and sent to the app
    first = PLAIN + "2025-02-14 19:05,131,84,72\n" + "2025-02-15,120,80,60\n" * 2
    assert len(take_in(first)) == 3
    assert run(["history", "assign", "3", "Bob"]) == 0
    assert len(take_in(first + "2025-02-16,120,80,60\n")) == 4


def test_another_zone_on_this_machine_adds_nothing_twice(monkeypatch):
    before = take_in(LAYOUTS["derdilla"])
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    time.tzset()
    assert take_in(LAYOUTS["derdilla"]) == take_in(LAYOUTS["Withings"]) == before


def test_two_people_in_one_file_are_never_mixed(capsys):
    table = "User,Date,Sys,Dia\n1,2025-02-14,131,84\n2,2025-02-14,100,60\n"
    assert not take_in(table, status=2)
    assert "'1', '2'. Choose one of them with --only" in capsys.readouterr().err
    assert [entry.sbp for entry in take_in(table, "--user", "Ann", "--only", "2")] == [100]


def test_a_terminal_is_asked_which_day_is_meant(monkeypatch, capsys):
    answers = iter(("maybe", "2"))
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("typer.prompt", lambda _: next(answers))
    [entry] = take_in(PLAIN + "03/02/2025 07:05,131,84,66\n")
    assert entry.taken_at.date() == date(2025, 3, 2)
    assert "2  2 March 2025" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("03/02/2025,131,84,66", "Line 3 has '03/02/2025', which is ambiguous"),
        ("someday,131,84,66", "Line 3: 'someday' is not a date"),
        ("2025-02-15,84,131,66", "Line 3: Systolic 84 is not above"),
        ("2025-02-15,131,8", "Line 3: '8' cannot be the diastolic"),
        ("2025-02-15,131,,66", "Line 3: The diastolic is missing"),
        ("2025-02-15,131,5,84,0,66", "Line 3: It has 6 cells"),
        ('2025-02-15,131,84,"66\n2025-02-16,131,84,66', "Line 3: It has a quotation mark"),
    ],
)
def test_one_bad_row_imports_nothing(row, words, capsys):
    assert not take_in(f"{PLAIN}2025-02-14,131,84,66\n{row}", status=2)
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("time_s,cuff_mmhg\n0,1\n", "No row names the columns"),
        (PLAIN, "no blood pressures"),
        ("Date,Sys AM,Dia AM,Sys PM,Dia PM\n2025-02-14,131,84,120,80", "a row of its own"),
        ('{"resourceType": "Bundle", "entry": [7]}', "not a sound FHIR Bundle"),
        ('{"days": [{"sbp": 120, "simulated": true}]}', "not a whole export"),
        ('{"readings": [{"sys": 120', "not whole"),
        ('{"a":' * 5000, "not whole"),
        ("<?xml version='1.0'?><ubpm/>", "not Apple Health's"),
        ("SQLite format 3", "a database"),
        ("%PDF-1.4", "a document"),
        ('{"cuffware_format": 4, "entries": []}', "Upgrade"),
        ('{"cuffware_format": 2, "entries": [{"taken_at": "2025-02-14"}]}', "Entry 1: Its uuid"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_no_diary_is_refused(content, words, capsys):
    assert not take_in(content, status=2)
    assert words in capsys.readouterr().err


def as_format_1(path):
    if path.suffix == ".json":
        entries = json.loads(path.read_text())["entries"]
        old = [dict(list(entry.items())[:19]) for entry in entries]
        path.write_text(json.dumps({"cuffware_format": 1, "entries": old}))
        return
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header[:20], *([*row[:19], 1] for row in rows)])


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_our_own_export_comes_back_whole_and_once(name, version):
    with Diary(shutil.copy(RELEASES[0] / "diary.sqlite", "other.sqlite")) as diary:
        diary.add(fault(Trip.LOSS))
        if version == 2:
            diary.add(reading(trusted=False, doubts=("Two humps: so.", "Few beats: so.")))
        diary.annotate(4, 'a, "b"\n-c')
        entries = diary.entries()
    write_entries(entries, name)
    if version == 1:
        as_format_1(Path(name))
    for _ in "12":
        assert run(["history", "import", name]) == 0
    with Diary() as diary:
        assert diary.entries() == [replace(entry, source="import") for entry in entries]


NOTES = ("=1+1", "a;@b\n\nc", "# 1", "null", "נפלתי", "نیک\u200cبخت", 'SIMULATED, "so"', "")


@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.fhir.json"])
def test_whatever_is_exported_is_imported_with_its_marks_and_its_date(name):
    uneven = {"trusted": False, "flags": ("irregular-pulse",), "doubt_codes": ("irregular-pulse",)}
    two_doubts = uneven | {"doubt_codes": ("irregular-pulse", "two-peaks")}
    kinds = ({}, uneven, two_doubts, {"simulated": True})
    times = ("1970-01-01T00:02+01:00", "2025-03-01T07:30+00:00", "2087-03-01T07:30-08:00")
    with Diary("other.sqlite") as diary:
        for number, (kind, when) in enumerate(product(kinds, times)):
            diary.add(reading(120.0 + number, **kind), "نیک\u200cبخت", datetime.fromisoformat(when))
            diary.annotate(number + 1, NOTES[number % len(NOTES)])
        unset = replace(diary.entry(2), sbp=140.0, uuid=str(uuid4()), clock_unset=True)
        diary.merge([(unset, None)])
        entries = diary.entries()
    write_entries(entries, name)

    def gist(entries):
        kept = ("user", "sbp", "map", "heart_rate", "note", "simulated", "trusted", "doubt_codes")
        return {
            each.uuid: (each.clock_unset or each.taken_at.isoformat(), attrgetter(*kept)(each))
            for each in entries
        }

    for _ in "12":
        assert run(["history", "import", name]) == 0
    with Diary() as diary:
        assert (len(diary.entries()), gist(diary.entries())) == (13, gist(entries))


def test_a_released_fhir_export_passes_for_no_better_than_it_was():
    assert run(["history", "import", str(RELEASES[1] / "export.fhir.json")]) == 0
    held = json.loads((RELEASES[1] / "contents.json").read_text())["entries"]
    read = {(e["sbp"], e["simulated"], e["note"]): e["trusted"] for e in held if e["sbp"]}
    with Diary() as diary:
        found = {(e.sbp, e.simulated, e.note): e.trusted for e in diary.entries()}
    assert {key[:2] for key in found} == {key[:2] for key in read}
    assert {key for key in found if found[key]} == {k for k in read if read[k] and not k[1]}
