"""Arms to learn from. They vary more than the simulator's, and are built another way.

Only the heart is the simulator's. Its arm and its two artery laws are never trained on, so that
they can test what was learned. The ranges were set so that the envelopes look like real ones.
"""

import math
from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ, trailing
from sim.artery import transit_delay_s
from sim.patient import Patient, Rhythm
from sim.waveform import BRACHIAL, Waveform

_IRREGULAR_SHARE = 0.06
_TABLE_MMHG = 4 * np.sinh(np.linspace(-5.5, 5.5, 301))
_EDGE_SQUEEZES = np.linspace(0.05, 0.95, 10)  # as shares of the pressure under the cuff's middle


def between(random: Random, low: float, high: float) -> float:
    """Evenly spread on a logarithmic scale."""
    return math.exp(random.uniform(math.log(low), math.log(high)))


@dataclass(frozen=True, slots=True, eq=False)
class BellArtery:
    """Its compliance is a bell with unequal sides, each of them half of a Student's t curve."""

    table_cm2: Floats

    @classmethod
    def draw(cls, random: Random, pulse_mmhg: float) -> "BellArtery":
        collapse_mmhg = between(random, 5.5, 15) * (pulse_mmhg / 50) ** 0.25
        stretch_mmhg = collapse_mmhg * between(random, 2.4, 8)
        past_softest_mmhg = _TABLE_MMHG - random.uniform(-4.5, 0.5)
        width_mmhg = np.where(past_softest_mmhg < 0, collapse_mmhg, stretch_mmhg)
        opened = stdtr(between(random, 1.2, 6), past_softest_mmhg / width_mmhg) - 0.5
        return cls(0.1 + 0.2 * opened * width_mmhg / collapse_mmhg)

    def area_cm2(self, transmural_mmhg: ArrayLike) -> Floats:
        pressure = np.asarray(transmural_mmhg, dtype=float)
        return np.asarray(np.interp(pressure, _TABLE_MMHG, self.table_cm2))


def draw_patient(random: Random) -> Patient:
    """The pulse pressure is drawn by itself, and widely, so that no value of it is a safe guess."""
    dbp_mmhg, pulse_mmhg = random.triangular(38, 135, 70), between(random, 22, 165)
    irregular = random.random() < _IRREGULAR_SHARE
    return Patient(
        sbp_mmhg=dbp_mmhg + pulse_mmhg,
        dbp_mmhg=dbp_mmhg,
        heart_rate_bpm=random.triangular(40, 140, 65),
        rhythm=random.choice([Rhythm.ECTOPIC, Rhythm.FIBRILLATION]) if irregular else Rhythm.SINUS,
        waveform=_draw_waveform(random),
        variability=random.uniform(0, 2),
        breaths_per_min=random.uniform(8, 22),
        artery=BellArtery.draw(random, pulse_mmhg),
        edge_share=random.uniform(0.15, 0.65),
        closing_gap_mmhg=random.triangular(2, 14),
    )


def _draw_waveform(random: Random) -> Waveform:
    """From full to peaked, from slow to quick, and with or without a dicrotic wave."""
    shape = Waveform(
        tuple(height * between(random, 0.65, 1.55) for height in BRACHIAL.amplitudes_mmhg),
        tuple(random.gauss(phase, 0.25) for phase in BRACHIAL.phases_rad),
    ).shape()
    phase = np.linspace(0, 1, len(shape))
    peak = phase[shape.argmax()]
    quickened = np.interp(phase, (0, peak * random.uniform(0.45, 1.1), 1), (0, peak, 1))
    cycle = np.interp(quickened, phase, shape) ** between(random, 0.7, 2.4)
    from_dicrotic = (phase - random.uniform(0.4, 0.6)) / 0.08
    cycle += max(random.uniform(-0.15, 0.2), 0) * np.exp(-(from_dicrotic**2))
    return Waveform.of(np.fft.rfft(cycle)[1:13])


def mean_lumen_cm2(
    patient: Patient, blood_mmhg: Floats, cuff_mmhg: Floats, random: Random
) -> Floats:
    """Along the whole cuff, whose edges squeeze less than its middle."""
    squeezed = np.clip((cuff_mmhg - patient.dbp_mmhg) / (patient.sbp_mmhg - patient.dbp_mmhg), 0, 1)
    gap_mmhg = patient.closing_gap_mmhg * (1 - random.uniform(0.2, 0.7) * squeezed)
    below_share = 0.5 - random.uniform(0, 0.25) * (1 - squeezed)  # of the gap, below the truth
    tissue_mmhg = cuff_mmhg + gap_mmhg * (below_share - (cuff_mmhg[-1] > cuff_mmhg[0]))
    time_s = np.arange(len(cuff_mmhg)) / GRID_HZ
    transit_share = max(random.uniform(-0.8, 0.8), 0)
    delay_s = transit_share * transit_delay_s(patient.artery, blood_mmhg - tissue_mmhg)
    arrived_mmhg = np.interp(time_s, np.maximum.accumulate(time_s + delay_s), blood_mmhg)

    middle_cm2 = patient.artery.area_cm2(arrived_mmhg - tissue_mmhg)
    weights = _EDGE_SQUEEZES ** random.uniform(-0.5, 1.5)
    edges_cm2 = patient.artery.area_cm2(arrived_mmhg - np.outer(_EDGE_SQUEEZES, tissue_mmhg))
    edge_cm2 = weights @ edges_cm2 / weights.sum()
    lumen_cm2 = middle_cm2 + patient.edge_share * (edge_cm2 - middle_cm2)

    # The wall is viscous, and not equally so when it is open and when it is squeezed.
    when_open, when_shut = (trailing(lumen_cm2, between(random, 0.005, s)) for s in (0.08, 0.04))
    return np.asarray(when_open + squeezed * (when_shut - when_open))
