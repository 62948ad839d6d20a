"""Sweeps to learn from: a simulated arm in a random rig, with no controller, for speed."""

from dataclasses import replace
from random import Random

import numpy as np
from scipy.ndimage import gaussian_filter1d

from cuffware.training.arms import between, mean_lumen_cm2
from firmware.analysis import Method, read
from firmware.mode import Mode
from firmware.recording import Floats
from firmware.signal.conditioning import GRID_HZ, trailing
from firmware.signal.oscillogram import Oscillogram, oscillogram_of
from firmware.signal.quality import has_pulse
from firmware.signal.sweep import SweepFinder
from sim.heart import Heart
from sim.patient import Patient

_MODES = {Mode.INFLATION: 0.45, Mode.DEFLATION: 0.4, Mode.STEP: 0.15}
_CUT_SHORT_SHARE = 0.6  # of the sweeps; a controller stops soon after the pulses fade


def random_sweep(patient: Patient, random: Random) -> tuple[Oscillogram | None, float]:
    """The oscillogram, if the firmware would read it, and the true mean pressure."""
    heart = Heart(patient, random)
    cuff_mmhg = _cuff_mmhg(patient, random)
    time_s = np.arange(len(cuff_mmhg)) / GRID_HZ
    blood_mmhg = np.array(list(map(heart.pressure_mmhg, time_s.tolist())))
    lumen_cm2 = mean_lumen_cm2(patient, blood_mmhg, cuff_mmhg, random)
    chain = SweepFinder()
    chain.feed(time_s, cuff_mmhg + _pulses_mmhg(lumen_cm2, cuff_mmhg, random))
    sweep = chain.current()
    oscillogram = oscillogram_of(sweep) if sweep else None
    if oscillogram and random.random() < _CUT_SHORT_SHARE:
        oscillogram = _cut_short(oscillogram, random)
    readable = oscillogram and has_pulse(oscillogram) and read(oscillogram, Method("maa")).sbp
    return oscillogram if readable else None, heart.map_mmhg


def _cuff_mmhg(patient: Patient, random: Random) -> Floats:
    mode = random.choices(list(_MODES), list(_MODES.values()))[0]
    if mode is Mode.INFLATION:
        rate = between(random, 4.5, 24)
        return np.arange(random.uniform(0, 25), 1.15 * patient.sbp_mmhg + 45, rate / GRID_HZ)
    top_mmhg = patient.sbp_mmhg + random.uniform(8, 50)
    fall_mmhg = top_mmhg - max(patient.dbp_mmhg - 45, 15)
    fallen_mmhg = np.arange(0, fall_mmhg, between(random, 2, 10) / GRID_HZ)
    if mode is Mode.STEP:
        step_mmhg, beats = random.uniform(6, 10), random.uniform(2.2, 3.2)
        length = round(beats * 60 / patient.heart_rate_bpm * GRID_HZ)
        fallen_mmhg = gaussian_filter1d(np.arange(0, fall_mmhg, step_mmhg).repeat(length), 2)
    # The chain leaves out a sweep's first second, so it begins with a pause.
    return np.concatenate((np.full(3 * GRID_HZ, top_mmhg), top_mmhg - fallen_mmhg))


def _pulses_mmhg(lumen_cm2: Floats, cuff_mmhg: Floats, random: Random) -> Floats:
    """The arm's pulses as some rig would record them."""
    noise = np.random.default_rng(random.getrandbits(32)).standard_normal((3, len(cuff_mmhg)))
    pulses = lumen_cm2 - random.uniform(0, 0.5) * trailing(lumen_cm2, between(random, 0.1, 1))
    pulses -= gaussian_filter1d(pulses, GRID_HZ, mode="nearest")
    pulses *= ((cuff_mmhg + 20) / 120) ** random.uniform(0.2, 0.8)  # a cuff stiffens as it fills
    # Real envelopes have shoulders and dips that no artery law explains.
    knots_mmhg = np.arange(0, 400, random.uniform(12, 25))
    bumps = np.interp(cuff_mmhg, knots_mmhg, noise[0, : len(knots_mmhg)])
    pulses *= np.exp(random.uniform(0, 0.16) * bumps)
    pulses *= between(random, 0.7, 5) / np.ptp(pulses[3 * GRID_HZ :])
    wander_mmhg = gaussian_filter1d(noise[1], 0.3 * GRID_HZ) * between(random, 0.1, 1.5)
    return np.asarray(pulses + wander_mmhg + noise[2] * between(random, 0.01, 0.08))


def _cut_short(oscillogram: Oscillogram, random: Random) -> Oscillogram | None:
    """By what the pulses show and never by the truth, which the cut would give away."""
    sweep, envelope = oscillogram.sweep, oscillogram.envelope
    share = random.uniform(0.3, 0.72)
    end_mmhg = envelope.above_peak_mmhg(share) if sweep.rising else envelope.below_peak_mmhg(share)
    if end_mmhg is None:
        return oscillogram
    end = np.abs(sweep.cuff_mmhg - end_mmhg).argmin() + round(random.uniform(0.5, 2) * GRID_HZ)
    return oscillogram_of(replace(sweep, cuff_mmhg=sweep.cuff_mmhg[:end]))
