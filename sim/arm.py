"""The arm under the cuff: it turns heartbeats and cuff pressure into a volume that pulses."""

import math
from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from math import floor
from random import Random

import numpy as np

from sim.artery import Artery, Floats, Stiffened, transit_delay_s
from sim.heart import Heart
from sim.patient import Patient

_BREATH_ML, _TREMOR_HZ = 0.12, 5.3  # guesses
_OPENING_SHARE = 0.38  # of the gap lies below the true pressures, which suits real deflations
_GAP_SHARE_AT_SBP = 0.55  # Celler and Argha (2024) found 4.8 mmHg there
_TURN_MMHG = 15.0  # a guess: the travel that sets the gap, too long for a pulse to undo it
# An open artery's wall is viscous, and a shut one snaps open. With this lag a pulse rises about
# 30 ms faster near systolic than near diastolic, as on the recorded rigs. The mechanism is a guess.
_WALL_LAG_S = 0.035

# The artery's laws are tabulated once, because a tick cannot afford numpy's overhead.
_SPAN_MMHG, _ROWS_PER_MMHG = 600, 20
_TRANSMURAL_MMHG = np.linspace(-_SPAN_MMHG, _SPAN_MMHG, 2 * _SPAN_MMHG * _ROWS_PER_MMHG + 1)
_ZERO_ROW = _SPAN_MMHG * _ROWS_PER_MMHG + 0.5  # the half rounds to the nearest


class Arm:
    def __init__(self, patient: Patient, random: Random) -> None:
        self.heart = Heart(patient, random)
        self._patient = patient
        artery = Stiffened(patient.artery, patient.stiffness)
        self._blood_ml, self._summed_ml = _blood_tables(artery, patient.artery_ml)
        self._transit = _Transit(artery, patient) if patient.transit_share else None
        self._lag_s = _WALL_LAG_S * (1 - patient.transit_share)  # the paper's wall has none
        self._turned_mmhg = self._lagging_ml = 0.0
        self._time_s = -1e9  # so long ago that the wall has settled

    def volume_ml(self, time_s: float, cuff_mmhg: float) -> float:
        """What the arm takes of the cuff's volume. Ask every few milliseconds, in order."""
        patient = self._patient
        opened = (patient.sbp_mmhg - cuff_mmhg) / (patient.sbp_mmhg - patient.dbp_mmhg)
        opened = 0.0 if opened < 0 else 1.0 if opened > 1 else opened
        outside_mmhg = self._outside_mmhg(cuff_mmhg, opened)
        blood_mmhg = self.heart.pressure_mmhg(time_s)
        if self._transit:
            blood_mmhg = self._transit.arriving_mmhg(time_s, blood_mmhg, outside_mmhg)

        row = blood_mmhg * _ROWS_PER_MMHG + _ZERO_ROW
        squeezed, free = floor(row - outside_mmhg * _ROWS_PER_MMHG), floor(row)
        volume_ml = self._blood_ml[squeezed]
        if free > squeezed:
            # Towards the cuff's edges the squeeze fades to nothing, so some pulse always remains.
            edge_ml = (self._summed_ml[free] - self._summed_ml[squeezed]) / (free - squeezed)
            volume_ml += patient.edge_share * (edge_ml - volume_ml)
        if lag_s := self._lag_s * opened:
            volume_ml += (self._lagging_ml - volume_ml) * lag_s / (time_s - self._time_s + lag_s)
        self._time_s, self._lagging_ml = time_s, volume_ml
        if patient.tremor_ml:
            volume_ml += patient.tremor_ml * math.sin(math.tau * _TREMOR_HZ * time_s)
        return volume_ml + _BREATH_ML * self.heart.breath(time_s)

    def _outside_mmhg(self, cuff_mmhg: float, opened: float) -> float:
        """The squeeze on the artery. It depends on the way that the cuff came, not on its speed."""
        travel_mmhg = cuff_mmhg - self._turned_mmhg
        if abs(travel_mmhg) > _TURN_MMHG:
            travel_mmhg = math.copysign(_TURN_MMHG, travel_mmhg)
            self._turned_mmhg = cuff_mmhg - travel_mmhg
        share = _GAP_SHARE_AT_SBP + (1 - _GAP_SHARE_AT_SBP) * opened * opened
        rising = (1 + travel_mmhg / _TURN_MMHG) / 2
        return cuff_mmhg + self._patient.closing_gap_mmhg * (_OPENING_SHARE - rising * share)


class _Transit:
    """Delays each point of the pulse by its own time under the cuff (Forouzanfar et al.)."""

    def __init__(self, artery: Artery, patient: Patient) -> None:
        self._delay_s = _table(patient.transit_share * transit_delay_s(artery, _TRANSMURAL_MMHG))
        self._on_the_way = deque([(-1.0, patient.dbp_mmhg)])  # arrival times, and pressures

    def arriving_mmhg(self, time_s: float, leaving_mmhg: float, outside_mmhg: float) -> float:
        queue = self._on_the_way
        delay_s = self._delay_s[floor((leaving_mmhg - outside_mmhg) * _ROWS_PER_MMHG + _ZERO_ROW)]
        # A faster part of the wave steepens the front; it cannot overtake it.
        queue.append((max(time_s + delay_s, queue[-1][0] + 1e-6), leaving_mmhg))
        while queue[1][0] < time_s:
            queue.popleft()
        (before_s, before_mmhg), (after_s, after_mmhg) = queue[0], queue[1]
        return before_mmhg + (after_mmhg - before_mmhg) * (time_s - before_s) / (after_s - before_s)


@lru_cache(maxsize=1)
def _blood_tables(artery: Artery, artery_ml: float) -> tuple[Sequence[float], Sequence[float]]:
    """By transmural pressure: the blood under the cuff, and its running sum."""
    blood_ml = artery_ml * artery.area_cm2(_TRANSMURAL_MMHG) / artery.area_cm2(100.0)
    return _table(blood_ml), _table(blood_ml.cumsum())


def _table(values: Floats) -> Sequence[float]:
    return values.data.cast("B").cast("d")  # which gives plain floats
