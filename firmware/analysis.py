"""From a recording to a reading. The control loop and a file take this same path."""

from dataclasses import dataclass, field, replace
from itertools import zip_longest

import numpy as np

from firmware import ratio2, trust
from firmware.estimators import combined, maa, morphology, registry
from firmware.estimators.compliance import compliance
from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.model import Model, shipped_model
from firmware.estimators.registry import ALL, DEFAULT_ESTIMATOR, EXTRA_SWEEP_MMHG
from firmware.reading import Reading, Status
from firmware.recording import Recording
from firmware.signal import quality
from firmware.signal.chain import SignalChain, oscillogram_of
from firmware.signal.coverage import NO_PULSE, shortfall
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.sweep import Sweep

_SHORTEST_SWEEP_S = 4.0
_FILL_MMHG_PER_S = 11.5


@dataclass(frozen=True, slots=True)
class Method:
    """How to read an oscillogram."""

    estimator: str = DEFAULT_ESTIMATOR
    ratio2_rule: str = "robust"
    model: Model = field(default_factory=shipped_model, repr=False)
    height_m: float | None = None

    @property
    def extra_sweep_mmhg(self) -> float:
        """How much further the controller must sweep than it does for MAA's usual ratios."""
        lower_by = max(
            maa.INFLATION_RATIOS.systolic - self.model.inflation.ratios.systolic,
            maa.DEFLATION_RATIOS.diastolic - self.model.deflation.ratios.diastolic,
        )
        family = self.estimator.partition(":")[0]
        return max(EXTRA_SWEEP_MMHG.get(family, 0.0), lower_by * maa.FLANK_MMHG)


def analyze(recording: Recording, method: Method) -> Reading:
    """The reading of the last sweep that gives one, or else why the longest gives none."""
    return replace(_best_reading(replace(recording, metadata={}), method), recording=recording)


def _best_reading(raw: Recording, method: Method) -> Reading:
    chain = SignalChain()
    chain.feed(raw.time_s, raw.cuff_mmhg)
    refused: dict[float, Reading] = {}
    sweeps = chain.sweeps()
    for sweep, following in reversed(list(zip_longest(sweeps, sweeps[1:]))):
        duration_s = sweep.end_s - sweep.start_s
        if duration_s >= _SHORTEST_SWEEP_S and not _only_a_fill(sweep, following):
            reading = _read_sweep(sweep, raw, method)
            if reading.status is Status.OK:
                return reading
            refused[duration_s] = reading
    if refused:
        return refused[max(refused)]
    return Reading(status=Status.NO_READING, reason=_why_no_sweep(raw))


def _only_a_fill(sweep: Sweep, following: Sweep | None) -> bool:
    """A quick rise to where a deflation begins. It is no stand-in if that deflation fails."""
    if not sweep.rising or following is None or following.rising:
        return False
    middle_mmhg, top_mmhg = sweep.cuff_mmhg[[len(sweep.cuff_mmhg) // 2, -1]]
    mmhg_per_s = (top_mmhg - middle_mmhg) / ((sweep.end_s - sweep.start_s) / 2)
    return bool(mmhg_per_s > _FILL_MMHG_PER_S and following.cuff_mmhg[0] > top_mmhg / 2)


def read(oscillogram: Oscillogram, method: Method) -> Reading:
    """The reading of an oscillogram that shows a pulse."""
    flags = quality.flags(oscillogram)
    unread = Reading(
        status=Status.NO_READING, flags=flags, mode=oscillogram.mode, oscillogram=oscillogram
    )
    if reason := shortfall(oscillogram):
        return replace(unread, reason=reason)
    # Other methods would answer from half an envelope, so none may read what MAA cannot.
    if isinstance(crossings := maa.crossings_mmhg(oscillogram), Refusal):
        return replace(unread, reason=crossings.reason)

    outcomes = registry.run(method.estimator, oscillogram, method.model)
    unread = replace(
        unread,
        estimates={name: each for name, each in outcomes.items() if isinstance(each, Estimate)},
        refusals={
            name: each.reason for name, each in outcomes.items() if isinstance(each, Refusal)
        },
    )
    reported = DEFAULT_ESTIMATOR if method.estimator == ALL else method.estimator
    if isinstance(estimate := outcomes[reported], Refusal):
        return replace(unread, reason=estimate.reason)
    verdict = ratio2.RULES[method.ratio2_rule](oscillogram, estimate)
    uncertainty_mmhg = None
    if reported == DEFAULT_ESTIMATOR:
        uncertainty_mmhg = combined.uncertainty_mmhg(outcomes, rising=oscillogram.sweep.rising)
    wants_shape = method.estimator in (ALL, "morphology")
    return replace(
        unread,
        status=Status.OK,
        sbp=estimate.sbp,
        dbp=estimate.dbp,
        map=estimate.map,
        heart_rate=round(quality.heart_rate_bpm(oscillogram), 1),
        estimator=reported,
        uncertainty_mmhg=uncertainty_mmhg,
        trusted=not trust.doubts(flags, verdict, uncertainty_mmhg),
        ratio2=verdict,
        shape=morphology.shape(oscillogram, method.height_m) if wants_shape else None,
        compliance=compliance(oscillogram, estimate) if method.estimator == ALL else None,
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
