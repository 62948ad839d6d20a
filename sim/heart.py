"""The heart: a train of beats, seen as arterial pressure and as an ECG."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice, pairwise
from random import Random
from statistics import fmean

import numpy as np

from sim.artery import Floats
from sim.patient import LONGEST_INTERVAL_S, Patient, Rhythm
from sim.trace import TRACE_HZ, ArterialTrace

# Systole shortens only with the square root of the interval; diastole takes up the rest.
_WAVEFORM_INTERVAL_S = 60 / 81
_SYSTOLE_SHARE = 0.45

_ECTOPIC_CHANCE = 0.15
_ECTOPIC_EARLINESS = 0.35
# Fibrillation in the VitalDB Arrhythmia Database: intervals that vary by 0.21 of their mean, with a
# skew of 0.7 and no memory. A gamma distribution above a refractory floor has just those.
_FIBRILLATION_SPREAD, _FIBRILLATION_SKEW = 0.21, 0.7
_GAMMA_SHAPE = (2 / _FIBRILLATION_SKEW) ** 2
_GAMMA_SCALE = _FIBRILLATION_SPREAD * _FIBRILLATION_SKEW / 2
_MOST_FILLING = 0.7  # of a usual interval; a longer wait changes the next beat no further

_R_PEAK_S = -0.13  # from the pulse's foot: the pre-ejection period, and the way down the arm


def _ecg_mv(direction: int, *waves: tuple[float, float, float]) -> list[float]:
    """A value for each millisecond after a pulse's foot, or before it.

    Each wave has a centre, counted from the R peak, and a width in s, and a height in mV.
    """
    time_s = direction * np.arange(0, LONGEST_INTERVAL_S + 0.002, 0.001) - _R_PEAK_S
    each_mv = [mv * np.exp(-0.5 * ((time_s - at_s) / width_s) ** 2) for at_s, width_s, mv in waves]
    return [float(mv) for mv in np.sum(each_mv, axis=0)]


# Lead I.
_T_WAVE = 0.24, 0.045, 0.25
_QRS_MV = _ecg_mv(-1, (-0.025, 0.008, -0.1), (0, 0.010, 1.0), (0.028, 0.009, -0.2), _T_WAVE)
_P_WAVE_MV, _T_WAVE_MV = _ecg_mv(-1, (-0.16, 0.022, 0.12)), _ecg_mv(1, _T_WAVE)


class Heart:
    """Ask for times in rising order. Each beat is drawn whole, at a value for each millisecond."""

    def __init__(self, patient: Patient, random: Random) -> None:
        self._patient = patient
        self._random = random
        self._shape = np.append(patient.waveform.shape(), 0.0)
        self._interval_s = 60 / patient.heart_rate_bpm
        self._breath_phase_rad = random.uniform(0, math.tau)
        self._breath_rad_per_s = math.tau * patient.breaths_per_min / 60
        self._p_wave_share = float(patient.rhythm is not Rhythm.FIBRILLATION)
        self._start_s = self._end_s = -random.uniform(0, self._interval_s)
        self._beats = self._traced(patient.trace) if patient.trace else self._modelled()
        self._next_beat()

    @property
    def map_mmhg(self) -> float:
        """The time average of the patient's mean beat, or of their whole pattern of beats."""
        patient = self._patient
        if patient.trace:
            gain, offset_mmhg = _rescaling(patient.trace, patient)
            return gain * patient.trace.map_mmhg + offset_mmhg
        steady = Heart(replace(patient, variability=0, rhythm=Rhythm.SINUS), Random(0))
        beats = len(patient.interval_pattern) or 1
        second_loop = islice(steady._beats, beats, 2 * beats)
        return float(np.concatenate([mmhg for _, mmhg in second_loop]).mean())

    def breath(self, time_s: float) -> float:
        """The breathing cycle, swinging by the patient's variability either side of 0."""
        angle = self._breath_rad_per_s * time_s + self._breath_phase_rad
        return self._patient.variability * math.sin(angle)

    def pressure_mmhg(self, time_s: float) -> float:
        while time_s >= self._end_s:
            self._next_beat()
        return self._beat_mmhg[math.floor(1000 * (time_s - self._start_s) + 0.5)]

    def ecg_mv(self, time_s: float) -> float:
        while time_s >= self._end_s:
            self._next_beat()
        since_ms = math.floor(1000 * (time_s - self._start_s) + 0.5)
        until_ms = math.floor(1000 * (self._end_s - time_s) + 0.5)
        return _T_WAVE_MV[since_ms] + self._p_wave_share * _P_WAVE_MV[until_ms] + _QRS_MV[until_ms]

    def _next_beat(self) -> None:
        interval_s, mmhg = next(self._beats)
        self._start_s, self._end_s = self._end_s, self._end_s + interval_s
        self._beat_mmhg = mmhg.data.cast("B").cast("d")  # which gives plain floats

    def _traced(self, trace: ArterialTrace) -> Iterator[tuple[float, Floats]]:
        """Each beat's interval and pressures, from a place in the trace that the seed chooses."""
        gain, offset_mmhg = _rescaling(trace, self._patient)
        step_s = trace.vitals["heart_rate_bpm"] / self._patient.heart_rate_bpm / TRACE_HZ
        first = self._random.randrange(len(trace.beats_mmhg))
        for beat, following in pairwise(islice(cycle(trace.beats_mmhg), first, None)):
            interval_s = min(step_s * len(beat), LONGEST_INTERVAL_S)
            at_s = np.linspace(0, interval_s, len(beat) + 1)
            mmhg = np.interp(_milliseconds_s(interval_s), at_s, (*beat, following[0]))
            yield interval_s, gain * mmhg + offset_mmhg

    def _modelled(self) -> Iterator[tuple[float, Floats]]:
        patient, gauss = self._patient, self._random.gauss
        pulse_mmhg, foot_mmhg = patient.sbp_mmhg - patient.dbp_mmhg, patient.dbp_mmhg
        mean = fmean(patient.interval_pattern or [1])
        pattern = cycle(each / mean for each in patient.interval_pattern)
        rhythm, interval_s = self._rhythm(), self._interval_s
        yield interval_s, self._drawn(interval_s, foot_mmhg, foot_mmhg, foot_mmhg)
        while True:
            breath = self.breath(self._end_s)
            interval = next(pattern, None) or next(rhythm) * (
                1 + 0.025 * breath + gauss(0, 0.012 * patient.variability)
            )
            # A long wait fills the heart for a stronger beat, and lets the pressure run lower.
            filling = min(interval_s / self._interval_s - 1, _MOST_FILLING)
            peak_mmhg = patient.sbp_mmhg + 0.3 * pulse_mmhg * filling
            end_mmhg = patient.dbp_mmhg - 0.3 * pulse_mmhg * min(interval - 1, _MOST_FILLING)
            peak_mmhg += 2.5 * breath + gauss(0, 1.2 * patient.variability)
            end_mmhg += 1.5 * breath + gauss(0, 0.8 * patient.variability)
            interval_s = min(interval * self._interval_s, LONGEST_INTERVAL_S)
            yield interval_s, self._drawn(interval_s, foot_mmhg, peak_mmhg, end_mmhg)
            foot_mmhg = end_mmhg

    def _drawn(
        self, interval_s: float, foot_mmhg: float, peak_mmhg: float, end_mmhg: float
    ) -> Floats:
        systole_s = min(
            _SYSTOLE_SHARE * math.sqrt(_WAVEFORM_INTERVAL_S * interval_s), 0.8 * interval_s
        )
        last = len(self._shape) - 1
        places = np.interp(
            _milliseconds_s(interval_s),
            (0, systole_s, interval_s),
            (0, _SYSTOLE_SHARE * last, last),
        ).astype(np.intp)
        floor_mmhg = np.where(places < self._shape.argmax(), foot_mmhg, end_mmhg)
        return np.asarray(floor_mmhg + self._shape[places] * (peak_mmhg - floor_mmhg))

    def _rhythm(self) -> Iterator[float]:
        """Intervals, as multiples of the mean."""
        rhythm, random = self._patient.rhythm, self._random
        while True:
            if rhythm is Rhythm.FIBRILLATION:
                wait = random.gammavariate(_GAMMA_SHAPE, _GAMMA_SCALE)
                yield 1 + wait - _GAMMA_SHAPE * _GAMMA_SCALE
            elif rhythm is Rhythm.ECTOPIC and random.random() < _ECTOPIC_CHANCE:
                yield from (1 - _ECTOPIC_EARLINESS, 1 + _ECTOPIC_EARLINESS)
            else:
                yield 1.0


def _milliseconds_s(interval_s: float) -> Floats:
    """With one to spare, for a time that rounds up."""
    return np.arange(math.floor(1000 * interval_s) + 2) / 1000


def _rescaling(trace: ArterialTrace, patient: Patient) -> tuple[float, float]:
    """The gain and offset that give a trace the patient's pressures. As a rule, 1 and 0."""
    own = trace.vitals
    gain = (patient.sbp_mmhg - patient.dbp_mmhg) / (own["sbp_mmhg"] - own["dbp_mmhg"])
    return gain, patient.dbp_mmhg - gain * own["dbp_mmhg"]
