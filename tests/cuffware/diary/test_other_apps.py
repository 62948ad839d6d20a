"""Other apps' files come in right, or are refused with the option that settles them."""

import json
import shlex
import shutil
import tracemalloc
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from cuffware.diary.dates import parse_zone
from cuffware.diary.importing import apple_health
from cuffware.diary.importing.vocabulary import ColumnRole, yes_or_no
from tests.cuffware.diary.imports import in_brief, take_in

pytestmark = pytest.mark.usefixtures("in_berlin")

DAY, AT = "2025-03-14", "2025-03-14 07:15"
ONE = "03-14 07:15+01 131/84 0"
NOON = "03-14 12:00+01 131/84"


def imported(content, options="", status=0):
    return in_brief(
        take_in(content, *shlex.split(options) or ["--dates", "day-first"], status=status)
    )


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("omron-ja.csv", "", "07:15+09 131/84 66|21:40+09 142/91 72 motion|08:05+09 125/79 61 irr"),
        ("samsung.csv", "", "03-14 07:15+09 131/84 66|03-15 21:40+09 142|05-02 08:05+09 125"),
        ("two-people.csv", "", "ann@example.org 03-14 07:15+00|bob@example.org 03-15|ann@"),
        ("year-2087.csv", "", "03-14 07:15+01 131/84 66"),
        ("omblepy.csv", "", "131/84 66|142/91 72 motion|125/79 61 irregular"),
        ("myheart.csv", "", "131/84 66|142/91 72 nach Kaffee|125/79 61"),
        ("health-auto-export.csv", "", "12:00+01 131/84 66|12:00+01 142/91 72"),
        ("google-fit.csv", "", "12:00+01 131/84 66|12:00+01 142/91 72"),
        ("medisana-no-last-quote.csv", "", "131/84 66|142/91 72|05-02 08:05+02 125/79 61"),
        ("medilog.csv", "", "131/84 66 after a short walk|142/91 72|125/79 61 fine"),
        ("half-a-reading.csv", "--skip-bad-rows", "131/84 66|142/91 72|125/79 61"),
        ("kpa-no-unit.csv", "--unit kpa", "131/84 66|142/91 72|125/79 61"),
        ("omblepy-ubpm.json", "", "03-14 07:15+01 131/84 66"),
        ("apple-export.xml", "", "03-14 07:15+00 131/84"),
    ],
)
def test_the_files_that_a_release_misread(cases, name, options, expected):
    shutil.copy(cases / name, "file")
    for found, wanted in zip(imported(None, options), expected.split("|"), strict=True):
        assert wanted in found


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        # Of several dates, the time of measuring.
        ("Synced,Created,Date,Sys,Dia", f"2025-06-01 9:00,2025-06-02 9:00,{AT},131,84", ONE),
        ("Übertragungsdatum,Messdatum,Messzeit,Sys,Dia", "1.6.2025,14.3.2025,7:15,131,84", ONE),
        ("Date,Taken,Sys,Dia", f"2025-06-01 09:00,{AT},131,84", ONE),
        ("endDate,startDate,Sys,Dia", f"2025-03-14 07:17,{AT},131,84", ONE),
        ("created_at,sys,dia", f"{AT},131,84", ONE),
        ("Date of birth,Day,Date,Time,Sys,Dia", f"1950-01-20,Fri,{DAY},07:15,131,84", ONE),
        ("Date (UTC),Date (local),Sys,Dia", f"2025-03-14 06:15,{AT},131,84", ONE),
        ("Time (UTC),Sys,Dia", "2025-03-14 06:15,131,84", ONE),
        ("Date,Time of day,Sys,Dia", f"{DAY},evening,131,84", "03-14 20:00+01 131/84 0"),
        ("Date,Timestamp,Sys,Dia", f"{DAY},1741932900,131,84", ONE),
        ("Timestamp,Date,Sys,Dia", "1741904100,03/14/25 7:15,131,84", "03-14 07:15+09 131/84 0"),
        ("Date,UTC offset,Sys,Dia", f"{AT},-05:00,131,84", "03-14 07:15-05 131/84 0"),
        (
            "start_time,update_time,time_offset,systolic,diastolic",
            "2025-03-14 12:15:00.000,2025-06-01 03:00:00.000,UTC-0500,131,84",
            "03-14 07:15-05 131/84 0",
        ),
        # The reading itself, and not what is derived from it.
        ("Date,Min HR,Resting HR,Sys,Dia", f"{DAY} 00:00:00 +0100,48,55,131,84", f"{NOON} 0"),
        ("Date,Time,Sys,Dia,Puls/min", f"{DAY},00:00,131,84,66", f"{NOON} 66"),
        ("Date,Sys avg,Sys,Target sys,Dia avg,Dia", f"{AT},140,131,120,90,84", ONE),
        ("Date,Sys (kPa),Dia (kPa),Sys (mmHg),Dia (mmHg)", f"{AT},17,11,131,84", ONE),
        ("Date,Systolic (max),Diastolic (min)", f"{AT},131,84", ONE),
        ("Date,Sys,Dia,Unit", f"{AT},17.47,11.2,kPa", ONE),
        ("Date,Sys,Dia,PAD", f"{AT},131,84,0", ONE),
        (
            "Datum,Maximaler Systolischer,Mittlerer Systolischer,Mittlerer Diastolischer,"
            "Bewegungsminuten,Minimale Herzfrequenz",
            f"{DAY},140,131,84,35,48",
            f"{NOON} 0",
        ),
        ("Date,Sys,Dia", f"{DAY} 12:00:00 AM,131,84", f"{NOON} 0"),
        ("Date,Sys,Dia,Status", f"{AT},131,84,Irregular heartbeat", f"{ONE} irregular-pulse"),
        ("Date,Sys,Dia,Status", f"{AT},131,84,Body movement", f"{ONE} motion"),
        # Notes, however they are quoted.
        ("Date,Sys,Dia,Note", f"{AT},131,84,tea, then 2 buns", f"{ONE} tea, then 2 buns"),
        ("Date;Note;Sys;Dia", f"{AT};tea;cake;131;84", f"{ONE} tea cake"),
        ("Date;Sys;Dia;Note", f"{AT};131;84;2;buns", f"{ONE} 2 buns"),
        ("Date,Sys,Dia,Note", f'{AT},131,84,"felt "odd" today"\n', f'{ONE} felt odd" today"'),
        ("Date,Sys,Dia,Descripción", f'{AT},131,84,"té\r\n', f"{ONE} té"),
        ("Note,Date,Sys,Dia", f"#2 of 3,{AT},131,84", f"{ONE} #2 of 3"),
        ("Name,Date,Sys,Dia", f"Max,{AT},131,84", f"Max {ONE}"),
        ("Name,Ann\nBorn,1950-01-20\nDate,Sys,Dia", f"{AT},131,84", ONE),
    ],
    ids=lambda text: text[:40],
)
def test_a_row_comes_in_right(header, row, expected):
    assert imported(f"{header}\n{row}") == [expected]


@pytest.mark.parametrize(
    ("content", "words", "options", "expected"),
    [
        (f"Date A,Date B,Sys,Dia\n2025-06-01,{AT},131,84", "Both", "--column date=2", ONE),
        (f"Upload date,Sys,Dia\n{AT},131,84", "time of measuring", "--column date=upload", ONE),
        (f"Date,Kello,Sys,Dia\n{DAY},07:15,131,84", "may be the time", "--column time=kello", ONE),
        (
            f"Date,Slept,Sys,Dia\n{DAY},07:15,131,84",
            "--column time=",
            "--column time=",
            f"{NOON} 0",
        ),
        (f"Unix,Date,Sys,Dia\n1748768400,{AT},131,84", "disagree", "--column date=Date", ONE),
        (f"Date,Zone offset,Sys,Dia\n{AT},Mars,131,84", "no time zone", "--column zone=", ONE),
        (f"Date,BP\n{AT},13.1/8.4", "looks like kPa", "--unit cmHg", ONE),
        (f"Date,Sys,Dia,IHB\n{AT},131,84,hapana", "yes or no", "--means Hapana=no", ONE),
        (f"Date,Sys,Dia,Mov\n{AT},131,84,2", "yes or no", "--means 2=yes", f"{ONE} motion"),
        (f"Date,Sys,Dia,HR,Pulse\n{AT},131,84,70,66", "the pulse", "--column pulse=", ONE),
        (
            f"Pvm,Ylä,Ala\n{AT},131,84",
            "1 'Pvm', 2 'Ylä', 3 'Ala'",
            "--column date=pvm --column systolic=Ylä --column diastolic=3",
            ONE,
        ),
        (
            "2025;3;14;7:15;131/84",
            "No row names",
            "--column date=1 --column date=2 --column date=3 --column time=4 --column pressure=5",
            ONE,
        ),
        (f'Date,Sys,Dia\n{DAY},120,"80\n{AT},131,84', "quotation mark", "--skip-bad-rows", ONE),
        (f"Date,Sys,Dia\n,120,80\n{AT},131,84", "date is missing", "--skip-bad-rows", ONE),
        (
            f"Ann\nDate,Sys,Dia\n{AT},131,84\nBob\nDate,Sys,Dia\n{AT},100,60",
            "may be different people's",
            "--user ann",
            f"ann {ONE}",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_what_cannot_be_told_is_asked_and_can_be_answered(
    content, words, options, expected, capsys
):
    assert imported(content, status=2) == []
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert imported(content, options) == [expected]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--column top=Sys", "The roles are date,"),
        ("--column note=Memo", "no column 'Memo'"),
        ("--column pulse=9", "no column '9'"),
        ("--column systolic=", "for systolic"),
        ("--means maybe", "WORD=yes"),
        ("--unit psi", "Give mmHg"),
    ],
)
def test_a_wrong_answer_costs_one_line(options, words, capsys):
    assert imported(f"Date,Sys,Dia\n{AT},131,84", options, status=2) == []
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("meaning", "cells"),
    [
        (
            True,
            "1|1.0|TRUE|Detected|Irregular heartbeat detected|IHB|x|Sí|Erkannt|検出|あり|是|감지됨",
        ),
        (
            False,
            "0|0.0|No|Not detected|Regular|Nicht erkannt|Non détecté|未検出|検出なし|未检测到|없음",
        ),
        (
            None,
            "2|-1|maybe|unknown|zilch detected|Nedetekováno|irregular excluded|不規則かも|không",
        ),
    ],
    ids=("yes", "no", "neither"),
)
def test_a_word_that_is_not_known_is_never_a_yes(meaning, cells):
    found = {cell: yes_or_no(cell, "IHB", ColumnRole.IRREGULAR) for cell in cells.split("|")}
    assert found == dict.fromkeys(found, meaning)


@pytest.mark.parametrize(
    "text", ["Asia/Tokyo", "JST", "UTC+0900", "GMT+9", "(UTC+09:00) Osaka", "9", "+540", "32400000"]
)
def test_a_zone_in_many_hands(text):
    assert parse_zone(text).utcoffset(datetime(2025, 3, 14)) == timedelta(hours=9)


READING = {"date": AT, "pressure": {"sys": 131, "dia": 84}}


@pytest.mark.parametrize(
    ("content", "people"),
    [
        (f"Profile ID,Date,Sys,Dia\n1,{AT},131,84\n2,{AT},131,84", ["1", "2"]),
        (f"First name,Surname,Date,BP\nJo,A,{AT},131/84\nJo,B,{AT},131/84", ["Jo A", "Jo B"]),
        (f"Konto,Date,BP\na@b.org,{AT},131/84\nc@d.org,{AT},131/84", ["a@b.org", "c@d.org"]),
        (f"User 1\nDate,BP\n{AT},131/84\nUser 2\n{AT},131/84", ["User 1", "User 2"]),
        (json.dumps({"U1": [READING], "U2": [READING]}), ["U1", "U2"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_two_people_are_never_merged(content, people):
    assert imported(content, "--user Ann", status=2) == []
    assert imported(content) == [f"{name} {ONE}" for name in people]


def test_lists_and_sheets_that_may_be_two_peoples_are_taken_one_at_a_time():
    from openpyxl import Workbook

    document = json.dumps([{"name": name, "readings": [READING]} for name in ("Al", "Bo")])
    assert imported(document, "--only Bo", status=2) == []
    assert imported(document, "--user Bo") == [f"Bo {ONE}"]
    book = Workbook()
    for month in (3, 4):
        sheet = book.create_sheet(f"Month {month}")
        for row in (["Date", "BP"], [datetime(2025, month, 14, 7, 15), "131/84"]):
            sheet.append(row)
    book.save("file")
    assert len(imported(None, status=2)) == 1
    assert len(imported(None, "--column user=")) == 3


def test_the_account_names_every_column_and_row_and_a_dry_run_stores_nothing(capsys):
    tomorrow = datetime.now() + timedelta(hours=20)
    content = (
        f"Date,Sys,Dia,Mood,Arm\n{AT},131,84,calm\n{tomorrow:%F %R},120,80\n"
        f"1970-01-01 00:05,120,80\n{DAY},,,low\n{DAY},80,120\nAverage,131,84\nDate,Steps\n{DAY},200"
    )
    assert imported(content, "--dry-run --skip-bad-rows") == []
    said = " ".join(capsys.readouterr().out.split())
    for words in (
        "date: 'Date' systolic: 'Sys' diastolic: 'Dia' Ignored",
        "'Mood', which has 'calm', 'low' 'Arm': empty",
        f"Line 3 ({tomorrow:%F}): dated in the future",
        "Line 4 (1970-01-01): not dated, or by a clock that was never set",
        *("Line 5: no pressure", "Line 6: Systolic 80 is not above", "Line 7: a total"),
        *("Line 9: not in a table of pressures", "Would add 1."),
    ):
        assert words in said
    assert imported(content, "--skip-bad-rows") == [ONE]


def record(kind, value, when="07:15", source="Cuff"):
    unit = "count/min" if kind == "HeartRate" else "mmHg"
    return (
        f'<Record type="HKQuantityTypeIdentifier{kind}" sourceName="{source}" unit="{unit}" '
        f'creationDate="2025-06-01 09:00:00 +0900" startDate="{DAY} {when}:00 +0900" '
        f'value="{value}"><MetadataEntry key="HKWasUserEntered" value="1"/></Record>\n'
    )


def pressure(sbp, dbp, *where):
    return record("BloodPressureSystolic", sbp, *where) + record(
        "BloodPressureDiastolic", dbp, *where
    )


def health(body, dtd="<!ELEMENT HealthData (Record*)>\n<!ATTLIST faulty"):
    return (
        f'<?xml version="1.0"?>\n<!DOCTYPE HealthData [\n{dtd}\n]>\n<HealthData>{body}</HealthData>'
    )


def test_apple_health_zipped_gives_each_pressure_once_with_its_own_pulse():
    first, second = pressure(131, 84), pressure(142, 91, "21:40")
    body = record("HeartRate", 66) + record("HeartRate", 99, "07:15", "Watch") + first
    body += pressure(131, 84, "07:15", "Another app") + pressure(125, 79, "22:00")
    body += f"<Correlation>{first}</Correlation><Correlation>{second}</Correlation>"
    with zipfile.ZipFile("file", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("apple_health_export/export_cda.xml", "<ClinicalDocument/>")
        archive.writestr("apple_health_export/导出.xml", health(body))
    assert imported(None) == [
        *("03-14 07:15+09 131/84 66", "03-14 21:40+09 142/91 0", "03-14 22:00+09 125/79 0")
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (health(pressure("&a;", 84), '<!ENTITY a "131">'), "undefined entity"),
        (health(pressure(131, 84) + "&a;", '<!ENTITY a SYSTEM "file">'), "undefined entity"),
        (health(pressure(131, 84))[:-5], "cut short"),
        (health(record("BloodPressureSystolic", 131)), "diastolic is missing"),
        (health(record("HeartRate", "9" * 3_000_000)), "not as Apple Health writes it"),
        (health(record("HeartRate", 66)), "no blood pressures"),
    ],
    ids=lambda text: text[:20],
)
def test_apple_health_that_is_unsound_is_refused(content, words, capsys):
    assert imported(content, status=2) == []
    assert words in capsys.readouterr().err


@pytest.mark.long
def test_apple_health_keeps_nothing_of_its_other_records():
    def peak_bytes(count):
        others = "".join(record("HeartRate", 70, source=number) for number in range(count))
        Path("file").write_text(health(others + pressure(131, 84)))
        with Path("file").open("rb") as file:
            tracemalloc.start()
            assert len(list(apple_health.rows(file))) == 2
            _, peak = tracemalloc.get_traced_memory()
            tracemalloc.stop()
        return peak

    assert peak_bytes(8000) < peak_bytes(2000) + 50_000


def test_another_archive_or_a_cut_one_is_refused_as_that(capsys):
    with zipfile.ZipFile("file", "w") as archive:
        archive.writestr("bp.csv", f"Date,BP\n{AT},131/84")
    assert imported(None, status=2) == []
    Path("file").write_bytes(Path("file").read_bytes()[:-30])
    assert imported(None, status=2) == []
    first, second = capsys.readouterr().err.splitlines()
    assert "Unpack it" in first
    assert "cut short" in second
