"""`make recordings`, against repositories on this disk. No test here reaches GitHub."""

import csv
import io
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import cuffware
from benchmarks.recordings import File, Source, assemble, blob_id, convert, read_list
from tests.marks import long

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="needs git")

FIRST, SECOND, OTHER = b"10\n20\n30\n", b"40\n50\n60\n", b"somebody's private notes"


@pytest.fixture(autouse=True)
def only_this_disk(monkeypatch):
    monkeypatch.setenv("GIT_ALLOW_PROTOCOL", "file")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", "/dev/null")


def git(folder, *arguments):
    command = ["git", "-C", folder, "-c", "user.name=a", "-c", "user.email=a@b", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def publish(folder, *contents, filters=True):
    """Commits these files in place of any before, and gives the commit."""
    folder.mkdir(parents=True, exist_ok=True)
    git(folder, "init")
    git(folder, "config", "uploadpack.allowFilter", str(filters))
    for old in folder.glob("*.txt"):
        old.unlink()
    for number, content in enumerate(contents):
        (folder / f"A Person {number}.txt").write_bytes(content)
    git(folder, "add", "--all")
    git(folder, "commit", "--message", "Publish")
    return git(folder, "rev-parse", "HEAD")


def source(rig, commit, *contents):
    files = tuple(
        File(number, blob_id(content), 120, 80, subject="s1", note="sitting, at rest")
        for number, content in enumerate(contents, 1)
    )
    return Source(rig, rig, commit, "deflation", "column0", files, rate_hz=2, zero=10, scale=0.5)


def manifest(folder):
    with (folder / "manifest.csv").open() as file:
        return {row["file"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("filters", [True, long(False)])
def test_it_takes_the_listed_files_of_the_listed_commit_and_no_others(tmp_path, filters):
    commit = publish(tmp_path / "rig", FIRST, OTHER, filters=filters)
    publish(tmp_path / "rig", SECOND, filters=filters)
    out = tmp_path / "out"

    assert assemble([source("rig", commit, FIRST)], tmp_path.as_uri(), out)

    assert (out / "rig-01.csv").read_text().split() == [
        *("time_s,cuff_mmhg", "0.0000,0.000", "0.5000,5.000", "1.0000,10.000")
    ]
    (row,) = manifest(out).values()
    assert "|".join(row.values()) == "rig-01.csv|rig|s1|deflation|120|80||sitting, at rest"
    assert [path.read_bytes() for path in (out / "originals").iterdir()] == [FIRST]


def test_what_has_gone_is_named_and_the_rest_go_on(tmp_path, capsys):
    publish(tmp_path / "rig", FIRST)
    commit = publish(tmp_path / "rig", SECOND, OTHER)
    sources = [source("gone", commit, b"1\n2\n"), source("rig", commit, FIRST, SECOND, OTHER)]

    assert not assemble(sources, tmp_path.as_uri(), tmp_path / "out")

    said = capsys.readouterr()
    gone, withdrawn, unreadable = said.err.splitlines()
    assert gone.startswith(f"gone: could not fetch {tmp_path.as_uri()}/gone (fatal:")
    assert withdrawn.endswith(f"no longer has blob {blob_id(FIRST)}.")
    assert unreadable.startswith("rig-03.csv: it cannot be read as column0")
    assert "lists 1 of the 4 recordings" in said.out
    assert list(manifest(tmp_path / "out")) == ["rig-02.csv"]


def test_a_rewritten_history_still_gives_the_same_bytes(tmp_path):
    publish(tmp_path / "rig", FIRST)
    assert assemble([source("rig", "1" * 40, FIRST)], tmp_path.as_uri(), tmp_path / "out")


def test_a_second_run_fetches_only_what_is_missing_or_damaged(tmp_path):
    sources = [source("rig", publish(tmp_path / "rig", FIRST), FIRST)]
    out, nowhere = tmp_path / "out", (tmp_path / "nowhere").as_uri()
    assert assemble(sources, tmp_path.as_uri(), out)
    assert assemble(sources, nowhere, out)

    (out / "originals" / blob_id(FIRST)).write_bytes(SECOND)
    assert not assemble(sources, nowhere, out)
    assert assemble(sources, tmp_path.as_uri(), out)
    assert (out / "originals" / blob_id(FIRST)).read_bytes() == FIRST


def matlab(**variables):
    savemat(file := io.BytesIO(), variables)
    return file.getvalue()


@pytest.mark.parametrize(
    ("form", "rate_hz", "content", "expected"),
    [
        ("column2", 2, b"0 9 10\r\n1 9 12\r\n", [[0, 0], [0.5, 1]]),
        ("mat-cuff", 2, matlab(vCuffPressure=np.uint8([[8, 12]])), [[0, -1], [0.5, 1]]),
        ("mat-ecg", 2, matlab(data=[[1, 80, 10], [2, 90, 12]]), [[0, 0, 1, 80], [0.5, 1, 2, 90]]),
        (
            "timed-csv",
            None,
            b"ECG_VALUE,ECG_TIME,BPM_VALUE,BPM_TIME\n0,90,10,100,\n0,90,99,100,\n4,130,12,120,\n",
            [[0, 0, 1], [0.02, 1, 3]],
        ),
    ],
    ids=["column2", "mat-cuff", "mat-ecg", "timed-csv"],
)
def test_each_form(tmp_path, form, rate_hz, content, expected):
    convert(content, replace(source("rig", ""), form=form, rate_hz=rate_hz), tmp_path / "a.csv")
    assert np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1).tolist() == expected


def test_the_manual_credits_every_source():
    credit = (Path(__file__).parents[1] / "docs/accuracy.md").read_text(encoding="utf-8")
    sources = read_list()
    assert len({file.blob for each in sources for file in each.files}) == 72
    assert all(f"(https://github.com/{each.repository})" in credit for each in sources)


@pytest.mark.long
def test_real_files_come_out_as_those_that_the_figures_were_measured_on(recordings, tmp_path):
    originals = {blob_id(path.read_bytes()): path for path in recordings.glob("*/" + "?" * 40)}
    if not originals:
        pytest.skip("needs some of the authors' own files, in a folder among the recordings")
    sources = []
    for each in read_list():
        if files := tuple(file for file in each.files if file.blob in originals):
            contents = [originals[file.blob].read_bytes() for file in files]
            commit = publish(tmp_path / each.repository, *contents)
            sources.append(replace(each, commit=commit, files=files))
    out = tmp_path / "out"

    assert assemble(sources, tmp_path.as_uri(), out)

    for name, row in manifest(out).items():
        assert row == manifest(recordings)[name]
        ours, theirs = (
            np.loadtxt(folder / name, delimiter=",", skiprows=1) for folder in (out, recordings)
        )
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=0.0011)
        assert cuffware.analyze(out / name).sbp
