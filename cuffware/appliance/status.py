"""What the page and the panel are told of the cuff. It travels as JSON, one line at a time.

A line holds only the keys that have changed. Nothing heavy is imported here, or by the processes
that read it, so that each stays small.
"""

from collections.abc import Mapping
from typing import Any, TypedDict

PAGE = "the page"
"""How the name of each open page begins, as a host."""
HEARD = b"\n"
"""The answer to each status, from which the firmware knows that its reader has not hung."""


class ShownAdvice(TypedDict):
    verdict: str
    tone: str
    advice: list[str]
    brief: list[str]
    """The same, in screenfuls for the panel."""


class ShownResult(ShownAdvice):
    """A measurement's result, and the words for it."""

    cycle: int
    uuid: str
    user: str
    by_button: bool
    sbp: float | None
    dbp: float | None
    heart_rate: float | None
    trusted: bool
    marks: list[str]
    details: list[str]
    simulated: bool
    truth: str | None


class Pulses(TypedDict):
    """Pairs of cuff pressure and height, in mmHg."""

    beats: list[tuple[float, float]]
    envelope: list[tuple[float, float]]


class CuffStatus(TypedDict, total=False):
    board: str
    usual_user: str
    stores: bool
    """Whether readings go in the diary."""
    unstored: str | None
    """Why one has not gone in yet."""
    has_panel: bool
    state: str
    busy: bool
    cuff_mmhg: float | None
    cycle: int
    to_come: int
    """How many more cycles a host has asked for."""
    user: str
    waiting: str | None
    """Why a cycle that was asked for has not begun."""
    locked_out: str | None
    wait_s: int
    """What is left of the wait after a stop. A press of the button begins it again."""
    fault: str | None
    fault_advice: ShownAdvice | None
    fault_unread: bool
    """Nobody has acknowledged it, on any page or with the button."""
    latched: bool
    clearing: str | None
    """How the button clears the latch, or how soon it can."""
    not_cleared: str | None
    """Why the latest hold of the button did not."""
    take_off: bool
    """Air cannot get out of the cuff."""
    alarm: bool
    """And nobody has acknowledged that."""
    heart_rate: float | None
    samples: list[tuple[float, float]]
    """Seconds and mmHg, since the status before."""
    pulses: Pulses | None
    result: ShownResult | None
    result_age_s: int
    """Not its date, for the clock may not be set."""
    choices: dict[str, Any]
    """What a simulation's bench offers. Absent on real hardware, as is `world`."""
    world: dict[str, Any]


def changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in now.items() if key not in before or before[key] != value}
