"""The maximum amplitude algorithm: MAP at the envelope's peak, SBP and DBP at set shares of it."""

from firmware.estimators.estimate import Estimate, Refusal, checked
from firmware.estimators.model import Ratios
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import SHORT_OF_DIASTOLIC, SHORT_OF_SYSTOLIC

# Fitted to real arms' references.
DEFLATION_RATIOS = Ratios(systolic=0.49, diastolic=0.87)
# Between the 0.71 and 0.64 that references give, and what makes a fill agree with its own bleed.
INFLATION_RATIOS = Ratios(systolic=0.64, diastolic=0.67)

FLANK_MMHG = 55.0  # a usual flank, carried on, would fall by the whole height in this much
# A sweep that was made for other ratios may end a little soon. Its flank is then carried on.
_MOST_CARRIED_ON = 0.2  # of the flank's length
_HIGHEST_SYSTOLIC_RATIO = 0.71  # that real arms' references give


def ratios_in(name: str) -> Ratios | None:
    """Those in an estimator's name, such as `maa:0.55:0.8`."""
    match name.split(":"):
        case ["maa", systolic, diastolic]:
            return Ratios(systolic=float(systolic), diastolic=float(diastolic))
    return None


def estimate(oscillogram: Oscillogram, ratios: Ratios) -> Estimate | Refusal:
    found = crossings_mmhg(oscillogram, ratios)
    if isinstance(found, Refusal):
        return found
    return checked(sbp=found[0], dbp=found[1], map=oscillogram.envelope.peak_cuff_mmhg)


def crossings_mmhg(oscillogram: Oscillogram, ratios: Ratios) -> tuple[float, float] | Refusal:
    """Where the envelope is down to each ratio, or which end of the sweep fell short."""
    envelope = oscillogram.envelope
    sbp = falls_to_mmhg(envelope, ratios.systolic, above=True)
    dbp = falls_to_mmhg(envelope, ratios.diastolic, above=False)
    low_mmhg, high_mmhg = envelope.cuff_mmhg[[0, -1]].tolist()
    faded = sbp <= high_mmhg or envelope.share_at(high_mmhg) < _HIGHEST_SYSTOLIC_RATIO
    if not faded or sbp > high_mmhg + _MOST_CARRIED_ON * (high_mmhg - envelope.peak_cuff_mmhg):
        return SHORT_OF_SYSTOLIC
    if dbp < low_mmhg - _MOST_CARRIED_ON * (envelope.peak_cuff_mmhg - low_mmhg):
        return SHORT_OF_DIASTOLIC
    return sbp, dbp


def falls_to_mmhg(envelope: Envelope, share: float, *, above: bool) -> float:
    """Where the height is down to `share` or, if the sweep ends first, where it would be."""
    found_mmhg = envelope.above_peak_mmhg(share) if above else envelope.below_peak_mmhg(share)
    if found_mmhg is not None:
        return found_mmhg
    end_mmhg = float(envelope.cuff_mmhg[-1 if above else 0])
    further_mmhg = float(envelope.share_at(end_mmhg) - share) * FLANK_MMHG
    return end_mmhg + further_mmhg if above else end_mmhg - further_mmhg
