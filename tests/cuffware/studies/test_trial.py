"""`cuffware trial`."""

import json
import signal
from statistics import median

import pytest

import cuffware
from cuffware.cli import run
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
    taken = []
    monkeypatch.setattr(signal, "signal", lambda number, _: taken.append(number))
    cuffware.trial(1, jobs=1)
    assert signal.SIGINT not in taken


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
    ],
)
def test_a_bad_option_costs_one_line(option, capsys):
    assert run(["trial", *option]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
