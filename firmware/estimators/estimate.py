"""What an estimator gives back: an estimate, or the reason why there is none."""

from dataclasses import dataclass

from firmware.doubts import Reason
from firmware.doubts import Refusal as Refusal
from firmware.signal.oscillogram import Oscillogram

# Wider than the range that IEC 80601-2-30 asks a monitor to show.
_SBP_MMHG = (50.0, 280.0)
_DBP_MMHG = (25.0, 200.0)
_LEAST_PULSE_PRESSURE_MMHG = 12.0

MEAN_SHARE = 0.4  # of the way from DBP to SBP, at the upper arm

# Hysteresis: an artery closes under a rising cuff at a higher pressure than it opens under a
# falling one, by this at SBP (Celler and Argha 2024) and DBP (Zheng, Pan and Murray 2013).
_GAP_AT_SBP_MMHG, _GAP_AT_DBP_MMHG = 4.8, 6.7
_GAP_BETWEEN_MMHG = (_GAP_AT_SBP_MMHG + _GAP_AT_DBP_MMHG) / 2


@dataclass(frozen=True, slots=True)
class Estimate:
    """In mmHg."""

    sbp: float
    dbp: float
    map: float


def checked(*, sbp: float, dbp: float, map: float | None = None) -> Estimate | Refusal:
    """An estimate, provided that a person could have these pressures."""
    if map is None:
        map = dbp + MEAN_SHARE * (sbp - dbp)
    if (
        _SBP_MMHG[0] <= sbp <= _SBP_MMHG[1]
        and _DBP_MMHG[0] <= dbp <= _DBP_MMHG[1]
        and sbp - dbp >= _LEAST_PULSE_PRESSURE_MMHG
        and dbp < map < sbp
    ):
        return Estimate(round(float(sbp), 1), round(float(dbp), 1), round(float(map), 1))
    return Refusal(
        "The pulses do not give a possible blood pressure. Keep still and try again.",
        Reason.UNUSUAL_PULSES,
    )


def cuff_excess_mmhg(oscillogram: Oscillogram, gap_mmhg: float = _GAP_BETWEEN_MMHG) -> float:
    """How far the cuff is above the pressure that squeezes the artery."""
    return gap_mmhg / 2 if oscillogram.sweep.rising else -gap_mmhg / 2


def in_the_artery(
    oscillogram: Oscillogram, *, sbp: float, dbp: float, map: float | None = None
) -> Estimate | Refusal:
    """From the cuff pressures of its landmarks, for a method with no constant for hysteresis."""
    return checked(
        sbp=sbp - cuff_excess_mmhg(oscillogram, _GAP_AT_SBP_MMHG),
        dbp=dbp - cuff_excess_mmhg(oscillogram, _GAP_AT_DBP_MMHG),
        map=None if map is None else map - cuff_excess_mmhg(oscillogram),
    )
