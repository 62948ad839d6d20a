"""Fetches the real recordings in recordings.toml from their authors, and writes their manifest."""

import argparse
import csv
import hashlib
import io
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.io import loadmat

GITHUB = "https://github.com"
LIST = Path(__file__).with_suffix(".toml")
_GIT_TIMEOUT_S = 600  # a guess: only a link that has stalled takes so long

Columns = dict[str, np.ndarray]


class FetchError(Exception):
    """Says why something could not be had. The rest go on without it."""


@dataclass(frozen=True)
class File:
    number: int
    blob: str
    sbp: float
    dbp: float
    hr: float | None = None
    subject: str = ""
    note: str = ""


@dataclass(frozen=True)
class Source:
    """One rig's recordings: where they are, and how to read them."""

    rig: str
    repository: str
    commit: str
    sweep: str
    form: str
    files: tuple[File, ...]
    rate_hz: float | None = None
    zero: float = 0.0
    scale: float = 1.0

    def name_of(self, file: File) -> str:
        return f"{self.rig}-{file.number:02}.csv"


def read_list(path: Path = LIST) -> list[Source]:
    return [
        Source(rig, **keys | {"files": tuple(File(**each) for each in keys["files"])})
        for rig, keys in tomllib.loads(path.read_text(encoding="utf-8")).items()
    ]


def blob_id(content: bytes) -> str:
    return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()


def _text_column(content: bytes, index: int) -> Columns:
    return {"cuff_mmhg": np.loadtxt(content.decode("utf-8-sig").splitlines(), usecols=index)}


def _mat_cuff(content: bytes) -> Columns:
    return {"cuff_mmhg": loadmat(io.BytesIO(content))["vCuffPressure"].ravel()}


def _mat_ecg(content: bytes) -> Columns:
    ecg, arterial_mmhg, cuff = loadmat(io.BytesIO(content))["data"].T
    return {"cuff_mmhg": cuff, "ecg": ecg, "arterial_mmhg": arterial_mmhg}


def _timed_csv(content: bytes) -> Columns:
    """Each channel has its own clock, in ms, and repeats a sample until it has a new one."""
    rows = list(csv.DictReader(content.decode("utf-8-sig").splitlines()))

    def channel(name: str) -> tuple[np.ndarray, np.ndarray]:
        time_ms, first = np.unique([float(row[f"{name}_TIME"]) for row in rows], return_index=True)
        return time_ms, np.array([float(rows[index][f"{name}_VALUE"]) for index in first])

    time_ms, cuff = channel("BPM")
    ecg = np.interp(time_ms, *channel("ECG"))
    return {"time_s": (time_ms - time_ms[0]) / 1000, "cuff_mmhg": cuff, "ecg": ecg}


FORMS: dict[str, Callable[[bytes], Columns]] = {
    "column0": lambda content: _text_column(content, 0),
    "column2": lambda content: _text_column(content, 2),
    "mat-cuff": _mat_cuff,
    "mat-ecg": _mat_ecg,
    "timed-csv": _timed_csv,
}


def convert(content: bytes, source: Source, path: Path) -> None:
    """Only scales the pressure. The fill, the vent, spikes and hum all stay in."""
    try:
        columns = FORMS[source.form](content)
    except (KeyError, ValueError) as error:
        raise FetchError(f"it cannot be read as {source.form}: {error}") from error
    columns["cuff_mmhg"] = (columns["cuff_mmhg"].astype(float) - source.zero) * source.scale
    if source.rate_hz:
        columns = {"time_s": np.arange(len(columns["cuff_mmhg"])) / source.rate_hz} | columns
    np.savetxt(
        path,
        np.column_stack(list(columns.values())),
        fmt=["%.4f" if name == "time_s" else "%.3f" for name in columns],
        delimiter=",",
        header=",".join(columns),
        comments="",
    )


def _git(folder: str, *arguments: str) -> bytes:
    try:
        done = subprocess.run(
            ["git", "--git-dir", folder, *arguments],
            # GitHub asks for a password where a repository has gone.
            env=os.environ | {"GIT_TERMINAL_PROMPT": "0", "GIT_ASKPASS": ""},
            capture_output=True,
            timeout=_GIT_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        raise FetchError(f"git had no answer in {_GIT_TIMEOUT_S} s") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").splitlines()
        raise FetchError(next((line for line in said if line.startswith("fatal")), "git failed"))
    return done.stdout


def download(url: str, commit: str, blobs: set[str], originals: Path) -> None:
    """Saves each of `blobs` that the commit holds, under its id.

    It takes one commit and no history, since an author has withdrawn older files. Where the commit
    has been rewritten away, the newest will do: a blob id stands for the same bytes in any commit.
    """
    with tempfile.TemporaryDirectory() as folder:
        _git(folder, "init", "--quiet", "--bare")
        _git(folder, "remote", "add", "origin", url)
        without_contents = ("fetch", "--quiet", "--depth=1", "--no-tags", "--filter=blob:none")
        try:
            _git(folder, *without_contents, "origin", commit)
        except FetchError:
            _git(folder, *without_contents, "origin", "HEAD")
        tree = _git(folder, "ls-tree", "-r", "FETCH_HEAD").splitlines()
        for blob in blobs & {line.split()[2].decode() for line in tree}:
            (originals / blob).write_bytes(_git(folder, "cat-file", "blob", blob))


def _original(originals: Path, file: File) -> bytes | None:
    """The file as its author wrote it, if it is here and whole."""
    path = originals / file.blob
    content = path.read_bytes() if path.exists() else b""
    return content if blob_id(content) == file.blob else None


def fetch(source: Source, server: str, folder: Path) -> list[File]:
    """Gives the files that are now in `folder`, and names the others."""
    originals = folder / "originals"
    originals.mkdir(parents=True, exist_ok=True)
    url = f"{server}/{source.repository}"
    reached = True
    if wanted := {file.blob for file in source.files if _original(originals, file) is None}:
        try:
            download(url, source.commit, wanted, originals)
        except FetchError as error:
            print(f"{source.rig}: could not fetch {url} ({error}).", file=sys.stderr)
            reached = False
    fetched = []
    for file in source.files:
        try:
            if (content := _original(originals, file)) is not None:
                convert(content, source, folder / source.name_of(file))
                fetched.append(file)
            elif reached:
                raise FetchError(f"{url} no longer has blob {file.blob}")
        except FetchError as error:
            print(f"{source.name_of(file)}: {error}.", file=sys.stderr)
    print(
        f"{source.rig}: {len(fetched)} of {len(source.files)}, by {source.repository}", flush=True
    )
    return fetched


def write_manifest(path: Path, files: Iterable[tuple[Source, File]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as manifest:
        table = csv.writer(manifest, lineterminator="\n")
        table.writerow(("file", "group", "subject", "phase", "sbp", "dbp", "hr", "note"))
        for source, file in files:
            labels = (source.name_of(file), source.rig, file.subject, source.sweep)
            table.writerow((*labels, file.sbp, file.dbp, file.hr, file.note))


def assemble(sources: list[Source], server: str, folder: Path) -> bool:
    """Gives whether every recording is there."""
    files = [(source, file) for source in sources for file in fetch(source, server, folder)]
    listed = sum(len(source.files) for source in sources)
    manifest = folder / "manifest.csv"
    if not files:
        print("No recording could be fetched. Check the network, and try again.", file=sys.stderr)
        return False
    write_manifest(manifest, files)
    print(f"{manifest} lists {len(files)} of the {listed} recordings.")
    print("They are their authors' and carry no licence, so do not pass them on.")
    if len(files) < listed:
        print("Your figures will differ from the manual's. Run this again to try for the rest.")
    print(f"To score them: cuffware validate {manifest}")
    return len(files) == listed


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.recordings", description=__doc__)
    parser.add_argument("--into", type=Path, default=Path("recordings"), metavar="FOLDER")
    parser.add_argument("--mirror", default=GITHUB, metavar="URL", help=f"in place of {GITHUB}")
    options = parser.parse_args()
    if not shutil.which("git"):
        sys.exit("The recordings are fetched with git. Install it, and try again.")
    try:
        complete = assemble(read_list(), options.mirror.rstrip("/"), options.into)
    except OSError as error:
        sys.exit(f"Could not write the recordings: {error}.")
    sys.exit(0 if complete else 1)


if __name__ == "__main__":
    main()
