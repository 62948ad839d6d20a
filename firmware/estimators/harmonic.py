"""Pulse harmonics (Abolarin): each pulse as a constant and four harmonics.

MAP is where one of those eight parameters is greatest. SBP and DBP are where it changes most
abruptly, in a region on either side.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

from firmware.estimators.closing import in_the_artery
from firmware.estimators.estimate import Estimate, Refusal
from firmware.recording import Floats
from firmware.signal.baselines import Baseline, oscillations_mmhg
from firmware.signal.coverage import SHORT_OF_DIASTOLIC, SHORT_OF_SYSTOLIC, TOO_FEW_PULSES
from firmware.signal.ecg import NO_ECG
from firmware.signal.envelope import Envelope
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.repair import Repair, repaired

PARAMETERS = ("dc", "a0", "a1", "a2", "a3", "phi1", "phi2", "phi3")
CHOICES = (PARAMETERS, tuple(Baseline), tuple(Repair))

_ORDERS = np.arange(1, 5)
_FEWEST_PULSES = 5
_PEAKS = 3
# From MAP. The thesis takes thirds of the pulse count, which move with the inflation pressure.
_SYSTOLIC_REGION_OF_MAP = (0.2, 0.65)  # the pulse pressure grows with the mean
_DIASTOLIC_REGION_MMHG = (-40.0, -3.0)


@dataclass(frozen=True, slots=True)
class Variant:
    parameter: str = "a0"
    baseline: Baseline = Baseline.PER_PULSE
    repair: Repair = Repair.RESCALE

    @classmethod
    def named(cls, name: str) -> "Variant":
        """From a name such as `harmonic:a1:band-pass`. The choices may come in any order."""
        words = name.split(":")
        return cls(
            next((each for each in PARAMETERS if each in words), USUAL.parameter),
            next((each for each in Baseline if each in words), USUAL.baseline),
            next((each for each in Repair if each in words), USUAL.repair),
        )


USUAL = Variant()


def estimate(oscillogram: Oscillogram, variant: Variant = USUAL) -> Estimate | Refusal:
    table = parameters(oscillogram, variant)
    if isinstance(table, Refusal):
        return table
    cuff_mmhg, values = table["cuff_mmhg"], table[variant.parameter]
    if variant.parameter.startswith("phi"):
        values = np.unwrap(values)
    smooth = Envelope.through(cuff_mmhg, values)
    in_hump = oscillogram.envelope.share_at(smooth.cuff_mmhg) > 0.5
    mean_mmhg = smooth.cuff_mmhg[np.where(in_hump, smooth.amplitude_mmhg, -np.inf).argmax()]

    from_mean_mmhg = smooth.cuff_mmhg - mean_mmhg
    change = np.abs(np.gradient(smooth.amplitude_mmhg))
    above = _most_abrupt(from_mean_mmhg, change, *np.multiply(_SYSTOLIC_REGION_OF_MAP, mean_mmhg))
    below = _most_abrupt(from_mean_mmhg, change, *_DIASTOLIC_REGION_MMHG)
    if above is None or below is None:
        return SHORT_OF_SYSTOLIC if above is None else SHORT_OF_DIASTOLIC
    return in_the_artery(oscillogram, sbp=mean_mmhg + above, dbp=mean_mmhg + below, map=mean_mmhg)


def parameters(oscillogram: Oscillogram, variant: Variant = USUAL) -> dict[str, Floats] | Refusal:
    """`cuff_mmhg` and the eight parameters, with a value for each pulse in order of time."""
    wave = oscillations_mmhg(oscillogram, variant.baseline)
    if wave is None:
        return NO_ECG
    sound = np.flatnonzero(oscillogram.sound[:-1])
    if len(sound) < _FEWEST_PULSES:
        return TOO_FEW_PULSES
    first, end = sound[0], sound[-1] + 1
    feet = oscillogram.beats.foot[first : end + 1]
    pulses = [wave[start : max(stop, start + 2)] for start, stop in pairwise(feet)]
    pulses = repaired(pulses, ~oscillogram.sound[first:end], variant.repair)
    columns = np.array([fit_pulse(pulse) for pulse in pulses]).T
    return {
        "cuff_mmhg": oscillogram.beats.cuff_mmhg[first:end],
        **dict(zip(PARAMETERS, columns, strict=True)),
    }


def fit_pulse(pulse: Floats) -> Floats:
    """The eight parameters of one period. Time counts from where the fundamental's phase is 0."""
    angles = np.outer(np.linspace(0, 2 * np.pi, len(pulse), endpoint=False), _ORDERS)
    basis = np.column_stack((np.ones(len(pulse)), np.sin(angles), np.cos(angles)))
    weights = np.linalg.lstsq(basis, pulse, rcond=None)[0]
    sines, cosines = np.split(weights[1:], 2)
    phasors = sines + 1j * cosines
    phases = np.angle(phasors * np.exp(-1j * _ORDERS * np.angle(phasors[0])))
    return np.concatenate((weights[:1], np.abs(phasors), phases[1:]))


def _most_abrupt(at_mmhg: Floats, change: Floats, low: float, high: float) -> float | None:
    """The mean place of the most prominent peaks, each counted by its prominence."""
    inside = (at_mmhg >= low) & (at_mmhg <= high)
    peaks, found = find_peaks(np.pad(change[inside], 1), prominence=0)
    if not len(peaks):
        return None
    best = found["prominences"].argsort()[-_PEAKS:]
    return float(np.average(at_mmhg[inside][peaks[best] - 1], weights=found["prominences"][best]))
