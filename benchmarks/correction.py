"""How many people it takes to correct a real rig. Nobody is corrected by a fit that saw them."""

import os
import sys
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np

import cuffware
from cuffware.studies.offset import offsets
from cuffware.studies.pairs import Pair
from cuffware.studies.statistics import agreement, counted
from cuffware.training.offsets import correction_for, with_correction

_PEOPLE = (0, 1, 2, 3, 4)

Rig = dict[str, list[Pair]]
"""Each subject's pairs."""


def errors_mmhg(rig: Rig, people: int) -> np.ndarray:
    """Mean absolute, over each choice of that many people and each subject who is not of them."""
    found = []
    for chosen in combinations(rig, people):
        correction = correction_for([pair for subject in chosen for pair in rig[subject]])
        for subject in rig.keys() - chosen:
            pairs = [with_correction(each, correction) for each in rig[subject]]
            found.append(np.abs([(p.error("sbp"), p.error("dbp")) for p in pairs]).mean(axis=0))
    return np.mean(found, axis=0)


def rigs_in(pairs: list[Pair]) -> dict[str, Rig]:
    """Those with three subjects or more."""
    rigs = defaultdict(lambda: defaultdict(list))
    for pair in counted(pairs, "sbp"):
        rigs[pair.group][pair.subject].append(pair)
    return {name: rig for name, rig in sorted(rigs.items()) if len(rig) >= 3}


def main() -> None:
    folder = os.environ.get("CUFFWARE_RECORDINGS") or sys.exit("Set CUFFWARE_RECORDINGS.")
    [result] = cuffware.validate(Path(folder, "manifest.csv"), estimator="combined").results
    print("| Rig | People | Refused | Offset | Uncorrected | From 1 | From 2 | From 3 | From 4 |")
    print("|---" * 9 + "|")
    for name, rig in rigs_in(result.pairs).items():
        sbp, dbp = offsets([pair for own in rig.values() for pair in own])
        refused = agreement(
            [each for each in result.pairs if each.group == name], "sbp"
        ).refused_percent
        cells = [name, len(rig), f"{refused:.0f}%", f"{sbp.mean_mmhg:+z.1f}/{dbp.mean_mmhg:+z.1f}"]
        for people in _PEOPLE:
            cells += [
                "{:.1f}/{:.1f}".format(*errors_mmhg(rig, people)) if people < len(rig) else ""
            ]
        print("|", " | ".join(map(str, cells)), "|")
