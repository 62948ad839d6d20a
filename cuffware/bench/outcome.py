"""What a check finds: a value, its unit, its limits and a verdict."""

from dataclasses import dataclass
from enum import StrEnum

from cuffware.results import Measurement
from firmware.endings import StopReason
from firmware.safety.trip import Trip
from firmware.service import ServiceResult

# A trip says nothing about the part whose check it cut short, so a line leads with what it saw.
_SEEN = {
    Trip.NO_RISE: "pressure does not rise",
    Trip.LOSS: "air escapes",
    Trip.NO_EXHAUST: "cuff does not empty",
    Trip.OVER_PRESSURE: "pressure limit",
    Trip.OVER_TIME: "time limit",
    **dict.fromkeys((Trip.STALLED, Trip.BAD_DEMAND), "control loop"),
    **dict.fromkeys((Trip.SURGE, Trip.COLLAPSE, Trip.REBOUND), "hose"),
    **dict.fromkeys((Trip.UNASKED_RISE, Trip.ZERO_MOVED), "pump stops"),
    **dict.fromkeys(
        (Trip.NO_SAMPLE, Trip.FROZEN, Trip.BELOW_ZERO, Trip.NO_ZERO, Trip.SENSORS_DISAGREE),
        "sensor",
    ),
}


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    SKIP = "skip"
    WARN = "warn"
    """Only in `doctor`, for what a cuff works without."""


@dataclass(frozen=True, slots=True)
class Trace:
    """The pressure in one cycle."""

    time_s: tuple[float, ...]
    cuff_mmhg: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Outcome:
    name: str
    verdict: Verdict
    value: float | None = None
    unit: str | None = None
    low: float | None = None
    high: float | None = None
    reason: str | None = None
    """The likely cause of a failure, or why the check was skipped."""
    trip: Trip | None = None
    """The one that cut the check short."""
    trace: tuple[Trace, ...] = ()
    """One for each cycle that the check ran."""

    def __str__(self) -> str:
        seen = _SEEN.get(self.trip, self.name) if self.trip else self.name
        heading = seen if seen == self.name else f"{seen}, in the check of {self.name}"
        words = [f"{self.verdict.upper()}  {heading}"]
        if self.value is not None:
            words.append(f"{self.value:.4g} {self.unit} ({allowed(self.low, self.high)})")
        return ": ".join(words) + (f". {self.reason}" if self.reason else "")


def allowed(low: float | None, high: float | None) -> str:
    limits = (("at least", low), ("at most", high))
    return ", ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None)


class RigFaultError(Exception):
    """The rig faulted, so it is not to be driven again."""

    def __init__(self, reason: str, trip: Trip | None = None) -> None:
        super().__init__(reason)
        self.trip = trip


class NotApplicableError(Exception):
    """The check cannot be made on this rig, for the reason given."""


class StoppedError(Exception):
    """A person stopped the run, which says nothing about the rig."""


def cut_short(result: Measurement | ServiceResult, context: str = "") -> Exception:
    """The error for a cycle that did not do what a check asked of it."""
    reason = result.reason or ""
    if result.reason_code in set(StopReason) - {StopReason.HOST_LOST}:
        return StoppedError(reason)
    return RigFaultError(f"{context} {reason}".strip(), result.trip)
