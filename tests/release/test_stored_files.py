"""What a release wrote opens whole. `contents.json` has what the release itself found in it."""

import json
import shutil
import sys
from datetime import datetime

import pytest

import cuffware
from cuffware.appliance import pairings
from cuffware.bench.junit import as_junit
from cuffware.bench.limits import read_limits
from cuffware.bench.page import as_page
from cuffware.bluetooth.bonds import Bonds
from cuffware.bluetooth.outbox import Outbox
from cuffware.bluetooth.payloads import blood_pressure, cuff_pressure
from cuffware.diary.folder import data_folder
from cuffware.options import parse_rig
from cuffware.results import as_json, from_json
from firmware.link.messages import Identity
from hal.board import load_board
from hal.calibration import load_span
from tests.release.promises import RELEASES
from tests.release.using import interlock_on_disk, plain, run_line

since_0_2 = pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the folder is Linux's")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def held(release):
    return json.loads((release / "contents.json").read_text())


def includes(now, then):
    if isinstance(then, dict):
        return all(key in now and includes(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(includes, now, then))
    return now == then


def averages():
    """To a tenth, as 0.2.0 gave them. It gave 80.45 as 80.5, which then rounds the wrong way."""
    lines = run_line("history --averages --json")[1].splitlines()
    return [json.loads(line, parse_float=lambda text: round(float(text), 1)) for line in lines]


def assert_whole(recording, held):
    columns = recording.time_s, recording.cuff_mmhg, recording.ecg
    assert {len(column) for column in columns} == {held["samples"]}
    assert [column.sum() for column in columns] == pytest.approx(held["sums"], abs=1e-6)
    assert recording.metadata.items() >= held["metadata"].items()


@pytest.mark.parametrize("name", ["inflation.csv", "deflation.edf"])
def test_a_recording(release, held, name):
    assert_whole(cuffware.read_recording(release / name), held["recordings"][name])


def test_the_diary_which_also_takes_new_entries(release, held):
    shutil.copy(release / "diary.sqlite", data_folder())
    with cuffware.Diary() as diary:
        assert includes(plain(diary.entries()), held["entries"])
        assert_whole(diary.recording(1), held["recordings"]["deflation.edf"])
        assert diary.entry(diary.add(cuffware.measure(seed=1), "zoë")).user == "Zoë"


@since_0_2
def test_the_diary_counts_the_same_readings_in_its_averages(release, held):
    """One reading's only doubt is an irregular pulse. Another has that doubt among others."""
    shutil.copy(release / "diary.sqlite", data_folder())
    assert includes(averages(), held["averages"])


@since_0_2
@pytest.mark.parametrize("name", ["export.csv", "export.json"])
def test_an_export_restores_the_diary(release, held, name):
    assert run_line(f"history import '{release / name}'")[0] == 0
    with cuffware.Diary() as diary:
        entries = plain(diary.entries())
    anew = ("id", "source")  # An import numbers its entries, and is their source.
    kept = [{key: each[key] for key in each if key not in anew} for each in held["entries"]]
    assert includes(entries, kept)
    assert includes(averages(), held["averages"])


@since_0_2
def test_a_health_record_gets_each_observation_under_the_same_identifier(release, tmp_path):
    shutil.copy(release / "diary.sqlite", data_folder())
    assert run_line(f"history --export '{tmp_path}/export.fhir.json'")[0] == 0
    now, then = (
        {
            entry["fullUrl"]
            for entry in json.loads(path.read_bytes())["entry"]
            if entry["resource"]["resourceType"] == "Observation"
        }
        for path in (tmp_path / "export.fhir.json", release / "export.fhir.json")
    )
    assert now >= then > set()


def test_each_board_file(release, held):
    assert len(held["boards"]) >= 5
    for name, keys in held["boards"].items():
        path = release / f"boards/{name}.toml"
        assert includes(load_board(path).model_dump(mode="json"), keys)
        assert load_board(name).name == name
    assert cuffware.measure(board=path, simulate=True, seed=1).trusted


@pytest.mark.parametrize("name", ["inflation.csv", "deflation.edf"])
def test_a_model_answers_as_it_did(release, held, name):
    for estimator, answer in held["answers"][name].items():
        now = cuffware.analyze(release / name, estimator=estimator, model=release / "model.json")
        assert as_json(now.estimates[estimator]) == pytest.approx(answer, abs=0.11)


@on_linux
def test_a_calibration(release, tmp_path):
    (folder := tmp_path / "xdg-config/cuffware/calibration").mkdir(parents=True)
    shutil.copy(release / "calibration.json", folder / "pi-mcp3208.json")
    assert load_span(load_board("pi-mcp3208")) == 1.0234


def test_the_bluetooth_keys(release):
    stored = json.loads((release / "bluetooth.json").read_text())
    shutil.copy(release / "bluetooth.json", data_folder())
    bonds = Bonds(simulated=False)
    assert (str(bonds.address), bonds.identity_key.hex()) == (
        stored["address"],
        stored["identity_key"],
    )
    assert {name: keys.to_dict() for name, keys in bonds.all_keys.items()} == stored["clients"]
    assert len(bonds.link_keys()) == 1


@since_0_2
def test_a_reading_that_no_phone_has_had_yet(release, held):
    shutil.copy(release / "bluetooth-unsent.json", data_folder())
    outbox = Outbox(simulated=False, tell=pytest.fail)
    outbox.load()
    assert [each.hex() for each in outbox.waiting] == [held["payloads"]["blood_pressure"]]


@since_0_2
def test_a_results_json_gives_a_phone_the_same_bytes(release, held):
    then = held["payloads"]
    measurement = from_json(cuffware.Measurement, then["measurement"])
    assert includes(plain(measurement), then["measurement"])
    payload = blood_pressure(measurement, datetime.fromisoformat(then["taken_at"]))
    assert payload.hex() == then["blood_pressure"]
    assert cuff_pressure(120).hex() == then["cuff_pressure_at_120"]


@since_0_2
def test_paired_browsers_stay_paired_and_a_revoked_one_stays_out(release, held):
    shutil.copy(release / "pairings.sqlite", data_folder())
    then = held["pairings"]
    assert [list(browser[:3]) for browser in pairings.browsers()] == then["browsers"]
    assert list(map(pairings.is_paired, then["tokens"])) == [True, False, True]


@since_0_2
@on_linux
@pytest.mark.parametrize("name", ["valve-stuck-closed", "hose-kinked", "pump-stuck-on", "clear"])
def test_a_latched_trip_still_refuses_a_start(release, held, name, tmp_path):
    (folder := tmp_path / "xdg-state/cuffware").mkdir(parents=True)
    shutil.copy(release / f"interlock/{name}.json", folder / "interlock.json")
    then = held["interlocks"][name]
    with interlock_on_disk():
        now = cuffware.measure(board="pi-guarded", simulate=True, seed=1)
    latched = name != "clear"
    assert (now.trip, now.peak_mmhg < 15, now.sbp is None) == (then["trip"], latched, latched)
    if latched:  # Only the stored sentence says whether air is trapped.
        assert then["reason"] in now.reason


@since_0_2
def test_the_rig_file_that_doctor_saved(release, held):
    assert includes(dict(parse_rig(release / "rig.toml", seed=0)), held["rig"])


@since_0_2
def test_a_limits_file_chooses_the_same_checks_and_limits(release):
    report = json.loads((release / "bench-report.json").read_text())
    checks = read_limits(release / "limits.toml").checks_for(Identity(**report["device"]))
    then = report["limits"]["checks"]
    assert {name: tuple(check.limits) for name, check in checks.items()} == {
        name: (each["low"], each["high"]) for name, each in then.items()
    }


@since_0_2
@pytest.mark.parametrize("render", [as_junit, as_page])
def test_a_bench_report(release, render):
    report = json.loads((release / "bench-report.json").read_text())
    assert [each["name"].encode() in render(report) for each in report["checks"]] == [True] * 5


@since_0_2
def test_a_studys_csv_is_scored_again(release, held):
    [result] = cuffware.validate(release / "validated.csv").results
    assert [[pair.reference.sbp, pair.measured.sbp] for pair in result.pairs] == held["pairs"]
