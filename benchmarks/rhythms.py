"""Random patients whose hearts play real beat intervals, measured in closed loop."""

import csv
import os
import sys
from pathlib import Path

import numpy as np

import cuffware
from benchmarks.closed_loop import recorded
from firmware.control.cycle import Plan
from firmware.mode import Mode
from sim.population import random_patient

_KINDS = {"sinus": ("sinus",), "fibrillation or patterned": ("fibrillation", "patterned-")}
_NEAR_SHARE = 0.1


def outcome(intervals_ms: str, mode: Mode, seed: int) -> tuple[bool, bool, bool]:
    """Whether it was read, was flagged, and had its rate found."""
    intervals_s = np.array(intervals_ms.split(), float) / 1000
    patient = random_patient(seed).with_intervals(intervals_s[intervals_s > 0])
    reading = cuffware.analyze(recorded(patient, Plan(mode), seed))
    near = abs((reading.heart_rate or 0) / patient.heart_rate_bpm - 1) <= _NEAR_SHARE
    return reading.sbp is not None, "irregular-pulse" in reading.flags, near


def main(count: int | None = None) -> None:
    folder = os.environ.get("CUFFWARE_RECORDINGS") or sys.exit("Set CUFFWARE_RECORDINGS.")
    if not (path := Path(folder, "rhythms.csv")).exists():
        sys.exit(f"This needs {path}, with beat intervals that `make recordings` does not fetch.")
    with path.open() as table:
        rows = [row for row in csv.DictReader(table) if row["rhythm"] != "sinus-with-ectopics"]
    print("| Rhythm | Mode | Cases | Read | `irregular-pulse` | Rate within 10% |")
    for kind, names in _KINDS.items():
        own = [row["intervals_ms"] for row in rows if row["rhythm"].startswith(names)][:count]
        for mode in Mode:
            shares = np.mean([outcome(each, mode, seed) for seed, each in enumerate(own)], axis=0)
            cells = " | ".join(f"{share:.0%}" for share in shares)
            print(f"| {kind} | {mode} | {len(own)} | {cells} |", flush=True)
