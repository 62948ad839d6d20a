"""How the checks on a reading fare against the real recordings' references."""

import os
import sys
from pathlib import Path

import numpy as np

from cuffware.studies.tables import read_manifest
from firmware import ratio2
from firmware.analysis import Method, analyze

_FAR_OFF_MMHG = 15
_NEAR_BPM = 5
_ROUGH_RIGS = ("coarse", "spiky-a", "manual-e", "manual-f", "ramp-c")


def main() -> None:
    folder = os.environ.get("CUFFWARE_RECORDINGS") or sys.exit("Set CUFFWARE_RECORDINGS.")
    entries, _ = read_manifest(Path(folder, "manifest.csv"))
    every = [
        (e.pair.reference, analyze(e.load(), Method())) for e in entries if e.pair.reference.sbp
    ]
    read = [(reference, reading) for reference, reading in every if reading.sbp]

    for name, rule in ratio2.RULES.items():
        verdicts = [rule(each.oscillogram, ref) for ref, each in read]
        _say(f"References outside the {name} Ratio2 ranges", [not v.in_range for v in verdicts])

    errors_mmhg = np.abs([(each.sbp - ref.sbp, each.dbp - ref.dbp) for ref, each in read])
    trusted = np.array([each.trusted for _, each in read])
    far_off = errors_mmhg.max(axis=1) > _FAR_OFF_MMHG
    _say("Read", [each.sbp is not None for _, each in every])
    _say("Trusted", trusted)
    _say(f"Trusted, and more than {_FAR_OFF_MMHG} mmHg off", far_off[trusted])
    _say(f"Not trusted, and more than {_FAR_OFF_MMHG} mmHg off", far_off[~trusted])
    for times in (1, 2):
        limits_mmhg = [[times * each.uncertainty_mmhg] for _, each in read]
        _say(
            f"SBPs and DBPs within {times} x the uncertainty", (errors_mmhg <= limits_mmhg).ravel()
        )
    for rising, name in ((False, "deflation"), (True, "inflation")):
        within = [
            errors <= each.uncertainty_mmhg
            for errors, (_, each) in zip(errors_mmhg, read, strict=True)
            if each.oscillogram.sweep.rising == rising
        ]
        _say(f"Within the uncertainty, on {name}", np.ravel(within))
    rates = [(ref.heart_rate, each.heart_rate or 0) for ref, each in every if ref.heart_rate]
    _say(
        f"Pulse rates within {_NEAR_BPM}", [abs(true - found) <= _NEAR_BPM for true, found in rates]
    )
    rough = [analyze(e.load(), Method()) for e in entries if e.row.text("group") in _ROUGH_RIGS]
    _say("Rough rigs, read", [each.sbp is not None for each in rough])
    _say("Rough rigs, trusted", [each.trusted for each in rough])


def _say(what: str, outcomes: list[bool] | np.ndarray) -> None:
    if len(outcomes):  # `make recordings` fetches no rough rigs.
        print(f"| {what} | {np.sum(outcomes)} of {len(outcomes)} | {np.mean(outcomes):.0%} |")
