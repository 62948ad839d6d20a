"""Reading real CSV files, beside `numpy.loadtxt` on the same file.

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


def _best_s(work: Callable[[], object]) -> float:
    return min(repeat(work, timer=time.process_time, repeat=5, number=1))


def real_files() -> Iterator[tuple[str, str, str, str, bool]]:
    if not (folder := os.environ.get("CUFFWARE_RECORDINGS")):
        return
    paths = [
        Path(folder, row.text("file")) for row in read_table(Path(folder, "manifest.csv")).rows
    ]
    jobs = partial(np.loadtxt, delimiter=",", skiprows=1), cuffware.read_recording
    loading_s, reading_s = np.transpose(
        [[_best_s(partial(job, path)) for job in jobs] for path in paths]
    )
    times = reading_s / loading_s
    yield (
        f"Reading {len(times)} real CSV files",
        f"median {np.median(times):.1f} times, worst {times.max():.1f}",
        f"numpy.loadtxt: median {1000 * np.median(loading_s):.1f} ms",
        f"median {_MOST_TIMES} times",
        bool(np.median(times) <= _MOST_TIMES),
    )
