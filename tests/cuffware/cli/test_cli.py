import csv
import json
import os
import subprocess
import sys

import pytest

import cuffware
from cuffware.cli import run
from firmware.estimators.registry import ESTIMATORS
from sim.faults import Fault
from sim.parts import RIGS
from sim.population import PRESETS
from tests import synthetic
from tests.served import COMMAND

SHARED_KEYS = {"status", "reason", "sbp", "dbp", "map", "heart_rate", "estimator", "estimates"}
SHARED_KEYS |= {"trusted", "flags", "ratio2", "mode"}


@pytest.fixture
def command(capsys):
    def as_json(*arguments):
        status = run([*map(str, arguments), "--json"])
        return status, [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return as_json


def test_measure_prints_the_promised_keys(command):
    status, [result] = command("measure", "--patient", "135/85", "--heart-rate", 64, "--seed", 1)
    assert (status, result["status"], result["mode"]) == (0, "ok", "inflation")
    assert result.keys() >= SHARED_KEYS | {"duration_s", "peak_mmhg", "simulated", "truth"}
    assert result["ratio2"].keys() == {"map2", "sbp2", "dbp2", "ratio", "in_range"}
    assert result["estimates"][result["estimator"]] == {k: result[k] for k in ("sbp", "dbp", "map")}
    assert result["truth"].keys() == {"sbp", "dbp", "map", "heart_rate", "peak_mmhg", "final_mmhg"}
    assert result["truth"].items() >= {"sbp": 135, "dbp": 85, "heart_rate": 64}.items()
    assert (result["sbp"], result["dbp"], result["heart_rate"]) == pytest.approx(
        (135, 85, 64), abs=8
    )


def test_the_seed_that_is_printed_repeats_the_run(command):
    _, [first] = command("measure", "--patient", "random")
    assert command("measure", "--patient", "random", "--seed", first["seed"])[1] == [first]


def test_a_fault_has_status_one_and_no_numbers(command):
    status, [result] = command("measure", "--fault", "cuff-off@4", "--seed", 1)
    assert (status, result["status"], result["sbp"], result["trusted"]) == (1, "fault", None, False)


@pytest.mark.parametrize("suffix", [".csv", ".edf"])
@pytest.mark.parametrize("mode", ["inflation", "deflation", "step"])
def test_a_saved_measurement_analyses_to_the_same_reading(command, tmp_path, mode, suffix):
    path = tmp_path / f"saved{suffix}"
    _, [measured] = command("measure", "--mode", mode, "--seed", 2, "--save", path)
    status, [analysed] = command("analyze", path)
    assert (status, analysed.pop("file"), analysed["mode"]) == (0, str(path), mode)
    assert analysed.items() <= measured.items()


def test_a_series_reports_its_mean_and_numbers_its_files(command, tmp_path):
    status, results = command("measure", "--repeat", 3, "--seed", 1, "--save", tmp_path / "r.csv")
    mean = results[-1]["series_mean"]
    assert (status, mean["count"]) == (0, 3)
    assert mean["sbp"] == pytest.approx(sum(each["sbp"] for each in results) / 3, abs=0.06)
    assert sorted(path.name for path in tmp_path.glob("*.csv")) == ["r-1.csv", "r-2.csv", "r-3.csv"]


def test_each_file_gets_its_line_and_the_worst_status_wins(command, tmp_path):
    good, short, empty = (tmp_path / name for name in ("good.csv", "short.csv", "empty.csv"))
    cuffware.write_recording(synthetic.sweep(), good)
    cuffware.write_recording(synthetic.sweep(180, 110), short)
    empty.touch()
    status, results = command("analyze", empty, good, short)
    assert (status, [each["status"] for each in results]) == (2, ["error", "ok", "no-reading"])
    assert all(each.keys() >= SHARED_KEYS for each in results)
    assert "empty" in results[0]["reason"]
    assert command("analyze", good, short)[0] == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("measure --bogus", "--bogus"),
        ("measure --mode sideways", "inflation, deflation, step"),
        ("measure --patient 80/120", "look swapped"),
        ("measure --patient 120/115", "diastolic"),
        ("measure --estimator maa:0.5", "maa:0.55:0.8"),
        ("measure --estimator maa:55:80", "0.99"),
        ("measure --estimator absent.py:f", "no such file"),
        ("measure --every inf --repeat 2", "must be a finite number"),
        ("measure --height tall", "must be a number, not 'tall'"),
        ("measure --patient bob", "hypertensive"),
        ("measure --heart-rate nan", "heart rate"),
        ("measure --seed x", "--seed"),
        ("measure --speed 0", "speed"),
        ("measure --fault gremlin", "cuff-off"),
        ("measure --fault leak@soon", "leak@5"),
        ("measure --estimator guess", "maa"),
        ("measure --board nowhere.toml", "pi-mcp3208"),
        ("measure --board pi-mcp3208", "--simulate"),
        ("measure --board pi-mcp3208 --patient 120/80", "real hardware"),
        ("measure --port /dev/nowhere", "serial port"),
        ("measure --port /dev/nowhere --patient 120/80", "--virtual-patient"),
        ("measure --save nowhere/x.csv", "folder"),
        ("measure --plot x.doc", ".png"),
        ("measure --repeat 0", "--repeat"),
        ("analyze", "FILE"),
        ("analyze a.csv b.csv --plot x.png", "one file"),
        ("serve", "--port pty"),
        ("serve --port=", "--port pty"),
        ("service squeeze", "manometer"),
        ("service hold --mmhg 400", "300"),
    ],
)
def test_a_bad_option_costs_one_line(arguments, words, capsys):
    assert run(arguments.split()) == 2
    output, errors = capsys.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert words in errors


def test_a_files_name_stays_text(capsys):
    assert run(["analyze", "[red]\x1b[2J\n.csv"]) == 2
    assert capsys.readouterr().out.startswith(r"[red]\x1b[2J\n.csv: Error.")


@pytest.mark.parametrize("fault", [[], ["--fault", "sensor-nan"], ["--fault", "pump-dead"]])
def test_a_figure_is_drawn_with_or_without_a_reading(fault, tmp_path):
    run(["measure", "--seed", "1", "--plot", str(tmp_path / "x.svg"), *fault])
    drawn = (tmp_path / "x.svg").read_text()
    assert "Simulated" in drawn
    assert all(
        (words in drawn) != bool(fault) for words in ("Ratio2", "envelope", "measure-rising")
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
def test_a_terminal_shows_the_cuff_inflating():
    ours, theirs = os.openpty()
    arguments = ["measure", "--seed", "1", "--speed", "8"]
    environment = os.environ | {"TERM": "xterm"}
    shown = b""
    with subprocess.Popen([*COMMAND, *arguments], stdout=theirs, env=environment):
        while b"The truth" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    for words in (b"measure-rising", b"Pressure", b"Pulses", b"within Ratio2", b"is trusted"):
        assert words in shown


def test_help_imports_nothing_heavy():
    script = "import sys; from cuffware.cli import run; run(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "Usage:" in loaded
    assert not {"numpy", "scipy", "matplotlib"} & set(loaded)


def test_help_cuts_no_commands_summary_short(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    run(["--help"])
    assert "..." not in capsys.readouterr().out.partition("Commands:")[2]


@pytest.mark.parametrize(
    ("line", "command"),
    [
        ("mesure", "cuffware"),
        ("measure 120/80", "cuffware measure"),
        ("history add --puls 66", "cuffware history add"),
    ],
)
def test_a_slip_points_to_the_help_that_has_the_answer(line, command, capsys):
    assert run(line.split()) == 2
    assert capsys.readouterr().err.endswith(f"See '{command} --help'.\n")


def test_a_simulated_reading_is_stored_only_on_request(command):
    command("measure", "--seed", 1)
    _, [kept] = command("measure", "--seed", 2, "--store", "--user", "Ann")
    with cuffware.Diary() as diary:
        [entry] = diary.entries()
    assert (entry.user, entry.sbp, entry.simulated) == ("Ann", kept["sbp"], True)


def test_a_failure_to_store_does_not_cost_the_reading(tmp_path, capsys):
    (tmp_path / "xdg-data").write_text("a file where the folder should be")
    assert run(["measure", "--seed", "1", "--store"]) == 0
    output, errors = capsys.readouterr()
    assert ("mmHg" in output, "not stored" in errors) == (True, True)
    with pytest.warns(UserWarning, match="not stored"):
        assert cuffware.measure(seed=1, store=True).status == "ok"


def test_a_commands_help_lists_every_name_without_scipy():
    script = "import sys, cuffware.cli as c; c.run(['measure', '--help']); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    words = set(output.replace(",", " ").split())
    assert {*PRESETS, *RIGS, *Fault} <= words
    assert "scipy" not in words
    shown = "".join(output.split())  # A name may be broken at its hyphen.
    assert [name for name in ESTIMATORS if name not in shown] == []


def test_the_shell_completes_a_fault_and_runs_no_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("open('ran', 'w').close()")
    monkeypatch.setenv("_CUFFWARE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "cuffware measure --estimator mine.py:f --fault pump-")
    monkeypatch.setenv("COMP_CWORD", "5")
    with pytest.raises(SystemExit):
        run([])
    assert set(capsys.readouterr().out.split()) == {f for f in Fault if f.startswith("pump-")}
    assert not (tmp_path / "ran").exists()


def test_an_option_that_had_no_effect_says_so(capsys):
    idle = "--user Ann --height 170 --every 60 --patient elderly --fault leak@500"
    virtual = "--virtual-patient 130/85 --heart-rate 55 --fault motion@0 --seed 1 --json"
    run(f"measure {idle} {virtual}".split())
    output, errors = capsys.readouterr()
    assert json.loads(output)["truth"]["heart_rate"] == 55
    said = [line.partition(" had no effect: ")[0] for line in errors.splitlines()]
    assert sorted(said) == ["--every", "--fault leak@500", "--height", "--patient", "--user"]


def test_every_spaces_the_starts_of_a_series(command, capsys):
    def statuses(*every):
        fault = ("--fault", "cuff-off@90")  # after a second reading that follows at once
        return [
            r["status"] for r in command("measure", "--repeat", 2, "--seed", 1, *fault, *every)[1]
        ]

    assert statuses() == ["ok", "ok"]
    assert statuses("--every", 88) == ["ok", "fault"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes")
@pytest.mark.long
def test_files_are_written_though_nobody_reads_the_output(tmp_path):
    cuffware.write_recording(synthetic.sweep(), tmp_path / "arm.csv")
    unread, pipe = os.pipe()
    os.close(unread)
    arguments = ["analyze", "arm.csv", "gone.csv", "--estimator", "all", "--csv", "rows.csv"]
    done = subprocess.run([*COMMAND, *arguments], stdout=pipe, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(pipe)
    assert (done.returncode, done.stderr) == (2, b"")
    read, gone = csv.DictReader((tmp_path / "rows.csv").read_text("utf-8-sig").splitlines())
    assert (read["status"], gone["status"], gone["sbp"]) == ("ok", "error", "")
    assert float(read["maa_sbp"]) == cuffware.analyze(tmp_path / "arm.csv", estimator="maa").sbp


def test_a_series_that_nobody_reads_or_keeps_ends(command, tmp_path, monkeypatch):
    monkeypatch.setattr("cuffware.cli.terminal.series.nobody_is_reading", lambda: True)
    series = ("measure", "--repeat", 2, "--seed", 1)
    assert len(command(*series)[1]) == 1
    assert len(command(*series, "--save", tmp_path / "r.csv")[1]) == 2
