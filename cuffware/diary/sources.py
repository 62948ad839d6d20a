"""An entry that is not yet in a diary, from each thing that can give a reading."""

from __future__ import annotations

import platform
from datetime import datetime
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from cuffware.diary.entry import Entry, Source, parse_user
from cuffware.diary.irregular import doubt_codes

if TYPE_CHECKING:  # They bring scipy, which a listing can do without.
    from cuffware.results import Measurement
    from firmware.reading import Reading

_COPIED = (
    *("status", "reason", "reason_code", "sbp", "dbp", "map", "heart_rate", "uncertainty_mmhg"),
    *("trusted", "flags", "doubts", "mode", "estimator"),
)
_PACKAGES = ("cuffware", "numpy", "scipy")  # those that a reading's digits depend on


def measured(measurement: Measurement, uuid: str, user: str | None, when: datetime | None) -> Entry:
    rig = {"simulated": measurement.simulated, "board": measurement.board}
    return of_reading(measurement, user, when, uuid=uuid, source=Source.CUFF, note="", **rig)


def of_reading(reading: Reading, user: str | None, when: datetime | None, **rest: Any) -> Entry:
    correction = {"correction": str(reading.correction)} if reading.correction else {}
    return Entry(
        id=0,
        user=parse_user(user),
        taken_at=with_offset(when or datetime.now()),
        versions=_versions() | correction,
        doubt_codes=doubt_codes(reading),
        **{name: getattr(reading, name) for name in _COPIED},
        **rest,
    )


def with_offset(when: datetime) -> datetime:
    """A time that names no zone is on this machine's clock."""
    return when if when.tzinfo else when.astimezone()


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}}
