"""The default estimator on the people who wear a cuff: surveyed, wide-pulsed, traced or tapping."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

import cuffware
from firmware.mode import Mode
from sim.artery import ExponentialArtery
from sim.patient import Patient, Rhythm
from sim.population import POPULATIONS

_FAR_OFF_MMHG = 15
_BANDS_MMHG = ((0, 45), (45, 60), (60, 80), (80, 100), (100, 200))
_LATEST_TAP_S = 20.0  # by then most inflations have ended


def widest(seed: int) -> Patient:
    """By turns an older arm and a random one, in sinus rhythm."""
    random = Random(f"widest {seed}")
    dbp_mmhg = round(random.uniform(50, 90))
    sbp_mmhg = dbp_mmhg + round(random.uniform(100, 145))
    arm = POPULATIONS["older" if seed % 2 else "random"](seed)
    return replace(arm, sbp_mmhg=sbp_mmhg, dbp_mmhg=dbp_mmhg, rhythm=Rhythm.SINUS)


def groups(count: int) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Each with the options of its measurements, whose seeds count from 0."""
    for name, share in (("older", 1), ("adult", 0.3)):
        patients = map(POPULATIONS[name], range(round(share * count)))
        yield f"`{name}`", [{"patient": each, "rig": "random"} for each in patients]
    wide = [{"patient": widest(seed), "rig": "random"} for seed in range(count // 10)]
    yield "Pulse pressure of 100 to 145", wide
    yield "`normal`, 120/80", count // 25 * [{"patient": "normal"}]
    if folder := os.environ.get("CUFFWARE_PEOPLE"):
        paths = sorted(Path(folder, "arterial").glob("*.csv"))
        yield "Arterial traces", [{"patient": each} for each in paths if each.stem != "manifest"]
    starts_s = np.linspace(0, _LATEST_TAP_S, count // 5)
    yield "`adult`, tapping", [{"patient": "adult", "fault": f"tapping@{s:g}"} for s in starts_s]


def say(name: str, results: list[cuffware.Measurement]) -> None:
    read = [each for each in results if each.sbp]
    errors_mmhg = np.array([(r.sbp - r.truth.sbp, r.dbp - r.truth.dbp) for r in read])
    counted = np.array([set(each.doubt_codes) <= {"irregular-pulse"} for each in read])
    far_off = counted & (np.abs(errors_mmhg).max(axis=1) > _FAR_OFF_MMHG)
    covered = np.abs(errors_mmhg) <= [[each.uncertainty_mmhg] for each in read]
    sbp, dbp = (f"{each.mean():+.1f} ± {each.std(ddof=1):.1f}" for each in errors_mmhg.T)
    print(
        f"| {name} | {len(read)} of {len(results)} | {sbp} | {dbp} "
        f"| {counted.sum() / len(results):.0%} | {far_off.sum()} | {covered.mean():.0%} "
        f"| {np.median([each.duration_s for each in results]):.0f} s |",
        flush=True,
    )


def main(count: int = 500) -> None:
    print("| | Read | SBP error | DBP error | Counted | And over 15 off | Covered | Time |")
    warnings.filterwarnings("ignore", ".*had no effect")  # some taps begin after the end
    parts = defaultdict(list)
    for name, visits in groups(count):
        for mode in Mode:
            results = [cuffware.measure(mode=mode, seed=n, **each) for n, each in enumerate(visits)]
            results = [replace(each, recording=None, oscillogram=None) for each in results]
            say(f"{name}, {mode}", results)
            for result, patient in zip(results, (each["patient"] for each in visits), strict=True):
                pulse_mmhg = result.truth.sbp - result.truth.dbp
                if isinstance(patient, Path) and pulse_mmhg >= 80:
                    parts[2, f"Traces with a pulse pressure of 80 or more, {mode}"].append(result)
                elif isinstance(patient, Patient):
                    low, high = next(band for band in _BANDS_MMHG if pulse_mmhg < band[1])
                    parts[low / 100, f"Pulse pressure of {low} to {high}"].append(result)
                    exponential = isinstance(patient.artery, ExponentialArtery)
                    parts[3, "Exponential law" if exponential else "Sigmoid law"].append(result)
    for (_, name), results in sorted(parts.items()):
        say(name, results)
