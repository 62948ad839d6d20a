"""Runs the researcher's scripts in examples/, with no pandas to import."""

import runpy
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setitem(sys.modules, "pandas", None)

    def output_of(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        [figure] = tmp_path.glob("*.png")
        assert figure.stat().st_size > 10_000
        return capsys.readouterr().out

    return output_of


@pytest.mark.long
def test_score_your_estimator(example):
    assert "steepest on 6 simulated recordings, MAE" in example("score_your_estimator.py")


@pytest.mark.long
def test_error_against_stiffness(example):
    assert "maa on 5 simulated recordings, MAE" in example("error_against_stiffness.py", 1)


def test_replay_with_a_fault(example):
    assert "on unasked-rise; the cuff ended at 0 mmHg" in example("replay_with_a_fault.py")


@pytest.mark.long
def test_replay_a_real_arm_with_a_fault(example, recordings):
    output = example("replay_with_a_fault.py", recordings / "bleed-a-01.csv")
    assert "on unasked-rise; the cuff ended at 0 mmHg" in output
