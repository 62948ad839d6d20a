"""A reading from another monitor, typed in or imported."""

import re
from datetime import datetime
from uuid import uuid4

from cuffware.diary.entry import Entry, Source, parse_note, parse_user
from cuffware.errors import InputError
from cuffware.files import cells
from cuffware.files.limits import MAX_CELL_CHARACTERS
from firmware.doubts import Doubt

# Wider than any home monitor's range, so that only a slip of the finger falls outside.
_RANGES = {"systolic": (40, 300), "diastolic": (20, 250), "pulse": (20, 300)}
_MMHG_PER_UNIT = {"kpa": 7.50062, "cmhg": 10.0}
_UNIT = re.compile(r"\s*([mc]m ?hg|kpa|bpm|(1|beats|b)? ?/ ?min\.?)$", re.IGNORECASE)


def of_other_monitor(
    sbp: str,
    dbp: str,
    pulse: str,
    when: datetime,
    *,
    user: str | None,
    source: Source,
    note: str = "",
    irregular: bool = False,
    moved: bool = False,
) -> Entry:
    """It is trusted unless its monitor marked it. No mean pressure is made up for it."""
    high, low = _value("systolic", sbp), _value("diastolic", dbp)
    if high <= low:
        raise InputError(f"Systolic {high:g} is not above diastolic {low:g}. Correct them.")
    no_pulse = cells.is_missing(pulse) or cells.number(pulse) == 0
    flags = (Doubt.MOTION.value,) * moved + (Doubt.IRREGULAR_PULSE.value,) * irregular
    return Entry(
        id=0,
        uuid=str(uuid4()),
        user=parse_user(user),
        taken_at=when,
        simulated=False,
        status="ok",
        reason=None,
        sbp=high,
        dbp=low,
        map=None,
        heart_rate=None if no_pulse else _value("pulse", pulse),
        uncertainty_mmhg=None,
        trusted=not flags,
        flags=flags,
        doubt_codes=flags,
        mode=None,
        estimator=None,
        board="",
        versions={},
        note=parse_note(note),
        source=source,
    )


def split_pressure(text: str) -> tuple[str, str]:
    """`120/80 mmHg` as its two values, each with the unit."""
    unit = match[0] if (match := _UNIT.search(text)) else ""
    sbp, slash, dbp = text.removesuffix(unit).partition("/")
    if not slash:
        raise InputError(f"{cells.quote(text)} is not a blood pressure. Write it as 120/80.")
    return sbp + unit, dbp + unit


def _value(name: str, text: str) -> float:
    if not text.strip():
        raise InputError(f"The {name} is missing. Fill it in, or remove the reading.")
    value = cells.number(_UNIT.sub("", text.strip()[:MAX_CELL_CHARACTERS]))
    if unit := _UNIT.search(text.strip()[:MAX_CELL_CHARACTERS]):
        value *= _MMHG_PER_UNIT.get(unit[1].lower().replace(" ", ""), 1)
    least, most = _RANGES[name]
    if not least <= value <= most:
        raise InputError(
            f"{cells.quote(text)} cannot be the {name}. Give a number from {least} to {most}."
        )
    return round(value, 1)
