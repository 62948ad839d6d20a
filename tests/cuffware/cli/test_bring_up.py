"""The commands that a builder types first."""

import json
import re
import shlex
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import Mock

import pytest
import typer

import hal.pi
import sim.rig
from cuffware.appliance.panel import devices
from cuffware.cli import app, installed, run
from cuffware.cuff import measuring
from hal.board import board_names, board_path, load_board
from hal.calibration import span_path
from sim.display import Ssd1306
from sim.world import World

NOTE = "This uses the simulator"
PAGE = Path(__file__).parents[3] / "docs/flashing.md"


def parse(line):
    name, *options = shlex.split(line)
    typer.main.get_command(app).commands[name].make_context(name, options)


@pytest.fixture
def flashed(monkeypatch):
    monkeypatch.setattr(installed, "INSTALLED_BOARD", board_path("pi-guarded"))


def test_every_command_that_falls_back_on_the_simulator_says_so(flashed, capsys):
    commands = typer.main.get_command(app).commands
    names = [
        name
        for name, command in commands.items()
        if any((each.name, each.default) == ("board", "sim") for each in command.params)
    ]
    assert {"measure", "doctor", "calibrate", "serve", "service", "clear"} <= set(names)
    needs = {"service": "hold", "serve": "--port pty"}
    needs["collect"] = "study --subject=a --age=40 --sex=f --arm-cm=30"
    for name in names:
        parse(f"{name} {needs.get(name, '')}")
        assert NOTE in capsys.readouterr().err, name


@pytest.mark.parametrize("line", ["measure --board sim", "doctor --board pi-mpr", "clear --port x"])
def test_a_command_that_names_its_cuff_gets_no_note(flashed, line, capsys):
    parse(line)
    assert capsys.readouterr().err == ""


def test_a_script_keeps_its_simulation_and_its_json(flashed, capsys):
    assert run(["measure", "--seed=1", "--estimator=maa", "--json"]) == 0
    printed = capsys.readouterr()
    assert (json.loads(printed.out)["simulated"], NOTE in printed.err) == (True, True)


def test_a_computer_that_was_never_flashed_gets_no_note(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(installed, "INSTALLED_BOARD", tmp_path / "board.toml")
    parse("measure")
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    "board", [name for name in board_names() if re.search("i2c|1115|lin", name)]
)
def test_doctor_passes_a_sound_rig_and_blames_no_valve_for_a_dead_pump(board, capsys):
    doctor = ["doctor", "--board", board, "--simulate", "--seed=1"]
    assert run(doctor) == 0
    assert capsys.readouterr().out.endswith("say nothing about a real one.\n")
    assert run([*doctor, "--fault=pump-dead"]) == 1
    assert re.findall(r"FAIL  ([\w ]+)", capsys.readouterr().out) == ["pressure does not rise"]


@pytest.mark.parametrize(("fitted_at", "verdict"), [(0x3D, "PASS"), (0x3C, "FAIL")])
def test_doctor_says_whether_the_panel_answers(fitted_at, verdict, tmp_path, monkeypatch, capsys):
    board = tmp_path / "mine.toml"
    board.write_text(f"panel.address = 0x3D\n{board_path('pi-mpr').read_text()}")
    plain = load_board("sim")
    with sim.rig.open_rig(plain, World(plain, None, seed=1)) as rig:
        monkeypatch.setattr(hal.pi, "diagnose", lambda board: [])
        monkeypatch.setattr(hal.pi, "open_rig", lambda board: nullcontext(rig))
        monkeypatch.setattr(devices, "open_real_bus", lambda: Ssd1306(fitted_at))
        assert run(["doctor", "--board", str(board)]) == (verdict == "FAIL")
    printed = capsys.readouterr().out
    assert (f"{verdict}  panel" in printed, "PASS  pump rate" in printed) == (True, True)


@pytest.mark.parametrize(
    ("gauge", "status"), [("120", 2), ("111", 2), ("109", 0), ("91", 0), ("89", 2), ("nan", 2)]
)
def test_a_simulated_calibration_refuses_what_a_real_one_would(gauge, status, capsys):
    assert run(["calibrate", "--mmhg=100", "--seconds=1", f"--reference={gauge}"]) == status
    assert ("would be" in capsys.readouterr().out) == (status == 0)
    assert not span_path(load_board("sim")).exists()


@pytest.mark.parametrize(
    ("cuff", "check"), [("--board 'my rig.toml'", "doctor"), ("--port /dev/ttyUSB0", "bench")]
)
def test_clear_advises_a_check_of_the_same_cuff(cuff, check, monkeypatch, capsys):
    device = Mock(**{"identity.return_value.simulated": False})
    monkeypatch.setattr(measuring, "open_device", lambda *_: nullcontext(device))
    assert run(["clear", *shlex.split(cuff)]) == 0
    assert capsys.readouterr().out.endswith(f"cuffware {check} {cuff}\n")


def test_the_commands_for_the_pi_in_the_manual_parse():
    lines = re.findall(r"(?m)^cuffware (.*)", PAGE.read_text(encoding="utf-8"))
    assert len(lines) >= 4
    for line in lines:
        parse(line)
