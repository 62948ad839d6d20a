"""A real arterial pressure, beat by beat, to put inside the simulated artery."""

from statistics import fmean
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

TRACE_HZ = 125  # what bedside monitors give
MOST_TRACE_S = 120  # longer than a measurement, and too short for the pressure to drift far
BEAT_S = (0.2, 4.0)
ARTERIAL_MMHG = (10.0, 350.0)

_Mmhg = Annotated[float, Field(ge=ARTERIAL_MMHG[0], le=ARTERIAL_MMHG[1])]
_Beat = Annotated[
    tuple[_Mmhg, ...],
    Field(min_length=round(BEAT_S[0] * TRACE_HZ), max_length=round(BEAT_S[1] * TRACE_HZ)),
]


class ArterialTrace(BaseModel):
    """It may come over the serial line, so every size and value has a limit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    beats_mmhg: tuple[_Beat, ...] = Field(min_length=1, max_length=round(MOST_TRACE_S / BEAT_S[0]))
    """Each from its foot to just before the next, at `TRACE_HZ`. They repeat."""

    @property
    def duration_s(self) -> float:
        return sum(map(len, self.beats_mmhg)) / TRACE_HZ

    @property
    def map_mmhg(self) -> float:
        return fmean(mmhg for beat in self.beats_mmhg for mmhg in beat)

    @property
    def vitals(self) -> dict[str, float]:
        """The means over its beats, named as a patient's fields."""
        return {
            "sbp_mmhg": round(fmean(map(max, self.beats_mmhg)), 1),
            "dbp_mmhg": round(fmean(beat[0] for beat in self.beats_mmhg), 1),
            "heart_rate_bpm": round(60 * len(self.beats_mmhg) / self.duration_s, 1),
        }
