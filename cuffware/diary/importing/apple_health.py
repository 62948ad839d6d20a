"""Apple Health's export.xml as rows. It can run to gigabytes, so only pressures are kept of it.

Parsing starts at the root element. The DTD before it is never read, so no entity can be declared,
and the faults that some versions of iOS left in it do no harm.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from itertools import zip_longest
from typing import IO
from xml.parsers import expat

from cuffware.diary.importing.account import SourceRow, SourceRows, check_reading_count
from cuffware.errors import InputError

ROOT = b"<HealthData"
OPENING_BYTES = 100_000  # The DTD has under 10,000.
_MOST_QUIET_CHUNKS = 20  # No element is nearly so long, and the parser would hold all of it.
_MOST_DEPTH = 20
_TYPE = "HKQuantityTypeIdentifier"
_SIDES = {f"{_TYPE}BloodPressureSystolic": 0, f"{_TYPE}BloodPressureDiastolic": 1}
_PULSE = f"{_TYPE}HeartRate"

_Sides = tuple[list[str], list[str]]
"""Systolic and diastolic values, each with its unit."""
_OnRecord = Callable[[Mapping[str, str], bool], None]


def rows(file: IO[bytes]) -> SourceRows:
    """A pressure stands once by itself and once in a Correlation, or in only one of the two."""
    alone: dict[tuple[str, str], _Sides] = defaultdict(lambda: ([], []))
    correlated: dict[tuple[str, str], _Sides] = defaultdict(lambda: ([], []))
    pulses: dict[tuple[str, str], str] = {}
    seen: Counter[str] = Counter()

    def note_pressure(record: Mapping[str, str], in_correlation: bool) -> None:
        if (side := _SIDES.get(record.get("type", ""))) is not None:
            value = f"{record.get('value', '')} {record.get('unit', '')}"
            (correlated if in_correlation else alone)[_key(record)][side].append(value)
            seen["pressures"] += 1
            check_reading_count(seen["pressures"] // 4)
        elif record.get("type") == _PULSE:
            seen["pulses"] += 1

    def note_pulse(record: Mapping[str, str], _: bool) -> None:
        if record.get("type") == _PULSE and (_key(record) in alone or _key(record) in correlated):
            pulses[_key(record)] = record.get("value", "")

    _parse(file, note_pressure)
    if seen["pressures"] and seen["pulses"]:  # A watch records too many to keep on the first pass.
        _parse(file, note_pulse)
    readings: dict[tuple[str, str, str], str] = {}  # Two apps may have written the same one.
    for key in sorted({*alone, *correlated}):
        for sbp, dbp in _pairs(correlated[key], alone[key]):
            readings[key[0], sbp, dbp] = readings.get((key[0], sbp, dbp)) or pulses.get(key, "")
    yield SourceRow(
        "", ["startDate", "BloodPressureSystolic", "BloodPressureDiastolic", "HeartRate"]
    )
    for (when, sbp, dbp), pulse in readings.items():
        yield SourceRow(f"The record of {when[:25]}", [when, sbp, dbp, pulse])


def _key(record: Mapping[str, str]) -> tuple[str, str]:
    return record.get("startDate", ""), record.get("sourceName", "")


def _pairs(correlated: _Sides, alone: _Sides) -> list[tuple[str, str]]:
    rest = (Counter(own) - Counter(paired) for own, paired in zip(alone, correlated, strict=True))
    sides = ([*paired, *more.elements()] for paired, more in zip(correlated, rest, strict=True))
    return [(sbp, dbp) for sbp, dbp in zip_longest(*sides, fillvalue="")]


def _parse(file: IO[bytes], on_record: _OnRecord) -> None:
    inside: list[str] = []
    quiet_chunks = 0

    def start(name: str, attributes: Mapping[str, str]) -> None:
        nonlocal quiet_chunks
        quiet_chunks = 0
        if name == "Record":
            on_record(attributes, "Correlation" in inside)
        inside.append(name)

    parser = expat.ParserCreate("utf-8", intern=None)
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: inside.pop()
    file.seek(0)
    prolog, root, chunk = file.read(OPENING_BYTES).partition(ROOT)
    chunk = root + chunk
    try:
        while chunk:
            parser.Parse(chunk)
            quiet_chunks += 1
            if quiet_chunks > _MOST_QUIET_CHUNKS or len(inside) > _MOST_DEPTH:
                raise InputError("The file is not as Apple Health writes it. Export it again.")
            chunk = file.read(OPENING_BYTES)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        line = error.lineno + prolog.count(b"\n")
        raise InputError(
            f"Apple Health's export is damaged or cut short at line {line}: "
            f"{expat.ErrorString(error.code)}. Export it again."
        ) from None
