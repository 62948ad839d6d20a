"""The maximum amplitude algorithm: MAP at the envelope's peak, SBP and DBP at set shares of it."""

from typing import Annotated

from pydantic import Field

from firmware.estimators.estimate import Estimate, Refusal, checked
from firmware.estimators.stored import Stored
from firmware.signal.coverage import SHORT_OF_DIASTOLIC, SHORT_OF_SYSTOLIC
from firmware.signal.oscillogram import Oscillogram

_Share = Annotated[float, Field(gt=0, lt=1)]


class Ratios(Stored):
    systolic: _Share
    diastolic: _Share


# Fitted to real arms. An inflation's envelope sits higher, so it needs ratios of its own.
DEFLATION_RATIOS = Ratios(systolic=0.49, diastolic=0.87)
INFLATION_RATIOS = Ratios(systolic=0.71, diastolic=0.64)

FLANK_MMHG = 55.0  # a usual flank, carried on, would fall by the whole height in this much


def estimate(oscillogram: Oscillogram, ratios: Ratios | None = None) -> Estimate | Refusal:
    found = crossings_mmhg(oscillogram, ratios)
    if isinstance(found, Refusal):
        return found
    return checked(sbp=found[0], dbp=found[1], map=oscillogram.envelope.peak_cuff_mmhg)


def crossings_mmhg(
    oscillogram: Oscillogram, ratios: Ratios | None = None
) -> tuple[float, float] | Refusal:
    """Where the envelope is down to each ratio, or which end of the sweep fell short."""
    ratios = ratios or (INFLATION_RATIOS if oscillogram.sweep.rising else DEFLATION_RATIOS)
    sbp = oscillogram.envelope.above_peak_mmhg(ratios.systolic)
    dbp = oscillogram.envelope.below_peak_mmhg(ratios.diastolic)
    if sbp is None:
        return Refusal(SHORT_OF_SYSTOLIC)
    return Refusal(SHORT_OF_DIASTOLIC) if dbp is None else (sbp, dbp)
