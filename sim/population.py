"""Ready-made patients, and random ones."""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

import numpy as np

from sim.artery import Artery, ExponentialArtery, SigmoidArtery
from sim.patient import Patient, Rhythm
from sim.waveform import Waveform, reflected

PRESETS = {
    "normal": Patient(),
    "hypertensive": Patient(165, 102, 78, artery=ExponentialArtery(0.075, 0.018)),
    "hypotensive": Patient(90, 58, 80),
    "elderly": Patient(156, 78, 66, artery=ExponentialArtery(0.06, 0.014), variability=0.6),
    "weak-pulse": Patient(102, 72, 88, artery_ml=1.6),
    "fast-heart": Patient(118, 78, 128),
    "slow-heart": Patient(124, 72, 44),
    "atrial-fibrillation": Patient(132, 82, 92, Rhythm.FIBRILLATION),
    "ectopic-beats": Patient(126, 80, 70, Rhythm.ECTOPIC),
    "bigeminy": Patient(130, 80, 72, Rhythm.ECTOPIC, interval_pattern=(0.65, 1.35)),
    "tremor": Patient(138, 80, 72, tremor_ml=0.3),
    "transit-delay": Patient(transit_share=1.0),
}

# Smoothed from 3,483 adults of the US National Health and Nutrition Examination Survey, 2009-2012.
_YOUNGER_SHARE_BY_AGE = {18: 0.0, 31: 0.25, 45: 0.5, 59: 0.75, 65: 0.832, 71: 0.9, 80: 0.957, 85: 1}
_AGES = (22, 35, 45, 55, 65, 75, 82)
_MEAN_DBP_MMHG = (66.5, 71.5, 73.0, 74.0, 71.0, 66.5, 63.5)
_MEDIAN_PULSE_PRESSURE_MMHG = (45.0, 42.0, 44.0, 47.5, 54.0, 66.0, 73.0)
_MEDIAN_RATE_BPM = (74.0, 73.0, 72.0, 71.0, 69.0, 68.0, 67.5)
_DBP_SD_MMHG, _LOG_PULSE_PRESSURE_SD, _LOG_RATE_SD = 10.8, 0.27, 0.16
_CORRELATION = -0.25  # of DBP with pulse pressure, at one age


def random_patient(seed: int) -> Patient:
    """An adult in sinus rhythm with SBP 85 to 210 and a pulse of 45 to 130."""
    random = Random(f"patient {seed}")
    sbp_mmhg = random.uniform(85, 210)
    pulse_mmhg = sbp_mmhg * random.triangular(0.26, 0.50, 0.36)
    return replace(
        random_arm(random),
        sbp_mmhg=round(sbp_mmhg, 1),
        dbp_mmhg=round(sbp_mmhg - pulse_mmhg, 1),
        heart_rate_bpm=round(random.triangular(45, 130, 68), 1),
    )


def adult_patient(seed: int) -> Patient:
    """Someone of 18 or over, with the pressures and pulse of a national survey."""
    return _surveyed(Random(f"adult {seed}"), youngest=18)


def older_patient(seed: int) -> Patient:
    """Likewise, of 65 or over."""
    return _surveyed(Random(f"older {seed}"), youngest=65)


POPULATIONS: dict[str, Callable[[int], Patient]] = {
    "random": random_patient,
    "adult": adult_patient,
    "older": older_patient,
}
"""Each gives another patient for every seed."""


def wide_patient(seed: int) -> Patient:
    """That seed's random patient, with a DBP of 55 to 95 and a pulse pressure of 80 to 110."""
    random = Random(f"wide {seed}")
    dbp_mmhg = round(random.uniform(55, 95), 1)
    sbp_mmhg = round(dbp_mmhg + random.uniform(80, 110), 1)
    return replace(random_patient(seed), sbp_mmhg=sbp_mmhg, dbp_mmhg=dbp_mmhg)


def random_arm(random: Random) -> Patient:
    """A patient who is random in everything but pressure and rate."""
    typical = Patient()

    def near(value: float, spread: float) -> float:
        return value * math.exp(random.triangular(-spread, spread))

    softness = near(1.0, 0.45)
    arteries: list[Artery] = [
        ExponentialArtery(near(0.09, 0.2) * softness, near(0.023, 0.25) * softness),
        SigmoidArtery(near(0.13, 0.2) * softness),
    ]
    arm_size = near(1.0, 0.4)
    return Patient(
        waveform=Waveform(
            tuple(near(height, 0.25) for height in typical.waveform.amplitudes_mmhg),
            tuple(random.gauss(phase, 0.1) for phase in typical.waveform.phases_rad),
        ),
        variability=random.uniform(0.5, 1.4),
        breaths_per_min=random.uniform(10, 20),
        artery=random.choice(arteries),
        artery_ml=near(typical.artery_ml, 0.8) * arm_size,
        edge_share=near(typical.edge_share, 0.6),
        closing_gap_mmhg=near(typical.closing_gap_mmhg, 0.6),
        cuff_ml_per_mmhg=typical.cuff_ml_per_mmhg * arm_size,
    )


def _surveyed(random: Random, youngest: int) -> Patient:
    ages, shares = zip(*_YOUNGER_SHARE_BY_AGE.items(), strict=True)
    age = float(np.interp(random.uniform(_YOUNGER_SHARE_BY_AGE[youngest], 1), shares, ages))
    usual_dbp_mmhg, usual_pulse_mmhg, usual_bpm = (
        float(np.interp(age, _AGES, column))
        for column in (_MEAN_DBP_MMHG, _MEDIAN_PULSE_PRESSURE_MMHG, _MEDIAN_RATE_BPM)
    )
    wide, high, fast = (min(max(random.gauss(0, 1), -2.8), 2.8) for _ in range(3))
    high = _CORRELATION * wide + math.sqrt(1 - _CORRELATION**2) * high
    dbp_mmhg = max(usual_dbp_mmhg + _DBP_SD_MMHG * high, 35)
    return replace(
        _aged(random_arm(random), age, random),
        sbp_mmhg=round(dbp_mmhg + usual_pulse_mmhg * math.exp(_LOG_PULSE_PRESSURE_SD * wide), 1),
        dbp_mmhg=round(dbp_mmhg, 1),
        heart_rate_bpm=round(usual_bpm * math.exp(_LOG_RATE_SD * fast), 1),
    )


def _aged(arm: Patient, age: float, random: Random) -> Patient:
    """Each trend goes the way that textbooks say. Every figure here is a guess."""
    decades = (age - 45) / 10
    fibrillating, ectopic = min(0.005 * 2.2**decades, 0.1), 0.02 * 1.4**decades
    return replace(
        arm,
        stiffness=round(1.1**decades, 2),
        variability=arm.variability * 0.9**decades,
        # With age the echo comes sooner and stronger, and the aorta stores less.
        waveform=reflected(
            ejection=random.uniform(0.33, 0.48),
            reflection=random.uniform(0.2, 0.5) * 1.1**decades,
            delay=random.uniform(0.18, 0.25) * 0.95**decades,
            reservoir=random.uniform(1.0, 9.0) * 0.93**decades,
        ),
        rhythm=random.choices(
            (Rhythm.FIBRILLATION, Rhythm.ECTOPIC, Rhythm.SINUS),
            (fibrillating, ectopic, 1 - fibrillating - ectopic),
        )[0],
    )
