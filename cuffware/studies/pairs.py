"""A pair, the unit of every study: a reference, and what was read beside it."""

from dataclasses import dataclass, replace

from firmware.reading import Reading


@dataclass(frozen=True, slots=True)
class Vitals:
    """Pressures in mmHg and the rate in beats a minute. None is unknown, or refused."""

    sbp: float | None = None
    dbp: float | None = None
    map: float | None = None
    heart_rate: float | None = None


@dataclass(frozen=True, slots=True)
class Pair:
    """A label is empty where nobody gave one."""

    reference: Vitals
    measured: Vitals = Vitals()
    trusted: bool | None = None
    """None where there is no verdict, as in a table of another monitor's readings."""
    subject: str = ""
    group: str = ""
    phase: str = ""

    def with_reading(self, reading: Reading) -> "Pair":
        measured = Vitals(reading.sbp, reading.dbp, reading.map, reading.heart_rate)
        return replace(self, measured=measured, trusted=reading.trusted)
