"""The arm under the cuff: it turns heartbeats and cuff pressure into a volume that pulses."""

import math
from collections import deque
from functools import lru_cache
from random import Random

import numpy as np

from sim.artery import Artery, Stiffened, transit_delay_s
from sim.heart import R_PEAK_S, Heart
from sim.patient import Patient

_R_PEAK_TO_CUFF_S = 0.13  # pre-ejection period plus the way down the arm
_BREATH_ML = 0.12
_TREMOR_HZ = 5.3
_OPENING_SHARE = 0.38  # of the gap lies below the true pressures, which suits real deflations
_GAP_SHARE_AT_SBP = 0.55  # Celler and Argha (2024) found 4.8 mmHg there
_TURN_MMHG = 15.0  # a guess: the travel that sets the gap, too long for a pulse to undo it

# The artery's laws are tabulated once, because a tick cannot afford numpy's overhead.
_TABLE_SPAN_MMHG = 600
_TABLE_STEPS_PER_MMHG = 20


class Arm:
    def __init__(self, patient: Patient, random: Random) -> None:
        self.heart = Heart(patient, random)
        self._patient = patient
        self._blood_ml, self._blood_integral, self._delay_s = _tables(
            Stiffened(patient.artery, patient.stiffness), patient.artery_ml
        )
        self._turned_mmhg = 0.0
        # Pressures on their way down the arm, as (arrival time, mmHg).
        self._on_the_way = deque([(-1.0, patient.dbp_mmhg)])

    def volume_ml(self, time_s: float, cuff_mmhg: float) -> float:
        """What the arm takes of the cuff's volume. Ask every few milliseconds, in order."""
        patient = self._patient
        outside_mmhg = self._outside_mmhg(cuff_mmhg)
        blood_mmhg = self._arriving_mmhg(time_s, outside_mmhg)
        squeezed, free = _row(blood_mmhg - outside_mmhg), _row(blood_mmhg)
        middle_ml = edge_ml = self._blood_ml[squeezed]
        if free > squeezed:
            # Towards the cuff's edges the squeeze fades to nothing, so some pulse always remains.
            span_mmhg = (free - squeezed) / _TABLE_STEPS_PER_MMHG
            edge_ml = (self._blood_integral[free] - self._blood_integral[squeezed]) / span_mmhg
        return (
            middle_ml
            + patient.edge_share * (edge_ml - middle_ml)
            + _BREATH_ML * self.heart.breath(time_s)
            + patient.tremor_ml * math.sin(math.tau * _TREMOR_HZ * time_s)
        )

    def _outside_mmhg(self, cuff_mmhg: float) -> float:
        """The squeeze on the artery. It depends on the way that the cuff came, not on its speed."""
        patient = self._patient
        travel_mmhg = cuff_mmhg - self._turned_mmhg
        if abs(travel_mmhg) > _TURN_MMHG:
            travel_mmhg = math.copysign(_TURN_MMHG, travel_mmhg)
            self._turned_mmhg = cuff_mmhg - travel_mmhg
        below_sbp = (patient.sbp_mmhg - cuff_mmhg) / (patient.sbp_mmhg - patient.dbp_mmhg)
        widening = 0.0 if below_sbp < 0 else 1.0 if below_sbp > 1 else below_sbp * below_sbp
        share = _GAP_SHARE_AT_SBP + (1 - _GAP_SHARE_AT_SBP) * widening
        rising = (1 + travel_mmhg / _TURN_MMHG) / 2
        return cuff_mmhg + patient.closing_gap_mmhg * (_OPENING_SHARE - rising * share)

    def _arriving_mmhg(self, time_s: float, outside_mmhg: float) -> float:
        """The blood pressure under the cuff: the heart's, each point delayed by its own transit."""
        queue = self._on_the_way
        leaving_mmhg = self.heart.pressure_mmhg(time_s)
        delay_s = self._delay_s[_row(leaving_mmhg - outside_mmhg)]
        arrival_s = time_s + R_PEAK_S + _R_PEAK_TO_CUFF_S + delay_s
        # A faster part of the wave steepens the front; it cannot overtake it.
        queue.append((arrival_s if arrival_s > queue[-1][0] else queue[-1][0] + 1e-6, leaving_mmhg))
        while queue[1][0] <= time_s:
            queue.popleft()
        (before_s, before_mmhg), (after_s, after_mmhg) = queue[0], queue[1]
        return before_mmhg + (after_mmhg - before_mmhg) * (time_s - before_s) / (after_s - before_s)


@lru_cache(maxsize=1)
def _tables(artery: Artery, artery_ml: float) -> list["memoryview[float]"]:
    """By transmural pressure: the blood under the cuff, its integral, and the transit delay."""
    steps = _TABLE_SPAN_MMHG * _TABLE_STEPS_PER_MMHG
    transmural_mmhg = np.linspace(-_TABLE_SPAN_MMHG, _TABLE_SPAN_MMHG, 2 * steps + 1)
    blood_ml = artery_ml * artery.area_cm2(transmural_mmhg) / artery.area_cm2(100.0)
    integral = blood_ml.cumsum() / _TABLE_STEPS_PER_MMHG
    tables = blood_ml, integral, transit_delay_s(artery, transmural_mmhg)
    return [table.data.cast("B").cast("d") for table in tables]  # which give plain floats


def _row(transmural_mmhg: float) -> int:
    return math.floor((transmural_mmhg + _TABLE_SPAN_MMHG) * _TABLE_STEPS_PER_MMHG + 0.5)
