"""Whether to believe a reading: the signal's quality, Ratio2, and how far the methods agree."""

from collections.abc import Iterable

from firmware.ratio2 import Ratio2
from firmware.signal.quality import Flag

MOST_UNCERTAINTY_MMHG = 10.0  # the error that ISO 81060-2 takes as tolerable


def doubts(
    flags: Iterable[Flag], verdict: Ratio2 | None, uncertainty_mmhg: float | None
) -> list[str]:
    """Each reason for distrust, in words. A reading with none is trusted."""
    found = [flag.replace("-", " ") for flag in flags]
    if verdict and not verdict.in_range:
        found.append("outside the Ratio2 ranges")
    if uncertainty_mmhg and uncertainty_mmhg > MOST_UNCERTAINTY_MMHG:
        found.append("the methods do not agree")
    return found
