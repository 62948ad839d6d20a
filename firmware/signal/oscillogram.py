"""The oscillogram: everything that an estimator may know about one sweep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from firmware.mode import Mode
from firmware.recording import Floats, Recording
from firmware.signal.beats import Beats
from firmware.signal.conditioning import samples
from firmware.signal.envelope import Envelope
from firmware.signal.outliers import MIN_CUFF_MMHG, jolted, sound
from firmware.signal.steps import Unstepped
from firmware.signal.sweep import Sweep

_FEWEST_BEATS = 3
_FEWEST_STEPS = 4
_CORE_SHARE = 0.45
_LONGEST_PERIODS = 1.6  # a longer wait for the next foot means that a beat was missed


@dataclass(frozen=True, eq=False)
class Oscillogram:
    sweep: Sweep
    unstepped: Unstepped
    beats: Beats
    sound: NDArray[np.bool_]
    """Which of the beats are not outliers."""
    jolted: NDArray[np.bool_]
    """Those under which the cuff's level lurched."""
    envelope: Envelope
    raw: Recording | None = None
    """The unfiltered samples and the ECG, without metadata. None while the sweep is under way."""

    def __repr__(self) -> str:
        envelope = self.envelope
        return (
            f"<Oscillogram: {self.mode}, {len(self.beats)} beats, whose envelope peaks "
            f"{envelope.height_mmhg:.1f} mmHg high at {envelope.peak_cuff_mmhg:.0f} mmHg>"
        )

    @classmethod
    def of(cls, sweep: Sweep, unstepped: Unstepped, beats: Beats | None) -> "Oscillogram | None":
        """None if too few of the beats are sound."""
        if beats is None:
            return None
        lurching = jolted(beats)
        kept = sound(beats, lurching)
        if np.count_nonzero(kept) < _FEWEST_BEATS:
            return None
        envelope = Envelope.through(beats.cuff_mmhg[kept], beats.amplitude_mmhg[kept])
        return cls(sweep, unstepped, beats, kept, lurching, envelope)

    @cached_property
    def mode(self) -> Mode:
        if self.sweep.rising:
            return Mode.INFLATION
        if self.unstepped.steps < _FEWEST_STEPS:
            return Mode.DEFLATION
        # A moving arm makes sudden falls too, but not from one end of the sweep to the other.
        thirds = np.array_split(self.unstepped.blanked, 3)
        return Mode.STEP if all(third.any() for third in thirds) else Mode.DEFLATION

    @cached_property
    def core(self) -> NDArray[np.bool_]:
        """The beats, sound or not, that make up the envelope's hump."""
        envelope = self.envelope
        low = envelope.below_peak_mmhg(_CORE_SHARE) or MIN_CUFF_MMHG
        high = envelope.above_peak_mmhg(_CORE_SHARE) or np.inf
        return (self.beats.cuff_mmhg > low) & (self.beats.cuff_mmhg < high)

    def pulse_mmhg(self, beat: int) -> Floats:
        """One pulse from its foot to the next, with the line between the feet taken out."""
        start = self.beats.foot[beat]
        length = samples(self.beats.period_s)
        if beat + 1 < len(self.beats):
            length = min(self.beats.foot[beat + 1] - start, round(_LONGEST_PERIODS * length))
        pulse = self.unstepped.mmhg[start : start + length + 1]
        slope = (pulse[-1] - pulse[0]) / max(len(pulse) - 1, 1)
        return np.asarray(pulse - (pulse[0] + slope * np.arange(len(pulse))))
