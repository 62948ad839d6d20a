"""Every speed and memory target, each beside its baseline from the same run."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from subprocess import PIPE, Popen
from uuid import uuid4

import numpy as np
from scipy.signal import butter, sosfiltfilt

import cuffware
from benchmarks import csv_reading, real_time, ticks
from benchmarks.memory import resident_mb
from firmware.mode import Mode
from tests.served import COMMAND, served

Row = tuple[str, str, str, str, bool]
"""What, the figure, its baseline, the target, and whether that is met."""

_FIRST_RELEASE = "1f6af87"
_TIMES_REAL_TIME = """
import sys, time, cuffware
for _ in sys.stdin:
    began_s = time.process_time()
    took_s = sum(cuffware.measure(patient="random", seed=seed).duration_s for seed in range(10))
    print(took_s / (time.process_time() - began_s), flush=True)
"""


def _best_s(work: Callable[[], object], repeats: int = 5) -> float:
    times_s = []
    for _ in range(repeats):
        began_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began_s)
    return min(times_s)


def _process_s(*command: str | Path, repeats: int = 5) -> float:
    return _best_s(lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True), repeats)


def tick() -> Iterator[Row]:
    work_us = np.concatenate([ticks.work_us(seed, mode) for mode in Mode for seed in range(4)])
    mean_us, rare_us = work_us.mean(), np.percentile(work_us, 99.9)
    yield "Work per tick, mean", f"{mean_us:.1f} µs", "5000 µs period", "25 µs", mean_us < 25
    yield "Work per tick, 99.9%", f"{rare_us:.0f} µs", "5000 µs period", "500 µs", rare_us < 500


def sampling() -> Iterator[Row]:
    result = real_time.measurement()
    loaded, bare = result.timing, real_time.bare_loop(result.duration_s)
    figure, baseline = (
        f"{each.missed} of {each.samples} missed, jitter {each.jitter_ms:.2f} ms"
        for each in (loaded, bare)
    )
    yield "Sampling in real time", figure, f"bare loop: {baseline}", "0 missed", not loaded.missed
    held = {"measuring": (*result.measuring_mb, 300), "drawing": (*result.drawing_mb, 320)}
    for what, (mb, summed_mb, most_mb) in held.items():
        summed = f"resident sizes, summed: {summed_mb:.0f} MB"
        yield f"The whole device, {what}", f"{mb:.0f} MB", summed, f"{most_mb} MB", mb < most_mb


def simulation() -> Iterator[Row]:
    """This version and the first release take turns, so that both meet the same computer."""
    first = tempfile.mkdtemp()
    archive = subprocess.check_output(["git", "archive", _FIRST_RELEASE])
    subprocess.run(["tar", "-xC", first], input=archive, check=True)
    command, pipes = (sys.executable, "-c", _TIMES_REAL_TIME), {"stdin": PIPE, "stdout": PIPE}
    with Popen(command, **pipes) as ours, Popen(command, cwd=first, **pipes) as theirs:

        def turn(process: Popen) -> float:
            process.stdin.write(b"\n")
            process.stdin.flush()
            return float(process.stdout.readline())

        now, then = np.max([(turn(ours), turn(theirs)) for _ in range(8)], axis=0)
    figure, baseline = f"{now:.0f} times real time", f"release 0.1.0: {then:.0f} times"
    yield "Closed-loop simulation", figure, baseline, "0.1.0's; the goal is 200", now >= then


def trial() -> Iterator[Row]:
    command = (*COMMAND, "trial", "--patients", "1000", "--jobs")
    one_s, two_s = (_process_s(*command, jobs, repeats=1) for jobs in "12")
    figure, met = f"{two_s:.0f} s, {one_s / two_s:.2f} times faster", two_s < min(180, one_s / 1.7)
    yield "Trial of 1,000 on two cores", figure, f"one core: {one_s:.0f} s", "180 s, 1.7 times", met


def analysis() -> Iterator[Row]:
    recording = cuffware.measure(patient="150/95", mode="deflation", seed=1).recording
    band = butter(2, (0.5, 20), "bandpass", fs=200, output="sos")
    baseline = (
        f"sosfiltfilt: {1000 * _best_s(lambda: sosfiltfilt(band, recording.cuff_mmhg)):.1f} ms"
    )
    for name, estimator, most_ms in (("MAA and Ratio2", "maa", 20), ("the default", None, 100)):
        took_ms = 1000 * _best_s(lambda e=estimator: cuffware.analyze(recording, estimator=e))
        what = f"Analysing {recording.time_s[-1]:.0f} s, {name}"
        yield what, f"{took_ms:.1f} ms", baseline, f"{most_ms} ms", took_ms < most_ms


def start_up() -> Iterator[Row]:
    scipy_s = _process_s(sys.executable, "-c", "import scipy.signal")
    for arguments, most in (("--help", 0.4), ("measure --json", 2)):
        took_s = _process_s(*COMMAND, *arguments.split())
        figure, met = f"{took_s:.2f} s, {took_s / scipy_s:.2f} times", took_s < most * scipy_s
        yield (
            f"`cuffware {arguments}`",
            figure,
            f"scipy.signal: {scipy_s:.2f} s",
            f"{most} times",
            met,
        )


def memory() -> Iterator[Row]:
    script = "import scipy.signal, benchmarks.memory as m; print(m.resident_mb())"
    scipy_mb = float(subprocess.check_output([sys.executable, "-c", script]))
    held_mb = []
    serving = served("--store", speed=1000, stderr=subprocess.DEVNULL)  # it logs every cycle
    with serving as (port, device), cuffware.connect(port) as cuff:
        for _ in range(1000):
            cuff.measure()
            held_mb.append(resident_mb(device.pid))
    figure = f"{held_mb[99]:.1f} MB after 100, {held_mb[-1]:.1f} after 1,000"
    met = max(held_mb) < 150 and held_mb[-1] - held_mb[99] < 2
    yield "Memory of `serve`", figure, f"scipy.signal: {scipy_mb:.0f} MB", "150 MB, flat", met


def scaling() -> Iterator[Row]:
    result = cuffware.measure(mode="deflation", seed=1)
    once = result.recording

    def recording_s(folder: Path, times: int) -> float:
        time_s = np.arange(times * len(once.time_s)) / 200
        path = folder / "long.csv"
        cuffware.write_recording(cuffware.Recording(time_s, np.tile(once.cuff_mmhg, times)), path)
        return _best_s(lambda: cuffware.analyze(path))

    def batch_s(folder: Path, times: int) -> float:
        cuffware.write_recording(once, path := folder / "one.csv")
        return _best_s(lambda: [cuffware.analyze(path) for _ in range(10 * times)], 3)

    def diary_s(folder: Path, times: int, usual: int = 100) -> float:
        with cuffware.Diary(folder / "diary.sqlite") as diary:
            entry = diary.entry(diary.add(result))
            diary.merge((replace(entry, uuid=str(uuid4())), None) for _ in range(usual * times - 1))
            return _best_s(diary.entries, 20 if usual == 100 else 3)

    sized = {"recording": recording_s, "batch": batch_s, "diary": diary_s}
    for what, took_s in (sized | {"long diary": partial(diary_s, usual=10_000)}).items():
        usual_s, large_s = (took_s(Path(tempfile.mkdtemp()), times) for times in (1, 10))
        figure, baseline = f"{large_s / usual_s:.1f} times", f"usual size: {1000 * usual_s:.1f} ms"
        yield f"A {what} ten times the size", figure, baseline, "12 times", large_s < 12 * usual_s


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_DATA_HOME"] = tempfile.tempdir = scratch  # never the user's own diary
        print("| What | Measured | Beside | Target | |\n|---|---|---|---|---|")
        parts = tick, sampling, simulation, analysis, csv_reading.real_files, start_up, scaling
        for part in (*parts, trial, memory):
            for *cells, met in part():
                print("|", " | ".join(cells), "| met |" if met else "| **missed** |", flush=True)
