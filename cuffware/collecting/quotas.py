"""Whom ISO 81060-2 wants in a study, and how many of them this one has.

The figures are second-hand: check them against the standard before you rely on one.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from cuffware.errors import InputError
from cuffware.files import Row
from cuffware.studies.statistics import ISO_PAIRS, ISO_SUBJECTS
from cuffware.studies.tables import ManifestEntry

_OLDER_THAN = 12
# The vital sign, a pressure, whether at least or at most that, and the percentage of references.
_PRESSURES = (
    ("sbp", 100, False, 5),
    ("sbp", 140, True, 20),
    ("sbp", 160, True, 5),
    ("dbp", 60, False, 5),
    ("dbp", 85, True, 20),
    ("dbp", 100, True, 5),
)
_ARMS = ((2, 40), (4, 20), (8, 10))  # the percentage in each outer half, quarter and eighth


@dataclass(frozen=True, slots=True)
class Quota:
    what: str
    has: float
    needs: int
    unit: str = "%"

    @property
    def met(self) -> bool:
        return self.has >= self.needs


def quotas(entries: Sequence[ManifestEntry], cuff_cm: tuple[float, float]) -> Iterator[Quota]:
    """`cuff_cm` is the range of arms that is printed on the cuff."""
    people = list({each.pair.subject: each.row for each in entries}.values())
    ages = [number_in(row, "age") for row in people]
    grown = sum(age is not None and age > _OLDER_THAN for age in ages)
    yield Quota(f"People over {_OLDER_THAN}", grown, ISO_SUBJECTS, "")
    yield Quota("Pairs", len(entries), ISO_PAIRS, "")
    for what, letter in (("Women", "f"), ("Men", "m")):
        yield _share(what, [row.text("sex").lower()[:1] == letter for row in people], 30)

    arms_cm = [number_in(row, "arm_cm") or 0 for row in people]
    least_cm, most_cm = cuff_cm
    for parts, percent in _ARMS:
        part_cm = (most_cm - least_cm) / parts
        low_cm, high_cm = least_cm + part_cm, most_cm - part_cm
        thin = [least_cm <= each < low_cm for each in arms_cm]
        yield _share(f"Arms of {least_cm:g} to under {low_cm:g} cm", thin, percent)
        thick = [high_cm <= each <= most_cm for each in arms_cm]
        yield _share(f"Arms of {high_cm:g} to {most_cm:g} cm", thick, percent)

    for vital, mmhg, at_least, percent in _PRESSURES:
        values = [getattr(each.pair.reference, vital) for each in entries]
        inside = [each >= mmhg if at_least else each <= mmhg for each in values]
        what = f"{vital.upper()} of {mmhg} or {'more' if at_least else 'less'}"
        yield _share(what, inside, percent)


def _share(what: str, inside: list[bool], percent: int) -> Quota:
    return Quota(what, 100 * sum(inside) / max(len(inside), 1), percent)


def number_in(row: Row, name: str) -> float | None:
    """A person's age or arm. A cell that holds anything else fills no quota, and is not shared."""
    with suppress(InputError):
        return Row(row.line, {name: row.text(name).removesuffix("cm").strip()}).number(name)
    return None
