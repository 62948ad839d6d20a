"""Whether the verdict and the uncertainty mean what they say, on simulated patients."""

from dataclasses import replace

import numpy as np

import cuffware
from benchmarks.closed_loop import recorded
from firmware.control.cycle import Plan
from firmware.mode import Mode
from firmware.recording import Recording
from sim.patient import Patient
from sim.population import random_patient

_FAR_OFF_MMHG = 15


def noisy(clean: Recording, random: np.random.Generator) -> Recording:
    noise_mmhg = random.normal(0, random.uniform(0.4, 1.6), len(clean.time_s))
    return replace(clean, cuff_mmhg=clean.cuff_mmhg + noise_mmhg)


def coarse(clean: Recording, random: np.random.Generator) -> Recording:
    step_mmhg = random.uniform(0.6, 1.5)
    return replace(clean, cuff_mmhg=step_mmhg * np.round(clean.cuff_mmhg / step_mmhg))


def sampled(clean: Recording, rate_hz: float, hum_mmhg: float = 0.0) -> Recording:
    time_s = np.arange(clean.time_s[0], clean.time_s[-1], 1 / rate_hz)
    hum = hum_mmhg * np.sin(2 * np.pi * 50 * time_s)
    return Recording(time_s, np.interp(time_s, clean.time_s, clean.cuff_mmhg) + hum)


_SIGNALS = {
    "Clean": lambda clean, _: clean,
    "Noise of 0.4 to 1.6 mmHg": noisy,
    "Steps of 0.6 to 1.5 mmHg": coarse,
    "7 to 16 samples a second": lambda clean, random: sampled(clean, random.uniform(7, 16)),
    "Both of those": lambda clean, random: coarse(sampled(clean, random.uniform(7, 16)), random),
    "Hum, aliased at 15 to 40 a second": lambda clean, random: sampled(
        clean, random.uniform(15, 40), random.uniform(0.15, 0.5)
    ),
}


def say(name: str, cases: list[tuple[Patient, Recording]]) -> None:
    readings = [(patient, cuffware.analyze(recording)) for patient, recording in cases]
    read = [(patient, each) for patient, each in readings if each.sbp]
    errors_mmhg = np.array([(r.sbp - p.sbp_mmhg, r.dbp - p.dbp_mmhg) for p, r in read])
    limits_mmhg = np.array([[each.uncertainty_mmhg] for _, each in read])
    trusted = np.array([each.trusted for _, each in read])
    far_off = trusted & (np.abs(errors_mmhg).max(axis=1) > _FAR_OFF_MMHG)
    sbp, dbp = errors_mmhg.mean(axis=0)
    print(
        f"| {name} | {len(read) / len(cases):.0%} | {trusted.sum() / len(cases):.0%} "
        f"| {far_off.sum() / len(cases):.1%} | {sbp:+.1f}/{dbp:+.1f} "
        f"| {np.median(limits_mmhg):.1f} | {(np.abs(errors_mmhg) <= limits_mmhg).mean():.0%} |",
        flush=True,
    )


def main(count: int = 50) -> None:
    """`count` patients in each mode."""
    print("| | Read | Trusted | And over 15 off | Mean error | Uncertainty | Errors within it |")
    runs = [(random_patient(seed), list(Mode)[seed % 3], seed) for seed in range(3 * count)]
    cases = [(patient, recorded(patient, Plan(mode), seed)) for patient, mode, seed in runs]
    for name, spoil in _SIGNALS.items():
        random = np.random.default_rng(0)
        say(name, [(patient, spoil(recording, random)) for patient, recording in cases])
