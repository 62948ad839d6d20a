"""The simulated population's envelopes beside the real recordings', measured the same way."""

import csv
import os
from pathlib import Path

import numpy as np

import cuffware
from benchmarks.closed_loop import recorded
from firmware.control.cycle import Plan
from firmware.mode import Mode
from firmware.signal.envelope import Envelope
from sim.population import random_patient

_ROWS = (
    "Largest pulse, mmHg",
    "Width at half height, mmHg",
    "Height 40 mmHg above SBP",
    "Height at SBP",
    "Height at DBP",
    "Place of the peak, 0 at DBP and 1 at SBP",
)
_FURTHER_MMHG = 35.0  # than a measurement would go, so as to see the whole envelope


def shape(envelope: Envelope, sbp: float, dbp: float) -> list[float]:
    high, low = envelope.above_peak_mmhg(0.5), envelope.below_peak_mmhg(0.5)
    return [
        envelope.height_mmhg,
        high - low if high and low else np.nan,
        *envelope.share_at(np.array([sbp + 40, sbp, dbp])),
        (envelope.peak_cuff_mmhg - dbp) / (sbp - dbp),
    ]


def real(folder: Path, mode: Mode) -> list[list[float]]:
    with (folder / "manifest.csv").open() as manifest:
        rows = [row for row in csv.DictReader(manifest) if row["phase"] == mode and row["sbp"]]
    readings = [cuffware.analyze(folder / row["file"], estimator="maa") for row in rows]
    return [
        shape(reading.oscillogram.envelope, float(row["sbp"]), float(row["dbp"]))
        for row, reading in zip(rows, readings, strict=True)
    ]


def simulated(seed: int, mode: Mode) -> list[float]:
    patient = random_patient(seed)
    reading = cuffware.analyze(recorded(patient, Plan(mode, _FURTHER_MMHG), seed), estimator="maa")
    if reading.mode is not mode:
        return [np.nan] * len(_ROWS)
    return shape(reading.oscillogram.envelope, patient.sbp_mmhg, patient.dbp_mmhg)


def main(count: int = 200) -> None:
    columns = {}
    for mode in (Mode.DEFLATION, Mode.INFLATION):
        if folder := os.environ.get("CUFFWARE_RECORDINGS"):
            columns[f"Real {mode}"] = real(Path(folder), mode)
        columns[f"Simulated {mode}"] = [simulated(seed, mode) for seed in range(count)]
    print("| |", " | ".join(columns), "|")
    for index, name in enumerate(_ROWS):
        cells = [
            np.nanpercentile(np.array(shapes)[:, index], (10, 50, 90))
            for shapes in columns.values()
        ]
        digits = {0: 1, 1: 0}.get(index, 2)
        text = (
            f"{low:.{digits}f}, **{mid:.{digits}f}**, {high:.{digits}f}" for low, mid, high in cells
        )
        print(f"| {name} |", " | ".join(text), "|")
