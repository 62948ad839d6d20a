"""Manifests, which list recordings, and pair tables, which list readings already taken."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from cuffware.errors import InputError
from cuffware.files import Row, Table, read_recording, read_table
from cuffware.files.archive import is_archive
from cuffware.files.metadata import VERSION_KEY
from cuffware.files.rest import zeroed
from cuffware.studies.pairs import Pair, Vitals
from firmware.recording import Recording

LEFT_OUT = "left_out"
"""The column that says why a row's reference is not to be used."""

_SPELLINGS = {
    "sbp": ("sbp", "sys", "systolic"),
    "dbp": ("dbp", "dia", "diastolic"),
    "map": ("map",),
    "heart_rate": ("hr", "heart_rate", "pulse"),
}
_REFERENCE = ("ref_{}", "reference_{}", "{}_ref", "{}_reference")
_PLAIN = ("{}",)
# Wide enough for any person. They catch kPa, and 0 or 999 written for "none".
_POSSIBLE = {"sbp": (40, 350), "dbp": (10, 250), "map": (20, 300), "heart_rate": (20, 300)}

_TRUTHS = {"true": True, "false": False}

Scored = dict[tuple[bool | None, str | None], list[Pair]]
"""Pairs, by whether they are simulated and by estimator."""

_Item = TypeVar("_Item")


@dataclass(frozen=True, slots=True)
class Skipped:
    """A row that could not be used, and why."""

    line: int
    file: str | None
    reason: str


@dataclass(frozen=True, slots=True)
class ManifestEntry:
    """One row of a manifest. Its pair has the reference and the labels, and no reading yet."""

    row: Row
    path: Path
    pair: Pair

    def skipped(self, error: InputError) -> Skipped:
        return _skipped(self.row, error)

    def load(self) -> Recording | Skipped:
        row = self.row
        try:
            recording = read_recording(
                self.path,
                rate_hz=row.number("rate_hz"),
                column=row.text("column") or None,
                scale=row.number("scale"),
                zero=row.number("zero"),
                pulse_column=row.text("pulse_column") or None,
            )
        except InputError as error:
            return self.skipped(error)
        return zeroed(recording)


def open_table(path: str | Path) -> Table:
    try:
        table = read_table(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not table.rows:
        raise InputError(f"{path}: The table has a header and no rows. Add one for each reading.")
    return table


def holds_pairs(table: Table) -> bool:
    """Whether a table has readings of its own beside the references."""
    return bool(_columns(table, _REFERENCE) and _columns(table, _PLAIN))


def read_manifest(
    path: str | Path, *, needs_references: bool = True
) -> tuple[list[ManifestEntry], list[Skipped]]:
    """The entries of a manifest. Raises InputError only if the table as a whole is unusable."""
    return entries_of(open_table(path), Path(path), needs_references=needs_references)


def entries_of(
    table: Table, path: Path, *, needs_references: bool = True
) -> tuple[list[ManifestEntry], list[Skipped]]:
    reference = _columns(table, _REFERENCE) or _columns(table, _PLAIN)
    if "file" not in table.names or (needs_references and not reference):
        raise InputError(
            f"{path}: A manifest needs the columns file, sbp and dbp, and a pair table ref_sbp, "
            f"ref_dbp, sbp and dbp, in mmHg. This has: {', '.join(table.names)[:200]}."
        )
    folder = path if is_archive(path) else path.parent
    first_lines: dict[Path, int] = {}

    def entry(row: Row) -> ManifestEntry:
        if not (name := row.text("file")):
            raise InputError("The row names no file. Name one, or remove the row.")
        file = folder / name.replace("\\", "/")  # as Windows writes a folder
        if (line := first_lines.setdefault(file, row.line)) != row.line:
            raise InputError(f"Line {line} already lists this file. Remove one of the two.")
        return ManifestEntry(row, file, _pair(row, reference))

    return _each_row(table, entry)


def pairs_of(table: Table) -> tuple[Scored, list[Skipped]]:
    """In a table from `--csv`, estimators stay apart, and so do the real and the simulated."""
    reference, measured = _columns(table, _REFERENCE), _columns(table, _PLAIN)
    scored: Scored = defaultdict(list)

    def add(row: Row) -> None:
        pair = replace(_pair(row, reference), measured=_vitals(row, measured))
        ours = row if VERSION_KEY in table.names else Row(row.line, {})
        simulated, trusted = (_TRUTHS.get(ours.text(n).lower()) for n in ("simulated", "trusted"))
        pair = replace(pair, trusted=trusted, source=ours.text("source") or pair.source)
        scored[simulated, ours.text("estimator") or None].append(pair)

    return scored, _each_row(table, add)[1]


def _columns(table: Table, patterns: tuple[str, ...]) -> dict[str, str]:
    """The column of each vital sign, or nothing unless both SBP and DBP have one."""
    found = {}
    for vital, spellings in _SPELLINGS.items():
        known = {pattern.format(spelling) for pattern in patterns for spelling in spellings}
        match [name for name in table.names if name in known]:
            case [name]:
                found[vital] = name
            case [one, other, *_]:
                raise InputError(f"The columns {one} and {other} mean the same. Rename one.")
    return found if {"sbp", "dbp"} <= found.keys() else {}


def _each_row(table: Table, parse: Callable[[Row], _Item]) -> tuple[list[_Item], list[Skipped]]:
    items, skipped = [], []
    for row in table.rows:
        try:
            items.append(parse(row))
        except InputError as error:
            skipped.append(_skipped(row, error))
    return items, skipped


def _skipped(row: Row, error: InputError) -> Skipped:
    return Skipped(row.line, row.text("file") or None, str(error))


def _pair(row: Row, reference: dict[str, str]) -> Pair:
    subject, group, phase = (_label(row.text(name)) for name in ("subject", "group", "phase"))
    source = row.text("file") or f"line {row.line}"
    vitals = Vitals() if row.text(LEFT_OUT) else _vitals(row, reference)
    return Pair(vitals, subject=subject, group=group, phase=phase, source=source)


def _label(text: str) -> str:
    """In one spelling, so that `S01` and `s01` are one person."""
    return " ".join(unicodedata.normalize("NFKC", text).lower().split()).rstrip(".")


def _vitals(row: Row, columns: dict[str, str]) -> Vitals:
    values = {vital: row.number(name) for vital, name in columns.items()}
    for vital, value in values.items():
        low, high = _POSSIBLE[vital]
        if value is not None and not low <= value <= high:
            raise InputError(
                f"{columns[vital]} is {value:g}, outside {low} to {high}. "
                "Correct it or leave it blank."
            )
    sbp, dbp = values.get("sbp"), values.get("dbp")
    if (sbp is None) != (dbp is None):
        raise InputError(f"Only one of {columns['sbp']} and {columns['dbp']} is given. Give both.")
    if sbp and dbp and sbp <= dbp:
        raise InputError(f"{sbp:g}/{dbp:g} has systolic no higher than diastolic. Correct it.")
    return Vitals(**values)
