"""`cuffware trial`."""

import json
import signal
import threading
from statistics import median

import pytest

import cuffware
from cuffware.cli import run
from firmware.control import endpoint
from firmware.estimators.registry import ESTIMATORS


def test_each_patient_can_be_measured_again_alone():
    study = cuffware.trial(2, seed=40, jobs=1)
    alone = [cuffware.measure(patient="random", seed=seed, simulate=True) for seed in (40, 41)]
    assert [(pair.measured.sbp, pair.reference.sbp) for pair in study.results[0].pairs] == [
        (each.sbp, each.truth.sbp) for each in alone
    ]
    above_mmhg = median(each.truth.peak_mmhg - each.truth.sbp for each in alone)
    assert study.median_peak_above_sbp_mmhg == round(above_mmhg, 1)
    assert study.median_duration_s == round(median(each.duration_s for each in alone), 1)


@pytest.mark.long
def test_the_number_of_jobs_changes_nothing(capsys):
    for jobs in "12":
        assert (
            run(["trial", "--patients", "2", "--estimator", "all", "--jobs", jobs, "--json"]) == 0
        )
    printed = capsys.readouterr()
    one, two = map(json.loads, printed.out.splitlines())
    assert one == two
    assert [result["estimator"] for result in one["results"]] == list(ESTIMATORS)
    assert printed.err == ""


def test_ctrl_c_is_left_to_end_the_whole_trial(monkeypatch):
    def interrupted(*sweep, end=endpoint.sweep_end):
        signal.raise_signal(signal.SIGINT)
        return end(*sweep)

    monkeypatch.setattr(endpoint, "sweep_end", interrupted)
    with pytest.raises(KeyboardInterrupt):
        cuffware.trial(2, jobs=1, progress=pytest.fail)


def test_a_pi_board_is_simulated_and_says_so(capsys):
    assert run(["trial", "--patients", "1", "--board", "pi-mpr"]) == 0
    assert "on 1 simulated recordings: 1 read" in capsys.readouterr().out


@pytest.mark.parametrize(
    "option",
    [
        ("--patients", "0"),
        ("--jobs", "0"),
        ("--mode", "up"),
        ("--model", "absent.json"),
        ("--plot", "a.gif"),
        ("--csv", "a.txt"),
        ("--fault", "gremlin"),
        ("--patient", "bob"),
        ("--patient", "normal", "--manifest", __file__, "--patients", "1"),
    ],
)
def test_a_bad_option_costs_one_line(option, capsys):
    assert run(["trial", *option]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_a_list_of_patients_shows_that_maa_reads_stiff_arteries_high():
    patients = [cuffware.Patient(140, 85, stiffness=each) for each in (0.6, 2, 0.6)]
    table = cuffware.trial(patients, estimator="maa", jobs=1).table()
    assert table["stiffness"].tolist() == [0.6, 2, 0.6]
    assert table["subject"].tolist() == ["patient 1", "patient 2", "patient 1"]
    assert table["sbp_error"][1] > table["sbp_error"][0] + 5
    again = cuffware.measure(patient=patients[1], seed=table["seed"][1], estimator="maa")
    assert again.sbp == table["sbp"][1]


@pytest.mark.long
def test_a_function_that_cannot_be_pickled_works_with_several_jobs():
    lock = threading.Lock()
    own = [lambda _: lock and (120, 80), lambda _: "Not today."]
    first, second, shipped = cuffware.trial(2, estimator=[*own, "maa"], jobs=2).results
    assert [each.estimator for each in (first, second, shipped)] == ["lambda", "lambda-2", "maa"]
    assert [pair.measured.sbp for pair in first.pairs] == [120, 120]
    assert [pair.reason for pair in second.pairs] == ["Not today."] * 2


def test_faults_count_as_refusals_and_one_that_comes_too_late_says_so(tmp_path, capsys):
    faults = ["--fault", "cuff-off@3", "--fault", "leak@200"]
    options = ["--patient", "elderly", "--patients", "2", "--jobs", "1", "--json"]
    assert run(["trial", *faults, *options, "--csv", str(tmp_path / "t.csv")]) == 0
    output, errors = capsys.readouterr()
    assert json.loads(output)["faults"] == 2
    assert errors.startswith("In 2 of 2 measurements, --fault leak@200 had no effect")
    assert (tmp_path / "t.csv").read_text(encoding="utf-8").count(",156.0,78.0,") == 2
