"""Who is being measured: the truth that the firmware is asked to find."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from statistics import fmean
from typing import Any, Self

from sim.artery import Artery, ExponentialArtery
from sim.trace import ArterialTrace
from sim.waveform import BRACHIAL, Waveform

TYPICAL_ARTERY = ExponentialArtery(collapse_per_mmhg=0.09, stretch_per_mmhg=0.023)
LONGEST_INTERVAL_S = 4.0


class Rhythm(StrEnum):
    SINUS = "sinus"
    FIBRILLATION = "fibrillation"
    ECTOPIC = "ectopic"


@dataclass(frozen=True, slots=True)
class Patient:
    """Pressures and rate are the means about which single beats vary."""

    sbp_mmhg: float = 120.0
    dbp_mmhg: float = 80.0
    heart_rate_bpm: float = 72.0
    rhythm: Rhythm = Rhythm.SINUS
    _: KW_ONLY
    waveform: Waveform = BRACHIAL
    variability: float = 1.0
    """Scales breathing and beat-to-beat changes; 0 repeats one beat exactly."""
    breaths_per_min: float = 14.0

    artery: Artery = TYPICAL_ARTERY
    stiffness: float = 1.0
    """At 2, that artery needs twice the pressure for the same stretch or collapse."""
    artery_ml: float = 7.4
    """The blood under an empty cuff at 100 mmHg. It sets the size of the pulses."""
    edge_share: float = 0.3
    """How much of that lies under the cuff's edges, where the squeeze fades out."""
    closing_gap_mmhg: float = 8.5
    """How much higher the cuff is when it begins to close the artery than when it has let it open.

    This is at DBP. Zheng, Pan and Murray (2013) found 6.7 there, at either of two speeds, and
    the recorded arms' references suggest over 10.
    """
    transit_share: float = 0.0
    """How much of Forouzanfar et al.'s delay under the cuff it has. `ptt` reads that delay.

    With all of it a pulse rises more slowly towards systolic, as on no recorded arm.
    """
    cuff_ml_per_mmhg: float = 1.4
    """The compliance of cuff and arm together at 100 mmHg; larger on a larger arm."""
    tremor_ml: float = 0.0
    interval_pattern: tuple[float, ...] = ()
    """Beat intervals to play in a loop in place of the rhythm's, scaled to the heart rate."""
    trace: ArterialTrace | None = None
    """Real beats to play in place of waveform and rhythm, scaled to the pressures and rate."""

    def with_trace(self, trace: ArterialTrace) -> Self:
        """The same arm, with this pressure in its artery."""
        vitals: dict[str, Any] = trace.vitals
        return replace(self, trace=trace, **vitals)

    def with_intervals(self, intervals_s: Sequence[float]) -> Self:
        """The same person, whose heart beats at just these intervals, over and over."""
        if not len(intervals_s) or not all(0 < each < LONGEST_INTERVAL_S for each in intervals_s):
            raise ValueError(
                f"Give beat intervals in seconds, each above 0 and below {LONGEST_INTERVAL_S:g}."
            )
        pattern = tuple(map(float, intervals_s))
        return replace(self, heart_rate_bpm=60 / fmean(pattern), interval_pattern=pattern)
