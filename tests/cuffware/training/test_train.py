import json
from dataclasses import replace

import numpy as np
import pytest

import cuffware
from cuffware.cli import run
from cuffware.files.model_file import read_model
from firmware.estimators.model import shipped_model
from firmware.mode import Mode
from tests.firmware.estimators.measured import at, swept

PRESSURES = [(90, 55), (110, 70), (120, 80), (145, 88), (160, 95), (200, 120)]
RIG_OFFSET_MMHG = np.array([7, -11])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rig")
    for number, pressures in enumerate(PRESSURES * 2):
        recording = replace(swept(at(*pressures), Mode.INFLATION)[0], ecg=None)
        cuffware.write_recording(recording, folder / f"{number}.csv")
    return folder


def manifest(folder, references, subjects=6):
    rows = (f"{n}.csv,s{n % subjects},{sbp},{dbp}\n" for n, (sbp, dbp) in enumerate(references))
    path = folder / "manifest.csv"
    path.write_text("file,subject,sbp,dbp\n" + "".join(rows) + "gone.csv,s0,120,80\n")
    return path


@pytest.fixture(scope="module")
def trained(folder):
    references = np.array(PRESSURES * 2) + RIG_OFFSET_MMHG
    return cuffware.train(manifest(folder, references), folder / "rig.json"), folder / "rig.json"


def test_it_learns_a_rigs_offset_and_shows_that_on_unseen_subjects(trained):
    training, path = trained
    inflation, deflation = training.phases
    assert (inflation.fitted, inflation.subjects, deflation.fitted) == (True, 6, False)
    for name in ("combined", "maa", "neural"):
        before, after = inflation.before[name].dbp, inflation.after[name].dbp
        assert after.mean_absolute_error < 0.6 * before.mean_absolute_error
    assert [row.file for row in training.skipped] == ["gone.csv"]
    assert read_model(path) == training.model
    assert training.model.deflation == shipped_model().deflation


def test_measure_analyze_and_a_board_all_take_the_model(trained, tmp_path, capsys):
    _, path = trained
    steady = cuffware.measure(patient=at(120, 80), seed=1, model=path)  # as it was fitted to
    assert (steady.sbp - 120, steady.dbp - 80) == pytest.approx(RIG_OFFSET_MMHG, abs=3)
    fitted = cuffware.measure(patient="120/80", seed=1, model=path)
    assert (fitted.refusals, fitted.trusted) == ({}, True)
    assert cuffware.analyze(fitted.recording, model=path).dbp == fitted.dbp

    board = path.with_name("board.toml")
    board.write_text(
        'format = 1\nname = "mine"\nbackend = "sim"\nmodel = "rig.json"\n'
        "[pneumatics]\nmin_pump_duty = 0.2\n"
    )
    for option in (["--board", str(board)], ["--model", str(path)]):
        assert run(["measure", "--seed", "1", "--json", *option]) == 0
        assert json.loads(capsys.readouterr().out)["dbp"] == fitted.dbp


def test_the_findings_can_be_printed_as_json(trained, tmp_path, capsys):
    training, model = trained
    table, output = model.with_name("manifest.csv"), tmp_path / "m.json"
    assert run(["train", str(table), "-o", str(output), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)["phases"]
    assert [each["ratios"] for each in printed] == [dict(each.ratios) for each in training.phases]


def test_references_that_only_scatter_change_nothing(folder, tmp_path, capsys):
    found = [cuffware.analyze(folder / f"{number}.csv") for number in range(12)]
    references = [
        (each.sbp + 8 * (-1) ** n, each.dbp - 8 * (-1) ** n) for n, each in enumerate(found)
    ]
    assert run(["train", str(manifest(folder, references)), "-o", str(tmp_path / "m.json")]) == 0
    assert "did not help" in capsys.readouterr().out
    assert read_model(tmp_path / "m.json").inflation == shipped_model().inflation


@pytest.mark.parametrize(("recordings", "subjects"), [(12, 4), (9, 6), (3, 1)])
def test_with_too_few_for_a_full_fit_it_fits_an_offset(folder, tmp_path, recordings, subjects):
    path = manifest(folder, (PRESSURES * 2)[:recordings], subjects)
    inflation, _ = cuffware.train(path, tmp_path / "m.json").phases
    assert (bool(inflation.correction), bool(inflation.after)) == (True, subjects > 1)


def test_with_too_little_data_it_says_so(folder, tmp_path):
    path = manifest(folder, PRESSURES[:2])
    with pytest.raises(cuffware.InputError, match="Too little data"):
        cuffware.train(path, tmp_path / "m.json")
    assert not (tmp_path / "m.json").exists()


def test_it_never_overwrites_a_file_that_it_was_not_told_to(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.json").write_text("mine")
    assert run(["train", "--simulated", "200"]) == 2
    assert "already here" in capsys.readouterr().err
    assert (tmp_path / "model.json").read_text() == "mine"
