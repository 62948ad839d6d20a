"""When a sweep has ended. `sweep_end` decides, from the `Progress` of the pulses so far."""

from dataclasses import dataclass

import numpy as np

from firmware.control.states import Event
from firmware.estimators.maa import DEFLATION_RATIOS, falls_to_mmhg
from firmware.reading import Reading, Status
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import Flag, is_arterial

# How far to go. A number in this file with no other reason was tuned on simulated patients.
BLIND_TARGET_MMHG = 170.0  # where to stop when the pulses give no guidance
FLOOR_MMHG = 28.0  # below any diastolic pressure
_LEAST_TARGET_MMHG = 100.0  # pulses that fade lower are believed only if they can be read
_UNREAD_MMHG = 12.0  # a cuff loses up to this much before a deflation's first clean beat
FALLBACK_MMHG = 15.0  # from just past systolic to where a deflation can begin
TOP_UP_MMHG, TOP_UP_PAST_PULSES_MMHG, MOST_TOP_UPS = 40.0, 25.0, 3

# Shares of the envelope's height. MAA carries a flank on, so the first may fall a little short.
_FADED_ABOVE = DEFLATION_RATIOS.systolic + 0.05
_FADED_BELOW = DEFLATION_RATIOS.diastolic - 0.07
_WELL_FADED_BELOW = DEFLATION_RATIOS.diastolic - 0.15  # for beats that scatter
# A wide envelope has DBP further down its flank, and needs more of the other flank seen.
_USUAL_TOP_MMHG = 35.0  # the width of real envelopes at 0.8 of their height
_LOWER_PER_MMHG, _HIGHER_PER_MMHG, _MOST_HIGHER_MMHG = 0.005, 0.5, 8.0
_GONE = 0.25  # no dip between two peaks is so deep
_EARLIEST_PERIODS, _LEAST_OF_LAST = 0.85, 0.35  # of a beat that is in step with the one before
_LEAST_PEAK_MMHG, _LEAST_PAST_PEAK_MMHG = 45.0, 15.0
_MOST_OF_PEAK = 2.3  # no systolic pressure is so far above the peak, however large the pulses stay
_MOST_MMHG_PER_BEAT = 13.0  # sampled more coarsely, an envelope is a guess
_BLIND_MMHG_PER_BEAT = 23.0  # and here it can be stepped over

_APART_MMHG, _NARROWER_PER_MMHG = 6.0, 0.004  # half of what a pulse pressure of 140 gives


def sweep_end(
    rising: bool,
    cuff_mmhg: float,
    progress: "Progress | None",
    faded_at_mmhg: float | None,
    extra_mmhg: float,
    at_limit: bool,
) -> Event | None:
    """Why the sweep is over, or None if it should go on. A fill ends as an inflation does.

    It must go `extra_mmhg` beyond where the pulses faded. `at_limit` says that it can go no
    further: the cuff is at its ceiling going up, or the time or the valve has run out going down.
    """
    if progress is None:
        if rising:
            return Event.POOR_SIGNAL if at_limit or cuff_mmhg >= BLIND_TARGET_MMHG else None
        return Event.NOTHING_MORE if at_limit or cuff_mmhg < FLOOR_MMHG else None

    passed = faded_at_mmhg is not None and abs(cuff_mmhg - faded_at_mmhg) >= extra_mmhg
    if rising:
        believed = passed and (progress.readable or cuff_mmhg >= _LEAST_TARGET_MMHG)
        blind = cuff_mmhg >= BLIND_TARGET_MMHG and not progress.worth_following
        if not (believed or blind or at_limit):
            return None
        return Event.SYSTOLIC_PASSED if progress.clean and progress.readable else Event.POOR_SIGNAL
    if passed and progress.high_enough:
        return Event.DIASTOLIC_PASSED
    if passed and progress.arterial:
        return Event.STARTED_TOO_LOW
    return Event.NOTHING_MORE if at_limit or cuff_mmhg < FLOOR_MMHG else None


def deflation_top_mmhg(cuff_mmhg: float, progress: "Progress | None") -> float:
    """Where a deflation may begin, once its fill has ended as a sweep."""
    if progress and progress.faded and progress.fade_mmhg:
        return max(cuff_mmhg, progress.fade_mmhg + _UNREAD_MMHG)
    return cuff_mmhg


@dataclass(frozen=True, slots=True)
class Progress:
    rising: bool
    period_s: float
    faded: bool
    """The pulses have peaked and shrunk: systolic is passed going up, diastolic going down."""
    clean: bool
    """No movement, no irregular pulse, and beats enough to show the envelope."""
    readable: bool
    """There is a provisional reading, from beats close enough together."""
    high_enough: bool
    """The top of the sweep is above systolic, so a higher one would show no more."""
    arterial: bool = True
    """The pulses grew, and have not levelled off, as tapping or a machine would."""
    beat_s: float = 0.0
    """When the latest sound beat came, from the start of the cycle."""
    fade_mmhg: float | None = None
    """Where the pulses fade to a deflation's systolic point, or on a wide envelope beyond it."""

    @property
    def worth_following(self) -> bool:
        """Whether the pulses are a reason to pump higher than one would without any."""
        sought = self.faded or self.readable or not self.high_enough
        return self.clean and self.arterial and sought

    @classmethod
    def of(cls, oscillogram: Oscillogram, provisional: Reading) -> "Progress":
        beats, envelope, rising = oscillogram.beats, oscillogram.envelope, oscillogram.sweep.rising
        peak_mmhg = envelope.peak_cuff_mmhg
        beyond_reason = envelope.cuff_mmhg[-1] > _MOST_OF_PEAK * peak_mmhg
        past_peak_mmhg = abs(envelope.cuff_mmhg[-1 if rising else 0] - peak_mmhg)
        peaked = peak_mmhg > _LEAST_PEAK_MMHG and past_peak_mmhg > _LEAST_PAST_PEAK_MMHG
        mmhg_per_beat = abs(beats.trend_mmhg_per_s[oscillogram.core].mean()) * beats.period_s
        disturbed = {Flag.MOTION, Flag.IRREGULAR_PULSE} & set(provisional.flags)
        if rising:
            faded = beyond_reason or _has_faded_above(oscillogram)
        else:
            faded = _has_faded_below(oscillogram, _WELL_FADED_BELOW if disturbed else _FADED_BELOW)
        fade_mmhg = falls_to_mmhg(envelope, DEFLATION_RATIOS.systolic, above=True)
        fade_mmhg += min(_HIGHER_PER_MMHG * _unusual_width_mmhg(oscillogram), _MOST_HIGHER_MMHG)
        return cls(
            rising=rising,
            period_s=beats.period_s,
            faded=bool(peaked and faded),
            clean=not disturbed and mmhg_per_beat < _BLIND_MMHG_PER_BEAT,
            readable=provisional.status is Status.OK and mmhg_per_beat < _MOST_MMHG_PER_BEAT,
            high_enough=bool(envelope.above_peak_mmhg(_FADED_ABOVE) or beyond_reason),
            arterial=is_arterial(oscillogram),
            beat_s=float(beats.time_s[oscillogram.sound][-1]),
            fade_mmhg=None if beyond_reason else fade_mmhg,
        )


def _has_faded_above(oscillogram: Oscillogram) -> bool:
    falls_to = oscillogram.envelope.above_peak_mmhg
    shrunk = falls_to(_FADED_ABOVE) and _newest_is_in_step(oscillogram)
    # Real pulses go on narrowing far above systolic, which alone would look like a dip.
    return bool(shrunk and (falls_to(_GONE) or not _is_in_a_dip(oscillogram)))


def _has_faded_below(oscillogram: Oscillogram, share: float) -> bool:
    """By two beats, for the valve may yet spoil the newest."""
    envelope = oscillogram.envelope
    share -= _LOWER_PER_MMHG * _unusual_width_mmhg(oscillogram)
    latest_mmhg = oscillogram.beats.amplitude_mmhg[oscillogram.sound][-2:].max()
    shrunk = latest_mmhg < share * envelope.height_mmhg and envelope.below_peak_mmhg(share)
    return bool(shrunk and not _is_in_a_dip(oscillogram))


def _unusual_width_mmhg(oscillogram: Oscillogram) -> float:
    return max(oscillogram.envelope.width_mmhg(_FADED_BELOW) - _USUAL_TOP_MMHG, 0)


def _newest_is_in_step(oscillogram: Oscillogram) -> bool:
    """An ectopic beat is small anywhere, and so is a bump that stands in for a late beat."""
    beats = oscillogram.beats
    before, newest = np.flatnonzero(oscillogram.sound)[-2:]
    waited_s = beats.time_s[newest] - beats.time_s[newest - 1]
    share = beats.amplitude_mmhg[newest] / beats.amplitude_mmhg[before]
    return bool(waited_s > _EARLIEST_PERIODS * beats.period_s and share > _LEAST_OF_LAST)


def _is_in_a_dip(oscillogram: Oscillogram) -> bool:
    """Whether the newest pulses are still changing in width, and so not at the envelope's end."""
    beats = oscillogram.beats
    # Going up, the newest pulse is narrow enough to be measured before it has ended.
    known = np.flatnonzero(oscillogram.sound[: None if oscillogram.sweep.rising else -1])
    apart_mmhg = beats.cuff_mmhg[known[-1]] - beats.cuff_mmhg[known]
    earlier = np.flatnonzero(np.abs(apart_mmhg) > _APART_MMHG)
    if not len(earlier):
        return False
    then, now = oscillogram.widths(known[[earlier[-1], -1]])
    return bool(np.log(then / now) / apart_mmhg[earlier[-1]] > _NARROWER_PER_MMHG)
