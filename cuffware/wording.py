"""The words for a result, which the terminal, the figures and the page share."""

from firmware import trust
from firmware.reading import Reading, Status
from sim.world import Truth

FAILURES = {Status.NO_READING: "No reading", Status.FAULT: "Fault", Status.ERROR: "Error"}


def counted_noun(count: int, one: str, several: str | None = None) -> str:
    return f"{count} {one if count == 1 else several or one + 's'}"


def headline(reading: Reading) -> str:
    if reading.status is not Status.OK:
        return f"{FAILURES[reading.status]}. {reading.reason}"
    pulse = f", pulse {reading.heart_rate:.0f}" if reading.heart_rate else ""
    return f"{reading.sbp:.0f}/{reading.dbp:.0f} mmHg, mean {reading.map:.0f}{pulse}"


def verdict(reading: Reading) -> str:
    if reading.trusted:
        return "trusted"
    return f"not trusted: {', '.join(trust.doubts_in_brief(reading))}"


def details(reading: Reading) -> list[str]:
    """What the advice leaves out, since it is for an engineer."""
    said = reading.advice
    found = reading.reason, *reading.doubts, *reading.notes
    return [each for each in found if each and each not in said]


def truth_in_words(truth: Truth) -> str:
    parts = [f"{truth.sbp:.0f}/{truth.dbp:.0f} mmHg" if truth.sbp and truth.dbp else "unknown"]
    others = (("mean", truth.map), ("pulse", truth.heart_rate))
    return ", ".join(parts + [f"{name} {value:.0f}" for name, value in others if value])
