"""A user's file may have the name of one of our top-level packages."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from hal.pi import guardian
from tests.marks import long_except

NAMES = ("boards", "firmware", "hal", "sim")
NOT_TO_BE_RUN = "raise SystemExit(f'{__file__} was imported')"
MEASURE = "import cuffware\nprint(cuffware.measure(board='pi-mpr', simulate=True, seed=1).status)\n"


@pytest.fixture
def python(tmp_path):
    """Runs in a folder of the given files, and gives what was printed, or else the error."""

    def run(*arguments, **files):
        for name, text in files.items():
            (path := tmp_path / f"{name}.py").parent.mkdir(exist_ok=True)
            path.write_text(text)
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        return done.stderr.splitlines()[-1] if done.returncode and done.stderr else done.stdout

    return run


def neighbours(**others):
    return dict.fromkeys(NAMES, NOT_TO_BE_RUN) | others


@pytest.mark.parametrize("name", long_except(["hal"], NAMES))
def test_a_script_of_such_a_name_measures_among_the_others(python, name):
    assert python(f"{name}.py", **neighbours(**{name: MEASURE})) == "ok\n"


@pytest.mark.long
@pytest.mark.parametrize("arguments", [("sim.py",), ("-m", "sim")])
def test_worker_processes_find_ours_too(python, arguments):
    script = """
import multiprocessing, cuffware
def measure(seed): return cuffware.measure(seed=seed)
if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.map(measure, [1])[0].status)
    print(cuffware.trial(2, jobs=2, estimator="maa").patients)
"""
    assert python(*arguments, **neighbours(sim=script)) == "ok\n2\n"


def test_the_command_runs_as_a_module_among_them(python):
    assert "pump-stuck-on" in python("-m", "cuffware", "measure", "--help", **neighbours())


@pytest.mark.long
@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
def test_the_cuff_fixture_works_among_them(python, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)  # for the served rig too
    test = "def test_it(cuff):\n    assert cuff.identity().simulated"
    assert "1 passed" in python("-m", "pytest", **neighbours(test_rig=test))


def test_the_guardian_imports_none_of_them():
    source = Path(guardian.__file__).read_text(encoding="utf-8")
    assert [name for name in NAMES if f"from {name}" in source or f"import {name}" in source] == []


def test_a_program_gets_its_own_where_cuffware_needs_none(python):
    """As in any project's pytest run, which imports cuffware for its plugin."""
    script = """
import cuffware.bench.pytest_plugin
import firmware, sim, boards
from cuffware import BoardError
from hal.board import load_board
print(firmware.mine, sim.mine, boards.mine, load_board("sim").name)
"""
    files = dict.fromkeys(("firmware/__init__", "sim", "boards"), "mine = 1")
    assert python("main.py", main=script, **files) == "1 1 1 sim\n"


@pytest.mark.parametrize("file", ["hal", "hal/__init__"])
@pytest.mark.parametrize(
    "script",
    [
        "import hal, cuffware; cuffware.InputError",
        "import cuffware, hal; cuffware.BoardError",
        "import hal; from cuffware.errors import InputError",
        "import cuffware.errors, hal; hal.mine",
        "import cuffware.errors; from hal import mine",
    ],
)
def test_a_program_that_needs_both_is_told_which_file_to_rename(python, tmp_path, script, file):
    error = python("main.py", main=script, **{file: "mine = 1"})
    theirs = "hal.py" if file == "hal" else "hal"
    assert f"{tmp_path / theirs} has the name of cuffware's own package 'hal'" in error
    assert f"Rename it, such as to my_{theirs}," in error
