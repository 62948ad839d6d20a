"""Time under the cuff, by the simulator's clock, so it is the same on any computer."""

import numpy as np

import cuffware
from cuffware.results import Measurement
from firmware.control.states import State

_USUAL = (("sim", "inflation"), ("sim", "deflation"), ("pi-linear", "deflation"), ("sim", "step"))


def say(name: str, results: list[Measurement]) -> None:
    vented_s = [next(s for s, state in each.states if state is State.VENT) for each in results]
    falls = np.array([sum(s is State.MEASURE_FALLING for _, s in each.states) for each in results])
    print(
        f"| {name} | {np.median(vented_s):.1f} s "
        f"| {np.median([each.duration_s for each in results]):.1f} s "
        f"| {np.median([each.truth.peak_mmhg - each.truth.sbp for each in results]):+.1f} "
        f"| {np.mean(falls == 0):.0%} | {np.mean(falls > 1):.0%} "
        f"| {np.mean([each.sbp is None for each in results]):.1%} |",
        flush=True,
    )


def main(count: int = 200) -> None:
    """`count` random patients a row, and a fifth as many runs of the usual one."""
    print("| | To the vent | To the end | Peak over SBP | Read going up | Topped up | Refused |")
    for board, mode in _USUAL:
        options = {"board": board, "simulate": True, "mode": mode, "patient": "120/80"}
        results = [cuffware.measure(seed=seed, **options) for seed in range(count // 5)]
        say(f"120/80 at 72, {mode} on `{board}`", results)
    for mode, rig in (("inflation", "default"), ("inflation", "random"), ("deflation", "default")):
        options = {"mode": mode, "rig": rig, "patient": "random"}
        results = [cuffware.measure(seed=seed, **options) for seed in range(count)]
        say(f"Random patients, {mode}, {rig} rig", results)
