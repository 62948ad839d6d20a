"""The maximum amplitude algorithm: MAP at the envelope's peak, SBP and DBP at set shares of it."""

from dataclasses import dataclass

from firmware.estimators.estimate import Estimate, Refusal, checked
from firmware.signal.coverage import SHORT_OF_DIASTOLIC, SHORT_OF_SYSTOLIC
from firmware.signal.oscillogram import Oscillogram


@dataclass(frozen=True, slots=True)
class Ratios:
    systolic: float
    diastolic: float


# Fitted to real arms. An inflation's envelope sits higher, so it needs ratios of its own.
DEFLATION_RATIOS = Ratios(0.49, 0.87)
INFLATION_RATIOS = Ratios(0.71, 0.64)


def estimate(oscillogram: Oscillogram) -> Estimate | Refusal:
    ratios = INFLATION_RATIOS if oscillogram.sweep.rising else DEFLATION_RATIOS
    envelope = oscillogram.envelope
    sbp = envelope.above_peak_mmhg(ratios.systolic)
    dbp = envelope.below_peak_mmhg(ratios.diastolic)
    if sbp is None:
        return Refusal(SHORT_OF_SYSTOLIC)
    if dbp is None:
        return Refusal(SHORT_OF_DIASTOLIC)
    return checked(sbp=sbp, dbp=dbp, map=envelope.peak_cuff_mmhg)
