"""A reading's signal, thinned for the page's charts.

`python -m cuffware.appliance.traces NUMBER` prints a diary entry's, as JSON.
"""

import json
import sys
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from cuffware.appliance.status import Pulses
from cuffware.diary import Diary
from cuffware.errors import InputError
from firmware.analysis import Method, analyze
from firmware.signal.oscillogram import Oscillogram

_POINTS_PER_S = 40  # enough to draw a pulse well
_ENVELOPE_STRIDE = 2


def thinned(cuff_mmhg: Sequence[float], from_s: float, to_s: float) -> list[tuple[float, float]]:
    """Seconds and mmHg. They are means, which also keeps the pump's ripple out of the picture."""
    count = len(cuff_mmhg)
    stride = max(count // max(round((to_s - from_s) * _POINTS_PER_S), 1), 1)
    parts = ((start, cuff_mmhg[start : start + stride]) for start in range(0, count, stride))
    step_s = (to_s - from_s) / max(count, 1)
    return [
        (round(from_s + (start + (len(part) + 1) / 2) * step_s, 3), round(fmean(part), 2))
        for start, part in parts
    ]


def pulses(oscillogram: Oscillogram) -> Pulses:
    beats, envelope = oscillogram.beats, oscillogram.envelope
    dots = np.column_stack([beats.cuff_mmhg, beats.amplitude_mmhg])[oscillogram.sound]
    line = np.column_stack([envelope.cuff_mmhg, envelope.amplitude_mmhg])[::_ENVELOPE_STRIDE]
    return Pulses(beats=dots.round(2).tolist(), envelope=line.round(2).tolist())


def of_entry(number: int) -> str:
    with Diary() as diary:
        recording = diary.recording(number)
    known = np.isfinite(recording.cuff_mmhg)
    if known.sum() < 2:
        raise InputError("This reading ended before there was anything to draw.")
    # A file's samples may be uneven, and its clock may begin anywhere.
    time_s = recording.time_s[known] - recording.time_s[known][0]
    even_s = np.linspace(0, time_s[-1], len(time_s))
    cuff_mmhg = np.interp(even_s, time_s, recording.cuff_mmhg[known])
    oscillogram = analyze(recording, Method("maa")).oscillogram
    trace = thinned(cuff_mmhg.tolist(), 0.0, float(time_s[-1]))
    return json.dumps({"trace": trace, "pulses": pulses(oscillogram) if oscillogram else None})


if __name__ == "__main__":
    try:
        print(of_entry(int(sys.argv[1])))
    except InputError as error:
        sys.exit(str(error))
