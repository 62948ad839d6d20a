"""From a recording to a reading. The control loop and a file take this same path."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from firmware import ratio2, trust
from firmware.correction import corrected
from firmware.doubts import Doubt, Reason
from firmware.estimators import maa, morphology, registry
from firmware.estimators.compliance import compliance
from firmware.estimators.estimate import Estimate, Refusal
from firmware.estimators.model import Fit, Model, shipped_model
from firmware.estimators.registry import ALL, DEFAULT_ESTIMATOR, EXTRA_SWEEP_MMHG
from firmware.reading import Reading, Status
from firmware.recording import Recording
from firmware.signal import causes, quality
from firmware.signal.bursts import without_bursts
from firmware.signal.causes import Sampling, below_ceiling, ceiling_mmhg
from firmware.signal.conditioning import MIN_CUFF_MMHG, Conditioned, samples
from firmware.signal.oscillogram import Oscillogram, oscillogram_of
from firmware.signal.quality import NO_PULSE, Flag
from firmware.signal.rhythm import PulseTiming
from firmware.signal.steps import unstep
from firmware.signal.sweep import SHORTEST_SWEEP_S, Sweep, measurements, sweeps_in

_FILL_MMHG_PER_S = 11.5  # between the controller's usual inflation and its fill
_ODD_SHAPES = {Doubt.TWO_PEAKS, Doubt.FLAT_ENVELOPE, Doubt.METHODS_DISAGREE}
_UNREAD = Reading(status=Status.NO_READING)


@dataclass(frozen=True, slots=True)
class Method:
    """How to read an oscillogram."""

    estimator: str = DEFAULT_ESTIMATOR
    ratio2_rule: str = "robust"
    model: Model = field(default_factory=shipped_model, repr=False)
    height_m: float | None = None
    own: Callable[[Oscillogram], Estimate | Refusal] | None = None
    """An estimator from outside the registry, which `estimator` then only names."""

    @property
    def extra_sweep_mmhg(self) -> float:
        """How much further the controller must sweep than it does for MAA's usual ratios."""
        given = maa.ratios_in(self.estimator)
        rising, falling = self.model.inflation.ratios, self.model.deflation.ratios
        lower_by = max(
            maa.INFLATION_RATIOS.systolic - min(rising.systolic, (given or rising).systolic),
            maa.DEFLATION_RATIOS.diastolic - min(falling.diastolic, (given or falling).diastolic),
        )
        family = ALL if self.own else self.estimator.partition(":")[0]
        return max(EXTRA_SWEEP_MMHG.get(family, 0.0), lower_by * maa.FLANK_MMHG)

    def fit(self, oscillogram: Oscillogram) -> Fit:
        return self.model.fit(rising=oscillogram.sweep.rising)

    def outcomes(self, oscillogram: Oscillogram) -> dict[str, Estimate | Refusal]:
        if self.own:
            return {self.estimator: self.own(oscillogram)}
        return registry.run(self.estimator, oscillogram, self.fit(oscillogram))


def analyze(recording: Recording, method: Method) -> Reading:
    """The last measurement that gives a reading, or else why the last gives none."""
    readings = analyze_all(recording, method)
    read_at = [number for number, each in enumerate(readings) if each.status is Status.OK]
    index = max(read_at, default=len(readings) - 1)
    reading = replace(readings[index], recording=recording)
    if len(readings) == 1:
        return reading
    which = (
        "the last" if index == len(readings) - 1 else f"number {index + 1}, the last that is read"
    )
    note = (
        f"The recording holds {len(readings)} measurements, and this is {which}. "
        "--all-sweeps gives each."
    )
    return replace(reading, notes=(*reading.notes, note))


def analyze_all(recording: Recording, method: Method) -> list[Reading]:
    """One for each time that the cuff was inflated, in order, with its part of the recording."""
    readings = (
        replace(_read_measurement(replace(part, metadata={}), signal, method), recording=part)
        for part, signal in measurements(recording)
    )
    return [corrected(each, method.model) for each in readings]


def read(oscillogram: Oscillogram, method: Method, rhythm: PulseTiming | None = None) -> Reading:
    """The numbers from an oscillogram that shows a pulse, quickly, and with no verdict on them."""
    rhythm = rhythm or PulseTiming.of(oscillogram)
    flags = quality.flags(oscillogram, rhythm)
    unread = Reading(
        status=Status.NO_READING, flags=flags, mode=oscillogram.mode, oscillogram=oscillogram
    )
    # Other methods would answer from half an envelope, so none may read what MAA cannot.
    crossings = maa.crossings_mmhg(oscillogram, method.fit(oscillogram).ratios)
    if isinstance(crossings, Refusal):
        return _refused(crossings, unread)
    if not quality.has_enough_beats(oscillogram):
        return _refused(quality.TOO_FEW_PULSES, unread)

    outcomes = method.outcomes(oscillogram)
    unread = replace(
        unread,
        estimates={name: each for name, each in outcomes.items() if isinstance(each, Estimate)},
        refusals={
            name: each.reason for name, each in outcomes.items() if isinstance(each, Refusal)
        },
    )
    reported = DEFAULT_ESTIMATOR if method.estimator == ALL else method.estimator
    if isinstance(estimate := outcomes[reported], Refusal):
        return _refused(estimate, unread)
    wants_shape = method.estimator in registry.GIVE_A_SHAPE
    return replace(
        unread,
        status=Status.OK,
        sbp=estimate.sbp,
        dbp=estimate.dbp,
        map=estimate.map,
        heart_rate=round(rhythm.rate_bpm, 1),
        estimator=reported,
        ratio2=ratio2.RULES[method.ratio2_rule](oscillogram, estimate),
        shape=morphology.shape(oscillogram, method.height_m) if wants_shape else None,
        compliance=compliance(oscillogram, estimate) if method.estimator == ALL else None,
    )


def _read_measurement(raw: Recording, signal: Conditioned, method: Method) -> Reading:
    """The reading of the last sweep that gives one, or else why the longest gives none."""
    ceiling = ceiling_mmhg(signal.mmhg)
    refused: dict[int, Reading] = {}
    for sweep in reversed(_sweeps(signal, ceiling)):
        reading = _read_sweep(sweep, raw, method)
        odd = _ODD_SHAPES.intersection(reading.doubt_codes)
        if odd and reading.oscillogram and quality.outlasts_the_artery(reading.oscillogram):
            return _tapped(reading)
        if reading.status is Status.OK and not (ceiling and _needs_more_pressure(reading, method)):
            return reading
        refused[int(np.count_nonzero(sweep.cuff_mmhg > MIN_CUFF_MMHG))] = reading
    unswept = _refused(causes.why_no_sweep(raw))
    reading = refused[max(refused)] if refused else unswept

    too_low = _needs_more_pressure(reading, method)
    if ceiling and (too_low or causes.hides_the_envelope(ceiling, raw)):
        return _refused(causes.clipped_sensor(ceiling), oscillogram=reading.oscillogram)
    if too_low and reading.oscillogram:
        if quality.is_tapping(reading.oscillogram):
            return _tapped(reading)
        cause = causes.why_higher_cannot_help(reading.oscillogram, raw)
        return _refused(cause, reading) if cause else reading
    return reading


def _needs_more_pressure(reading: Reading, method: Method) -> bool:
    if reading.status is not Status.OK or reading.oscillogram is None:
        return reading.reason_code == Reason.SHORT_OF_SYSTOLIC
    ratios = method.fit(reading.oscillogram).ratios
    return reading.oscillogram.envelope.above_peak_mmhg(ratios.systolic) is None


def _sweeps(signal: Conditioned, ceiling: float | None) -> list[Sweep]:
    """Those that are worth reading."""
    found = sweeps_in(signal)
    sweeps = [
        each for each, after in zip_longest(found, found[1:]) if not _only_a_fill(each, after)
    ]
    if ceiling:
        sweeps = [below_ceiling(each, ceiling) for each in sweeps]
    return [each for each in sweeps if len(each.cuff_mmhg) >= samples(SHORTEST_SWEEP_S)]


def _only_a_fill(sweep: Sweep, following: Sweep | None) -> bool:
    """A quick rise to where a deflation begins. It is no stand-in if that deflation fails."""
    if not sweep.rising or following is None or following.rising:
        return False
    middle_mmhg, top_mmhg = sweep.cuff_mmhg[[len(sweep.cuff_mmhg) // 2, -1]]
    mmhg_per_s = (top_mmhg - middle_mmhg) / ((sweep.end_s - sweep.start_s) / 2)
    return bool(mmhg_per_s > _FILL_MMHG_PER_S and following.cuff_mmhg[0] > top_mmhg / 2)


def _read_sweep(sweep: Sweep, raw: Recording, method: Method) -> Reading:
    """The whole sweep or, if that cannot be trusted and a burst is the reason, the rest of it."""
    whole = _judge(sweep, oscillogram_of(sweep), raw, method)
    if whole.trusted:
        return whole
    for oscillogram in without_bursts(sweep):
        part = _judge(oscillogram.sweep, oscillogram, raw, method)
        if _needs_more_pressure(part, method):
            continue
        if part.status is Status.OK and (whole.sbp is None or len(part.doubts) < len(whole.doubts)):
            low_mmhg, high_mmhg = np.percentile(oscillogram.sweep.cuff_mmhg, (0, 100))
            note = (
                f"Only the sweep from {low_mmhg:z.0f} to {high_mmhg:z.0f} mmHg was read. Beyond "
                "it lies a disturbance that is no pulse, such as a pump's or a valve's."
            )
            return replace(part, notes=(note, *part.notes))
    return whole


def _judge(
    sweep: Sweep, oscillogram: Oscillogram | None, raw: Recording, method: Method
) -> Reading:
    """The reading with its verdict, and with the rig blamed for what is the rig's."""
    sampling = Sampling.of(raw, sweep)
    if not (oscillogram and quality.has_pulse(oscillogram)):
        return _pulseless(sweep, oscillogram, sampling)
    oscillogram = replace(oscillogram, raw=raw)
    rhythm = PulseTiming.of(oscillogram)
    reading = read(oscillogram, method, rhythm)
    blurred = Flag.MOTION in reading.flags and not quality.baseline_moved(oscillogram)
    if fault := causes.rigs_fault(oscillogram.unstepped, sampling, blurred=blurred):
        reading = replace(reading, flags=tuple(f for f in reading.flags if f is not Flag.MOTION))
    if reading.status is Status.OK:
        return trust.judged(reading, method.fit(oscillogram), sampling, rhythm, fault)
    return _refused(fault, reading) if fault else reading


def _pulseless(sweep: Sweep, oscillogram: Oscillogram | None, sampling: Sampling) -> Reading:
    unstepped = unstep(sweep)
    fault = causes.rigs_fault(unstepped, sampling, blurred=True)
    flags = (Flag.MOTION,) if not fault and causes.agitated(unstepped) else ()
    return _refused(fault or NO_PULSE, flags=flags, oscillogram=oscillogram)


def _tapped(reading: Reading) -> Reading:
    return _refused(quality.TAPPING, oscillogram=reading.oscillogram, flags=(Flag.MOTION,))


def _refused(refusal: Refusal, reading: Reading = _UNREAD, **known: Any) -> Reading:
    return replace(reading, reason=refusal.reason, reason_code=refusal.code.value, **known)
