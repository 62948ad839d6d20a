import json
from dataclasses import replace

import numpy as np
import pytest

import cuffware
from benchmarks.correction import errors_mmhg, rigs_in
from cuffware.cli import run
from cuffware.files.model_file import read_model
from cuffware.results import as_json, from_json
from cuffware.studies.offset import offsets
from cuffware.studies.pairs import Pair, Vitals
from cuffware.training.offsets import corrected_by_the_others, correction_for
from firmware.estimators.model import shipped_model
from firmware.mode import Mode
from tests.firmware.estimators.measured import at, swept


def pairs(errors_mmhg, times=1):
    return [
        Pair(Vitals(120, 80), Vitals(120 + error, 80), subject=f"s{number}")
        for number, error in enumerate(errors_mmhg)
    ] * times


def test_the_less_sure_an_offset_is_the_more_it_is_shrunk():
    one, scattered, three, many = (
        -correction_for(pairs(errors)).sbp for errors in ([10], [-8, 10, 28], [10] * 3, [10] * 30)
    )
    assert 0 < scattered < one < three < many <= 10
    assert correction_for(pairs([10], times=30)).sbp == -one


def test_nobody_is_corrected_by_their_own_readings():
    assert [each.error("sbp") for each in corrected_by_the_others(pairs([0, 0, 12]))][2] == 12


@pytest.mark.parametrize("people", [1, 3, 10])
def test_chance_seldom_passes_for_an_offset(people):
    draws = np.random.default_rng(1).normal(0, 5, (200, people))
    assert np.mean([offsets(pairs(each))[0].beyond_chance for each in draws]) <= 0.07


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three people, on a rig that reads 10 high and 8 low."""
    folder, rows = tmp_path_factory.mktemp("rig"), ["file,subject,sbp,dbp"]
    for number, pressures in enumerate([(110, 70), (145, 88), (160, 95)]):
        recording = replace(swept(at(*pressures), Mode.INFLATION)[0], ecg=None)
        cuffware.write_recording(recording, folder / f"{number}.csv")
        read = cuffware.analyze(recording)
        rows.append(f"{number}.csv,s{number},{read.sbp - 10},{read.dbp + 8}")
    (folder / "manifest.csv").write_text("\n".join(rows))
    assert run(["train", str(folder / "manifest.csv"), "-o", str(folder / "rig.json")]) == 0
    return folder


def test_three_people_give_an_offset_and_nothing_else(folder, tmp_path, capsys):
    model, shipped = read_model(folder / "rig.json"), shipped_model()
    assert model.deflation == shipped.deflation
    assert model.inflation.model_copy(update={"correction": None}) == shipped.inflation
    assert run(["train", str(folder / "manifest.csv"), "-o", f"{tmp_path}/m.json", "--json"]) == 0
    inflation, _ = json.loads(capsys.readouterr().out)["phases"]
    assert inflation["correction"] == pytest.approx({"sbp": -8.7, "dbp": 6.9}, abs=0.15)
    assert inflation["after"]["combined"]["sbp"]["mean_error"] == pytest.approx(2.2, abs=0.15)


def test_a_corrected_reading_says_so_and_keeps_its_verdict(folder):
    plain = cuffware.analyze(folder / "1.csv")
    fixed = cuffware.analyze(folder / "1.csv", model=folder / "rig.json")
    by = fixed.correction
    assert (fixed.sbp, fixed.dbp) == pytest.approx((plain.sbp + by.sbp, plain.dbp + by.dbp))
    assert (plain.correction, fixed.trusted, fixed.ratio2) == (None, plain.trusted, plain.ratio2)
    assert "corrected by" in fixed.notes[-1]
    other = cuffware.analyze(folder / "1.csv", model=folder / "rig.json", estimator="maa")
    assert other == cuffware.analyze(folder / "1.csv", estimator="maa")


def test_the_mark_crosses_a_serial_line_and_stays_in_the_diary(folder):
    taken = cuffware.measure(seed=1, model=folder / "rig.json", store=True)
    assert from_json(cuffware.Measurement, as_json(taken)).correction == taken.correction
    with cuffware.Diary() as diary:
        assert "corrected" in diary.entry(1).cautions


@pytest.mark.long
def test_three_people_halve_the_error_of_the_real_rig_with_a_large_offset(recordings):
    [result] = cuffware.validate(recordings / "manifest.csv", estimator="combined").results
    rigs = rigs_in(result.pairs)
    assert errors_mmhg(rigs["ramp-a"], 3)[1] < 0.55 * errors_mmhg(rigs["ramp-a"], 0)[1]
    assert all((errors_mmhg(each, 2) < errors_mmhg(each, 0) + 1.5).all() for each in rigs.values())
