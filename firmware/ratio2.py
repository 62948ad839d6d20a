"""Ratio2 (Koohi et al.): ranges in which any method's SBP and DBP should lie.

At mean pressure a pulse in the cuff has the artery's own shape, whose peak stands about twice
as far above its mean as its trough lies below. The further from 2, the wider the ranges.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.signal import butter, sosfiltfilt

from firmware.recording import Floats, Recording
from firmware.signal.conditioning import GRID_HZ
from firmware.signal.oscillogram import Oscillogram

_TOP_SHARE, _PULSES = 0.7, 3  # guesses
_USUAL_WIDTH = 0.45  # of the envelope's top, as a share of MAP2; real arms give 0.35 to 0.57
_LEAST_DOUBT = 0.1  # a peaked pulse has a ratio of 2 by chance, which should not narrow its ranges
PUBLISHED_BAND_HZ = (0.5, 20.0)  # the paper's band-pass


class Pressures(Protocol):
    """What Ratio2 judges: any method's estimate, or a reference."""

    @property
    def sbp(self) -> float: ...

    @property
    def dbp(self) -> float: ...


@dataclass(frozen=True, slots=True)
class Ratio2:
    map2: float
    sbp2: float
    dbp2: float
    ratio: float
    in_range: bool


def verdict(estimate: Pressures, map2: float, ratio: float, stretch: float | None = None) -> Ratio2:
    """The ranges for a pulse with this peak-to-trough ratio at a cuff pressure of `map2`.

    They are the paper's or, given a `stretch`, reach at least that many times as far from there.
    """
    trough_mmhg = 3 * map2 / (2 + ratio)
    doubt, stretch = max(abs(ratio - 2) / 2, _LEAST_DOUBT if stretch else 0), stretch or 1
    dbp2 = map2 + stretch * (trough_mmhg * (1 - doubt) - map2)
    sbp2 = map2 + stretch * (trough_mmhg * ratio * (1 + doubt) - map2)
    in_range = dbp2 < estimate.dbp < map2 < estimate.sbp < sbp2
    return Ratio2(round(map2, 1), round(sbp2, 1), round(dbp2, 1), round(ratio, 2), in_range)


def robust(oscillogram: Oscillogram, estimate: Pressures) -> Ratio2:
    """Takes the middle of the envelope's top, and the median ratio of the pulses nearest it.

    The paper's ranges presume a usual pulse pressure, so they widen with an envelope that is wide.
    """
    envelope, beats = oscillogram.envelope, oscillogram.beats
    top = np.maximum(envelope.amplitude_mmhg - _TOP_SHARE * envelope.height_mmhg, 0)
    map2 = float(top @ envelope.cuff_mmhg / top.sum())
    distance_mmhg = np.where(oscillogram.sound, np.abs(beats.cuff_mmhg - map2), np.inf)
    pulses = [oscillogram.pulse_mmhg(beat) for beat in distance_mmhg.argsort()[:_PULSES]]
    ratios = sorted(_peak_to_trough(pulse - pulse.mean()) for pulse in pulses)
    stretch = envelope.width_mmhg(_TOP_SHARE) / (_USUAL_WIDTH * map2)
    return verdict(estimate, map2, ratios[_PULSES // 2], max(stretch, 1))


def published(oscillogram: Oscillogram, estimate: Pressures) -> Ratio2:
    """The paper's rule. On real arms it often picks a small pulse far above systolic."""
    ratios = published_ratios(oscillogram)
    cuff_mmhg = oscillogram.beats.cuff_mmhg[oscillogram.sound]
    pick = published_pick(ratios, cuff_mmhg, oscillogram.envelope.peak_cuff_mmhg)
    return verdict(estimate, float(cuff_mmhg[pick]), float(ratios[pick]))


def published_pick(ratios: Floats, cuff_mmhg: Floats, peak_cuff_mmhg: float) -> int:
    """The pulse whose ratio is nearest 2 or, if several cross 2, the one at the envelope's peak."""
    crossings = np.count_nonzero(np.diff(ratios > 2))
    return int(np.abs(ratios - 2 if crossings <= 1 else cuff_mmhg - peak_cuff_mmhg).argmin())


def published_ratios(oscillogram: Oscillogram) -> Floats:
    """Peak over trough for each sound beat, in the paper's band."""
    sweep, beats = oscillogram.sweep, oscillogram.beats
    raw = oscillogram.raw or Recording(sweep.time_s, sweep.cuff_mmhg)
    rate_hz = max(GRID_HZ, 1 / float(np.median(np.diff(raw.time_s))))
    time_s = np.arange(sweep.start_s, sweep.end_s, 1 / rate_hz)
    band = butter(2, PUBLISHED_BAND_HZ, "bandpass", fs=rate_hz, output="sos")
    wave = sosfiltfilt(band, np.interp(time_s, raw.time_s, raw.cuff_mmhg))
    pulses = np.split(wave, np.rint(beats.foot * rate_hz / GRID_HZ).astype(int))[1:]
    return np.array([_peak_to_trough(pulse) for pulse in pulses])[oscillogram.sound]


def _peak_to_trough(pulse: Floats) -> float:
    return abs(float(pulse.max())) / max(abs(float(pulse.min())), 1e-9)


RULES = {"robust": robust, "published": published}
