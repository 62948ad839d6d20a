"""From a recording to a reading. The control loop and a file take this same path."""

from dataclasses import dataclass, replace

import numpy as np

from firmware import ratio2
from firmware.estimators.estimate import Refusal
from firmware.estimators.registry import DEFAULT_ESTIMATOR, ESTIMATORS
from firmware.reading import Reading, Status
from firmware.recording import Recording
from firmware.signal import quality
from firmware.signal.chain import SignalChain, oscillogram_of
from firmware.signal.coverage import NO_PULSE, shortfall
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.sweep import Sweep

_SHORTEST_SWEEP_S = 4.0


@dataclass(frozen=True, slots=True)
class Method:
    """How to read an oscillogram."""

    estimator: str = DEFAULT_ESTIMATOR
    ratio2_rule: str = "robust"


def analyze(recording: Recording, method: Method) -> Reading:
    """The reading of the last sweep that gives one, or else why the longest gives none."""
    return replace(_best_reading(replace(recording, metadata={}), method), recording=recording)


def _best_reading(raw: Recording, method: Method) -> Reading:
    chain = SignalChain()
    chain.feed(raw.time_s, raw.cuff_mmhg)
    refused: dict[float, Reading] = {}
    for sweep in reversed(chain.sweeps()):
        if (duration_s := sweep.end_s - sweep.start_s) >= _SHORTEST_SWEEP_S:
            reading = _read_sweep(sweep, raw, method)
            if reading.status is Status.OK:
                return reading
            refused[duration_s] = reading
    if refused:
        return refused[max(refused)]
    return Reading(status=Status.NO_READING, reason=_why_no_sweep(raw))


def read(oscillogram: Oscillogram, method: Method) -> Reading:
    """The reading of an oscillogram that shows a pulse."""
    flags = quality.flags(oscillogram)
    unread = Reading(
        status=Status.NO_READING, flags=flags, mode=oscillogram.mode, oscillogram=oscillogram
    )
    if reason := shortfall(oscillogram):
        return replace(unread, reason=reason)
    estimate = ESTIMATORS[method.estimator](oscillogram)
    if isinstance(estimate, Refusal):
        return replace(unread, reason=estimate.reason)
    verdict = ratio2.RULES[method.ratio2_rule](oscillogram, estimate)
    return replace(
        unread,
        status=Status.OK,
        sbp=estimate.sbp,
        dbp=estimate.dbp,
        map=estimate.map,
        heart_rate=round(quality.heart_rate_bpm(oscillogram), 1),
        estimator=method.estimator,
        estimates={method.estimator: estimate},
        trusted=verdict.in_range and not flags,
        ratio2=verdict,
    )


def _read_sweep(sweep: Sweep, raw: Recording, method: Method) -> Reading:
    oscillogram = oscillogram_of(sweep)
    if oscillogram is None or not quality.has_pulse(oscillogram):
        flags = quality.flags_without_pulse(sweep)
        return Reading(
            status=Status.NO_READING, reason=NO_PULSE, flags=flags, oscillogram=oscillogram
        )
    return read(replace(oscillogram, raw=raw), method)


def _why_no_sweep(recording: Recording) -> str:
    if not len(recording.time_s):
        return "The recording holds no samples."
    low, high = np.percentile(recording.cuff_mmhg, (1, 99))
    return (
        f"The pressure, between {low:z.0f} and {high:z.0f} mmHg, never rises or falls steadily. "
        "A reading needs one slow sweep across systolic and diastolic."
    )
