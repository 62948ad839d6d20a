"""The oscillogram: everything that an estimator may know about one sweep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firmware.mode import Mode
from firmware.recording import Floats, Recording
from firmware.signal.beats import Beats, baseline_shifts, find_beats, sound
from firmware.signal.conditioning import GRID_HZ, Indices, Mask, samples
from firmware.signal.envelope import Envelope
from firmware.signal.steps import Unstepped, unstep
from firmware.signal.sweep import Sweep

_FEWEST_BEATS = 3  # to show a peak
_FEWEST_STEPS = 4
_CORE_SHARE = 0.45  # a little beyond MAA's lowest ratio
_LONGEST_PERIODS = 1.6  # a longer wait for the next foot means that a beat was missed
_SHORTEST_PULSE = samples(0.15)
_LEAST_OF_UPSTROKE, _MOST_OF_UPSTROKE = 0.7, 1.4  # beyond these, the baseline moved under a pulse


@dataclass(frozen=True, eq=False)
class Oscillogram:
    sweep: Sweep
    unstepped: Unstepped
    beats: Beats
    sound: Mask
    """Which of the beats are not outliers."""
    jolted: Mask
    """Those with a baseline shift under them."""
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
        shifted = baseline_shifts(beats)
        kept = sound(beats, shifted)
        if np.count_nonzero(kept) < _FEWEST_BEATS:
            return None
        envelope = Envelope.through(beats.cuff_mmhg[kept], beats.amplitude_mmhg[kept])
        return cls(sweep, unstepped, beats, kept, shifted, envelope)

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
    def core(self) -> Mask:
        """The beats, sound or not, from a little below diastolic to a little above systolic."""
        return self.envelope.spans(self.beats.cuff_mmhg, _CORE_SHARE, _CORE_SHARE)

    @cached_property
    def whole_pulses(self) -> tuple[Floats, list[Floats]]:
        """The cuff pressure and contour of each sound beat that ends as cleanly as it began."""
        upstrokes_mmhg = self.beats.amplitude_mmhg
        pulses = {
            beat: pulse
            for beat in np.flatnonzero(self.sound[:-1]).tolist()
            if len(pulse := self.pulse_mmhg(beat)) >= _SHORTEST_PULSE
            and _LEAST_OF_UPSTROKE < np.ptp(pulse) / upstrokes_mmhg[beat] < _MOST_OF_UPSTROKE
        }
        return self.beats.cuff_mmhg[list(pulses)], list(pulses.values())

    def pulse_mmhg(self, beat: int) -> Floats:
        """One pulse from its foot to the next, with the line between the feet taken out."""
        start = self.beats.foot[beat]
        length = samples(self.beats.period_s)
        if beat + 1 < len(self.beats):
            length = min(self.beats.foot[beat + 1] - start, round(_LONGEST_PERIODS * length))
        pulse = self.unstepped.mmhg[start : start + length + 1]
        slope = (pulse[-1] - pulse[0]) / max(len(pulse) - 1, 1)
        return np.asarray(pulse - (pulse[0] + slope * np.arange(len(pulse))))

    def widths(self, which: Indices) -> Floats:
        """In samples at half height, over as much of a period as the last of the beats has had."""
        beats, signal = self.beats, self.unstepped.mmhg
        since = np.arange(min(samples(beats.period_s), len(signal) - beats.foot[which[-1]]))
        pulses = signal[beats.foot[which, None] + since]
        pulses -= pulses[:, :1] + np.outer(beats.trend_mmhg_per_s[which], since) / GRID_HZ
        # A soft edge keeps a width from jumping by whole samples.
        above_half = np.clip(5 * pulses / beats.amplitude_mmhg[which, None] - 2, 0, 1)
        return np.asarray(np.maximum(above_half.sum(axis=1), 1.0))


def oscillogram_of(sweep: Sweep) -> Oscillogram | None:
    unstepped = unstep(sweep)
    return Oscillogram.of(sweep, unstepped, find_beats(sweep, unstepped))
