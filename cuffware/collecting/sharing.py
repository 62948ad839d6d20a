"""What goes into a zip for someone else. Everything is written afresh from a list of what may go,
so that a column, a comment or a key that nobody thought of stays at home."""

import getpass
import json
import platform
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cuffware.collecting.quotas import number_in
from cuffware.collecting.sitting import Sex, parse_reference
from cuffware.errors import InputError
from cuffware.files import Row, text
from cuffware.files.archive import MANIFEST
from cuffware.files.csv_table import encode_cells
from cuffware.files.metadata import VERSION_KEY
from cuffware.files.model_file import encode_model, read_model
from cuffware.files.rest import ZEROED_KEY
from cuffware.studies.tables import LEFT_OUT, ManifestEntry, Skipped
from firmware.endings import Cause, StopReason
from firmware.mode import Mode
from firmware.recording import Recording
from firmware.safety.trip import Trip
from hal.board import Board, board_names

_UNNAMED = "unnamed"
_MODEL = "model.json"
_OLDEST = 90  # A greater age is rare enough to point to a person.
_PACKAGES = ("cuffware", "numpy", "scipy")
_PI_MODEL = Path("/proc/device-tree/model")
_RIG = {"format", "backend", "sample_rate_hz", "limits", "pneumatics", "pins", "sensor", "panel"}
_OWN_CODE = {"driver": "driver.py:Driver", "simulated_chip": None}  # in place of their paths
_MARKS = {
    "simulated": ("true", "false"),
    ZEROED_KEY: ("true",),
    "trip": tuple(Trip),
    "reason_code": (*Cause, *StopReason),
}
_HOMELY_PATH = re.compile(r"""(?<![\w/])(?:[A-Z]:\\|~?/(?!dev/|boot/|etc/|opt/|sys/))[^\s'",]+""")


@dataclass(frozen=True, slots=True)
class Member:
    name: str
    content: bytes
    what: str
    """For the user, who should know what they send."""


def study_members(entries: Sequence[ManifestEntry]) -> tuple[list[Member], list[Skipped]]:
    """People and rigs are numbered afresh, since an ID or a file's name may be someone's name."""
    subjects, groups = _Numbering("s"), _Numbering("rig")
    members, skipped, rows = [], [], list[dict[str, str]]()
    for entry in entries:
        if isinstance(recording := entry.load(), Skipped):
            skipped.append(recording)
            continue
        pair, subject = entry.pair, subjects.of(entry.pair.subject)
        name = f"{subject or 'reading'}-{1 + sum(row['subject'] == subject for row in rows)}.csv"
        members.append(recording_member(name, recording))
        vitals = {vital: getattr(pair.reference, vital) for vital in ("sbp", "dbp", "heart_rate")}
        rows.append(
            {"file": name, "subject": subject, "group": groups.of(pair.group)}
            | {"phase": pair.phase if pair.phase in tuple(Mode) else ""}
            | {vital: f"{value:g}" if value else "" for vital, value in vitals.items()}
            | dict(_particulars(entry.row))
            | {LEFT_OUT: "yes" if entry.row.text(LEFT_OUT) else "", VERSION_KEY: "1"}
        )
    rows = [{key: row.get(key, "") for key in _filled(rows)} for row in rows]
    what = "each reading's references, and each person's age, sex and arm size"
    return [Member(MANIFEST, encode_cells(rows), what), *members], skipped


def reading_members(recording: Recording, reference: str | None) -> list[Member]:
    """A study of one, so that whatever reads a study reads this too."""
    row = {"file": "reading.csv", "sbp": "", "dbp": "", VERSION_KEY: "1"}
    if given := reference or recording.metadata.get("reference"):
        sbp, dbp = parsed = parse_reference(given)
        row |= {"sbp": f"{sbp:g}", "dbp": f"{dbp:g}"}
        given = str(parsed)
    manifest = Member(MANIFEST, encode_cells([row]), "the reading's reference, if it has one")
    return [manifest, recording_member(row["file"], recording, given)]


def recording_member(name: str, recording: Recording, reference: str | None = None) -> Member:
    known = recording.metadata
    marks = {key: known[key] for key, values in _MARKS.items() if known.get(key) in values}
    marks |= {"board": _public_name(known["board"])} if "board" in known else {}
    marks |= {"reference": reference} if reference else {}
    time_s = recording.time_s - recording.time_s[0]  # A logger's clock may tell the date.
    content = text.encode(replace(recording, time_s=time_s, metadata=marks))
    what = f"{time_s[-1]:.0f} s of cuff pressure{' and ECG' * (recording.ecg is not None)}"
    return Member(name, content, what + ", simulated" * recording.simulated)


def board_members(board: Board) -> Iterator[Member]:
    table = {"name": _public_name(board.name), "model": _MODEL if board.model else None}
    table |= board.model_dump(mode="json", include=_RIG)
    toml = "".join(_toml_lines(table))
    yield Member("board.toml", toml.encode(), "the rig's sensor, pins, pneumatics and limits")
    if board.model:
        model = read_model(board.model).model_copy(update={"origin": "shared"})
        yield Member(_MODEL, encode_model(model), "the board's trained model")


def doctor_member(report: str, board: Board) -> Member:
    """An error's message may quote a path, a user or the board's name."""
    report = _HOMELY_PATH.sub("PATH", report)
    names = {board.name: _public_name(board.name), platform.node(): "HOST"}
    with suppress(OSError, KeyError):
        names[getpass.getuser()] = "USER"
    for name, stand_in in names.items():
        if name:
            report = re.sub(rf"(?<![\w-]){re.escape(name)}(?![\w-])", stand_in, report)
    return Member("doctor.txt", report.encode(), "what 'cuffware doctor' found")


def versions() -> dict[str, str]:
    """Of the computer that makes the zip."""
    found = {name: version(name) for name in _PACKAGES}
    found |= {"python": platform.python_version()}
    found |= {"system": f"{platform.system()} {platform.machine()}"}
    with suppress(OSError):
        found["computer"] = _PI_MODEL.read_text(errors="replace").strip("\0\n")
    return found


class _Numbering:
    def __init__(self, prefix: str) -> None:
        self._prefix, self._given = prefix, {"": ""}

    def of(self, label: str) -> str:
        return self._given.setdefault(label, f"{self._prefix}{len(self._given):02d}")


def _filled(rows: Sequence[Mapping[str, str]]) -> list[str]:
    """The columns that say something."""
    names = dict.fromkeys(name for row in rows for name in row)
    return [name for name in names if name in ("sbp", "dbp") or any(r.get(name) for r in rows)]


def _particulars(row: Row) -> Iterator[tuple[str, str]]:
    """Each is read and written again, so that no remark in its cell goes along."""
    for name, most in (("age", _OLDEST), ("arm_cm", 99)):
        if number := number_in(row, name):
            yield name, f"{min(number, most):g}"
    for sex in Sex:
        if row.text("sex").lower() in (sex.value, sex.name.lower()):
            yield "sex", sex.value
    for name in ("before", "after"):
        with suppress(InputError):
            yield name, str(parse_reference(row.text(name)))


def _public_name(board: str) -> str:
    return board if board in board_names() else _UNNAMED


def _toml_lines(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, given in table.items():
        value = _OWN_CODE.get(key, given)
        if isinstance(value, dict):
            yield from _toml_lines(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key} = {json.dumps(value)}\n"
