"""Runs what the manual shows, in a folder of sample files, and compares what it says you will see.

That is whatever follows an example in a paragraph with "You should see": each phrase in backticks,
each line of a block of text after it, and "near 120/80".
"""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager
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
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NEAR_MMHG = 10
PORT = "/dev/ttyUSB0"
# These never end, take minutes or need a radio. Other tests run them; here they are only parsed.
ONLY_PARSED = re.compile(r"cuffware (serve|bench)|--simulated|--faults|usb:0")


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page):
    return BLOCK.findall(text(page))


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
def among_samples(samples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(samples[0], tmp_path / "here"))


@contextmanager
def port_for(examples):
    """A simulated rig, only for examples that need one: at this speed it keeps a core busy."""
    if PORT not in examples:
        yield PORT
        return
    if sys.platform == "win32":
        pytest.skip("needs pseudo-terminals")
    with served(speed=1000) as (path, _):
        yield path


def run_command(line, *, in_full):
    """Gives whether it was run. A trial is cut short, unless `in_full`."""
    words = shlex.split(line, comments=True)
    name, *options = words[1 : words.index("|") if "|" in words else None]
    if ONLY_PARSED.search(line):
        typer.main.get_command(app).commands[name].make_context(name, options)
        return False
    if name == "measure" and "pi-" in line and "--simulate" not in options:
        options.append("--simulate")
    if name == "measure" and not {"--seed", "--port"} & set(options):
        options += ["--seed", "1"]
    if name == "trial":
        options = [option.replace("MODE", "deflation") for option in options]
        options += ["--jobs", "1"] if in_full else ["--patients", "2", "--jobs", "1"]
    assert run([name, *options]) == ("--fault" in options), line
    return True


def run_block(language, block, page, *, in_full):
    """Gives whether any of it was run."""
    if language == "python":
        code = compile(block, page, "exec")
        if runs := not ONLY_PARSED.search(block):
            exec(code, {})
        return runs
    lines = re.split(r"\n| && ", "" if language else block)
    ran = [
        run_command(line, in_full=in_full)
        for line in lines
        if line.startswith("cuffware ") and "─" not in line
    ]
    return any(ran)


def in_outline(words):
    """Without what varies from run to run: numbers, grades, weekdays, and so the spacing."""
    words = re.sub(r"[-+]?\d+(\.\d+)?|\b([A-D]|Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b", "#", words)
    return " ".join(words.split())


def unseen(after, printed):
    """What the prose `after` an example says that you should see, and `printed` lacks."""
    claim = re.match(
        r"(?s)\s*(?:(?!\n\n).)*?You should see(.*?)(?:\n\n|$)(```text\n.*?```)?", after
    )
    if not claim:
        return []
    sentence = re.split(r"\.\s", claim[1])[0]
    phrases = re.findall(r"`(.*?)`", sentence) + (claim[2] or "").splitlines()[1:-1]
    missing = [
        part
        for phrase in phrases
        for part in phrase.split("...")
        if in_outline(part) not in in_outline(printed)
    ]
    readings = np.array(re.findall(r"(\d+)/(\d+)", printed), float).reshape(-1, 2)
    for near in re.findall(r"near\s(\d+)/(\d+)", sentence):
        if not (len(readings) and np.abs(readings[0] - np.array(near, float)).max() <= NEAR_MMHG):
            missing.append("/".join(near))
    return missing


def test_a_wrong_claim_is_noticed():
    after = "You should see `Fault`, near 150/95:\n\n```text\npulse 70 ... trusted\n```"
    assert unseen(after, "Fault 148/93, pulse 66, trusted") == []
    assert unseen(after, "120/80, pulse 66") == ["Fault", " trusted", "150/95"]


@pytest.mark.usefixtures("among_samples")
@pytest.mark.parametrize("page", long_except(["README.md", "python.md"], PAGES))
def test_the_examples_run_and_show_what_is_said(page, samples, capsys):
    with cuffware.Diary() as diary:
        for day in range(1, 13):
            diary.add(samples[1], "Ann", datetime(2025, 3, day, 8))

    with port_for("".join(block for _, block in blocks(page))) as port:
        for found in BLOCK.finditer(text(page)):
            block = found[2].replace(PORT, port).replace(".venv/bin/", "")
            block = block.replace("--controller examples", f"--controller {ROOT}/examples")
            after = text(page)[found.end() :]
            if run_block(found[1], block, page, in_full=after.startswith("\n\nYou should see")):
                printed = "".join(capsys.readouterr())
                assert unseen(after, printed) == [], printed


@pytest.mark.long
@pytest.mark.usefixtures("among_samples")
@pytest.mark.parametrize(
    "name",
    [
        name
        for name in cuffware.__all__
        if name[0].islower() or ">>>" in (getattr(cuffware, name).__doc__ or "")
    ],
)
def test_the_examples_in_the_docstrings(name):
    examples = getattr(cuffware, name).__doc__
    with port_for(examples) as port:
        parsed = doctest.DocTestParser().get_doctest(
            examples.replace(PORT, port), {"cuffware": cuffware}, name, None, 0
        )
        failed, tried = doctest.DocTestRunner(verbose=False).run(parsed)
    assert (failed, tried > 0) == (0, True)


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


def test_the_site_has_every_page():
    listed = re.findall(r"(?m)^ +- (?:.*: )?(\S+\.md)$", (ROOT / "mkdocs.yml").read_text())
    assert sorted(listed) == sorted(PAGES.keys() - {"README.md"})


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
