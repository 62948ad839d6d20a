"""A measurement's result, and any reading as JSON or as a row."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from itertools import product
from typing import Any, TypeVar, get_type_hints
from uuid import uuid4

import numpy as np
from pydantic import BaseModel, TypeAdapter

from firmware.control.sampler import Timing
from firmware.control.states import State
from firmware.demand import Demand
from firmware.doubts import released_doubt_codes
from firmware.endings import Cause, released_code
from firmware.estimators.registry import ESTIMATORS
from firmware.reading import Reading, Status
from firmware.recording import Recording
from firmware.safety.interlock import LockedOutError
from firmware.safety.trip import Trip
from firmware.service import ServiceResult
from sim.world import Truth


@dataclass(frozen=True, kw_only=True, repr=False)
class Measurement(Reading):
    """A reading that a rig has just taken."""

    duration_s: float
    """From the start until the cuff was empty again."""
    peak_mmhg: float
    simulated: bool
    truth: Truth | None
    seed: int | None
    """Repeats a simulated measurement exactly."""
    board: str
    trip: Trip | None
    """Which safety check ended a fault."""
    timing: Timing
    states: tuple[tuple[float, State], ...]
    """Each state that the controller went through, after the second at which it began."""
    outputs: tuple[tuple[float, Demand], ...] = field(default=(), repr=False, compare=False)
    """Each change to pump and valve, after the second of it. A serial line does not carry them."""
    uuid: str = field(default_factory=lambda: str(uuid4()), repr=False, compare=False)
    """The same on a device and on its host, so that one diary stores it once."""

    def _origin(self) -> list[str]:
        truth = self.truth
        if truth and truth.sbp and truth.dbp:
            return [f"simulated with seed {self.seed}, truly {truth.sbp:.0f}/{truth.dbp:.0f}"]
        return ["simulated"] * self.simulated


def never_started(refusal: LockedOutError, board: str, *, simulated: bool) -> Measurement:
    return Measurement(
        status=Status.FAULT if refusal.trip else Status.NO_READING,
        reason=str(refusal),
        reason_code=refusal.reason_code,
        recording=labelled(Recording(np.empty(0), np.empty(0)), board, simulated=simulated),
        duration_s=0.0,
        peak_mmhg=0.0,
        simulated=simulated,
        truth=None,
        seed=None,
        board=board,
        trip=refusal.trip,
        timing=Timing(0, 0, 0, 0.0, 0.0),
        states=(),
    )


def labelled(recording: Recording, board: str, *, simulated: bool) -> Recording:
    return replace(recording, metadata={"board": board, "simulated": str(simulated).lower()})


_IN_A_ROW = (
    *("status", "sbp", "dbp", "map", "heart_rate", "uncertainty_mmhg", "trusted"),
    *("estimator", "mode", "reason"),
)

_Result = TypeVar("_Result", Measurement, ServiceResult)


def as_json(value: Any) -> Any:
    """Plain dicts, lists and numbers. Bulky fields, which have `repr=False`, are left out."""
    if is_dataclass(value):
        json = {f.name: as_json(getattr(value, f.name)) for f in fields(value) if f.repr}
        return json | {"advice": value.advice} if isinstance(value, Reading) else json
    if isinstance(value, BaseModel):
        return value.model_dump()
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [as_json(item) for item in value]
    return value


def as_row(reading: Reading, *, every: bool) -> dict[str, Any]:
    """Flat, for a table. With `every`, each shipped estimator's pressures have columns too."""
    row = {name: getattr(reading, name) for name in _IN_A_ROW}
    row["simulated"] = reading.recording.simulated if reading.recording else None
    row |= {name: " ".join(getattr(reading, name)) for name in ("flags", "doubts", "notes")}
    for name, vital in product(ESTIMATORS if every else (), ("sbp", "dbp", "map")):
        row[f"{name.replace('-', '_')}_{vital}"] = getattr(reading.estimates.get(name), vital, None)
    return row


def from_json(kind: type[_Result], json: Mapping[str, Any]) -> _Result:
    """The reverse of `as_json`. Keys from a later version are passed over."""
    types = get_type_hints(kind)
    if json.get("exact_trip") in list(Trip):
        json = {**json, "trip": json["exact_trip"]}
    if "reason_code" not in json:
        json = {**json, **_codes_of_a_release(json)}
    known = (f.name for f in fields(kind) if f.repr and f.name in json)
    return kind(**{name: TypeAdapter(types[name]).validate_python(json[name]) for name in known})


def _codes_of_a_release(json: Mapping[str, Any]) -> dict[str, Any]:
    """Releases 0.1.0 and 0.2.0 send sentences alone."""
    cause = Cause.UNKNOWN if json.get("trip") else None
    codes: dict[str, Any] = {"reason_code": released_code(json.get("reason")) or cause}
    if json.get("status") == Status.OK and not json.get("trusted"):
        codes["doubt_codes"] = released_doubt_codes(
            json.get("doubts", ()),
            json.get("flags", ()),
            json.get("uncertainty_mmhg"),
            in_ratio2_range=(json.get("ratio2") or {}).get("in_range", True),
        )
    return codes
