"""Runs the commands and examples that the docs show, page by page, in a folder of sample files."""

import re
import shlex
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
import typer

import cuffware
from cuffware.cli import app, run
from cuffware.results import as_json
from firmware.control.states import diagram
from firmware.link.framing import Deframer
from firmware.link.messages import COMMANDS, REPORTS
from firmware.safety.trip import Trip
from sim.faults import Fault
from sim.population import PRESETS
from tests.marks import long_except
from tests.served import served

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
PORT = "/dev/ttyUSB0"
# These never end, take minutes or need a radio. Other tests run them; here they are only parsed.
ONLY_PARSED = re.compile(r"cuffware (serve|bench)|--simulated|usb:0")


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", text(page), re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    rows = ["file,subject,sbp,dbp"]
    for seed in range(12):
        taken = cuffware.measure(patient="random", seed=seed, estimator="maa")
        cuffware.write_recording(taken.recording, folder / f"{seed}.csv")
        rows.append(f"{seed}.csv,p{seed},{taken.truth.sbp},{taken.truth.dbp}")
    (folder / "manifest.csv").write_text("\n".join(rows))
    (folder / "recordings").mkdir()
    (folder / "recordings/manifest.csv").write_text("\n../".join(rows))
    (folder / "pairs.csv").write_text(
        "subject,ref_sbp,ref_dbp,sbp,dbp\na,124,81,121,83\nb,139,90,135,85"
    )
    shutil.copy(folder / "0.csv", folder / "arm.csv")
    time_s, cuff_mmhg = taken.recording.time_s, taken.recording.cuff_mmhg
    volts = np.column_stack((time_s, 0.2 + cuff_mmhg / 83.3))
    np.savetxt(folder / "scope.csv", volts, delimiter=",", header="time_s,CH1", comments="")
    np.savetxt(folder / "values.txt", cuff_mmhg)
    return folder, taken


@pytest.fixture
def port(page):
    """A simulated rig, only for a page that needs one: at this speed it keeps a core busy."""
    if not any(PORT in block for _, block in blocks(page)):
        yield PORT
        return
    if sys.platform == "win32":
        pytest.skip("needs pseudo-terminals")
    with served(speed=1000) as (path, _):
        yield path


def run_command(line):
    words = shlex.split(line, comments=True)
    name, *options = words[1 : words.index("|") if "|" in words else None]
    if ONLY_PARSED.search(line):
        typer.main.get_command(app).commands[name].make_context(name, options)
        return
    if name == "measure" and "pi-" in line:
        options.append("--simulate")
    if name == "measure" and not {"--seed", "--port"} & set(options):
        options += ["--seed", "1"]
    if name == "trial":
        options = [option.replace("MODE", "deflation") for option in options]
        options += ["--patients", "2", "--jobs", "1"]
    assert run([name, *options]) == ("--fault" in options), line


@pytest.mark.parametrize("page", long_except(["README.md", "python.md"], PAGES))
def test_the_examples_run(page, samples, port, tmp_path, monkeypatch):
    folder, taken = samples
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "here"))
    with cuffware.Diary() as diary:
        for day in range(1, 13):
            diary.add(taken, "Ann", datetime(2025, 3, day, 8))

    for language, block in blocks(page):
        block = block.replace(PORT, port).replace(".venv/bin/", "")
        if language == "python":
            code = compile(block, page, "exec")
            if not ONLY_PARSED.search(block):
                exec(code, {})
        for line in re.split(r"\n| && ", "" if language else block):
            if line.startswith("cuffware ") and "─" not in line:
                run_command(line)


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_make_targets_exist():
    targets = {
        target for page in PAGES for target in re.findall(r"(?m)(?:^|`)make ([\w-]+)", text(page))
    }
    assert targets >= {"run", "test", "hil", "flash", "benchmark"}
    subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, check=True, capture_output=True)


@pytest.mark.parametrize("page", PAGES)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = PAGES[page].parent / path if path else PAGES[page]
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]


def test_the_state_diagram_is_the_transition_table():
    assert ("mermaid", diagram() + "\n") in blocks("architecture.md")


def test_the_frames_shown_are_sound():
    command, reply = Deframer().feed(text("protocol.md").encode())
    assert REPORTS.validate_json(reply).to == COMMANDS.validate_json(command).id


def test_the_tests_in_the_hazard_table_exist():
    sources = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    names = re.findall(r"`([Tt]est\w+)`", text("safety.md"))
    assert len(names) > 10
    assert [name for name in names if not re.search(rf"\b{name}\b", sources)] == []


def test_every_public_name_key_preset_fault_and_trip_is_documented():
    keys = as_json(cuffware.measure(seed=1))
    for page, names in (
        ("usage.md", [*cuffware.__all__, *keys]),
        ("simulating.md", [*PRESETS, *Fault]),
        ("safety.md", Trip),
    ):
        assert [name for name in names if f"`{name}`" not in text(page)] == []
    assert all(getattr(cuffware, name) for name in cuffware.__all__)
