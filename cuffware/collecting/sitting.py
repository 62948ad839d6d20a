"""One person's way through the same-arm procedure of ISO 81060-2.

    R0  T0  R1  T1  R2  T2  R3  T3  R4

R is a reference, and T one of our readings. R0 and T0 accustom the person to it, and are not
scored. Each other T is paired with the mean of the references on either side.
"""

import re
import unicodedata
from enum import StrEnum
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, model_validator

from cuffware.errors import InputError
from cuffware.options import within
from cuffware.options.checks import choice

PAIRS = 3
REST_S = 60.0  # the standard's least, between any two readings
MOST_DRIFT_MMHG = 12, 8  # in SBP and DBP. The standard leaves out a person who drifts by more

_SUBJECT = re.compile(r"[^\W_][\w-]{0,31}")  # It names a folder, and a spreadsheet shows it.
_PRESSURES = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s*/\s*(\d{1,3}(?:[.,]\d+)?)\s*(?:mm ?hg)?", re.I)
_LEAST_PULSE_PRESSURE_MMHG = 10


class Sex(StrEnum):
    FEMALE = "f"
    MALE = "m"
    OTHER = "other"


class ReferenceReading(NamedTuple):
    sbp: float
    dbp: float

    def __str__(self) -> str:
        return f"{self.sbp:g}/{self.dbp:g}"

    def drifts_from(self, other: "ReferenceReading") -> bool:
        return any(
            abs(a - b) > most for a, b, most in zip(self, other, MOST_DRIFT_MMHG, strict=True)
        )


class Bracket(NamedTuple):
    """One of our readings, between its references."""

    file: str
    before: ReferenceReading
    after: ReferenceReading
    steady: bool
    """Whether the person's pressure held still enough for it to be scored."""

    @property
    def reference(self) -> ReferenceReading:
        (sbp, dbp), (next_sbp, next_dbp) = self.before, self.after
        return ReferenceReading((sbp + next_sbp) / 2, (dbp + next_dbp) / 2)


class _Kept(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Person(_Kept):
    subject: Annotated[str, Field(pattern=f"^{_SUBJECT.pattern}$")]
    age: int
    sex: Sex
    arm_cm: float


class Stretch(_Kept):
    """References and readings in turn, from an R0 on, with no long pause between them."""

    references: list[ReferenceReading] = []
    files: list[str] = []

    @model_validator(mode="after")
    def _in_turn(self) -> "Stretch":
        if len(self.references) - len(self.files) not in (0, 1):
            raise ValueError("its references and recordings do not alternate")
        return self

    @property
    def brackets(self) -> list[Bracket]:
        scored = self.references[1:]
        steady = not any(one.drifts_from(other) for one in scored for other in scored)
        around = zip(self.files[1:], scored, scored[1:], strict=False)
        return [Bracket(*each, steady) for each in around]


class Sitting(_Kept):
    format: Literal[1]
    person: Person
    simulated: bool
    board: str
    stretches: Annotated[list[Stretch], Field(min_length=1)]
    failures: int = 0
    """Readings of ours that had to be taken again."""
    saved_s: float = 0.0
    """When, in seconds since 1970. It tells a short break from a long one."""

    @property
    def stretch(self) -> Stretch:
        return self.stretches[-1]

    @property
    def brackets(self) -> list[Bracket]:
        return [each for stretch in self.stretches for each in stretch.brackets]

    @property
    def complete(self) -> bool:
        return len(self.brackets) >= PAIRS

    @property
    def wants_reference(self) -> bool:
        return len(self.stretch.references) == len(self.stretch.files)


def parse_person(subject: str, age: int, sex: str, arm_cm: float) -> Person:
    """`S01` and `s01` are one person, as they are in a manifest."""
    label = unicodedata.normalize("NFKC", subject).strip().lower()
    if not _SUBJECT.fullmatch(label):
        raise InputError(
            f"{subject[:40]!r} cannot be a subject's ID. Give a code of up to 32 letters, digits "
            "and hyphens, such as s01."
        )
    within("The age of a person for an adult's cuff", age, 13, 120)
    within("The way round the arm in cm", arm_cm, 15, 60)
    spellings = {name: each for each in Sex for name in (each.value, each.name.lower())}
    return Person(
        subject=label, age=age, sex=spellings[choice("sex", sex, spellings)], arm_cm=arm_cm
    )


def parse_reference(text: str) -> ReferenceReading:
    if not (found := _PRESSURES.fullmatch(text.strip())):
        raise InputError(f"{text.strip()[:40]!r} is not SBP/DBP. Type it as in 124/81.")
    sbp, dbp = (float(each.replace(",", ".")) for each in found.groups())
    if sbp < dbp:
        raise InputError(f"{sbp:g}/{dbp:g} has systolic below diastolic. The higher comes first.")
    within("Systolic", sbp, 50, 300)
    within("Diastolic", dbp, 20, sbp - _LEAST_PULSE_PRESSURE_MMHG)
    return ReferenceReading(sbp, dbp)
