"""Reading real CSV files and analysing them with MAA, beside `numpy.loadtxt` on the same file.

The files are all that the manifest in CUFFWARE_RECORDINGS lists. Each time is the least of five.
"""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from timeit import repeat

import numpy as np

import cuffware
from cuffware.files.table import read_table

_MOST_TIMES = 2.5
_LONG_BYTES = 300_000


def _best_s(work: Callable[[], object]) -> float:
    return min(repeat(work, timer=time.process_time, repeat=5, number=1))


def real_files() -> Iterator[tuple[str, str, str, str, bool]]:
    if not (folder := os.environ.get("CUFFWARE_RECORDINGS")):
        return
    paths = [
        Path(folder, row.text("file")) for row in read_table(Path(folder, "manifest.csv")).rows
    ]
    jobs = (
        partial(np.loadtxt, delimiter=",", skiprows=1),
        cuffware.read_recording,
        partial(cuffware.analyze, estimator="maa"),
    )
    loading_s, reading_s, analysing_s = np.transpose(
        [[_best_s(partial(job, path)) for job in jobs] for path in paths]
    )
    every = np.full(len(paths), True)
    long = np.array([path.stat().st_size > _LONG_BYTES for path in paths])
    for what, took_s, which in (
        ("Reading {} real CSV files", reading_s, every),
        ("Reading and analysing them", analysing_s, every),
        ("The same for the {} over 300 kB", analysing_s, long),
    ):
        baseline = f"numpy.loadtxt: median {1000 * np.median(loading_s[which]):.1f} ms"
        times = (took_s / loading_s)[which]
        figure = f"median {np.median(times):.1f} times, worst {times.max():.1f}"
        met = bool(times.max() <= _MOST_TIMES)
        yield what.format(len(times)), figure, baseline, f"{_MOST_TIMES} times", met
