"""Procedures written as straight-line code: each yields a demand, and is sent the next sample.

Among them are the *proofs*, by which the firmware tries its valve, its cut-off and its hose.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

from firmware.demand import HOLD, VENT, VENT_BY_CUT_OFF, Demand
from firmware.safety.actuators import SETTLE_S
from hal.limits import DEFLATED_MMHG


class Sample(NamedTuple):
    time_s: float
    cuff_mmhg: float
    guard_mmhg: float


Script = Generator[Demand, Sample, dict[str, float]]
"""It returns what it measured."""

FLAT_OUT = Demand(1.0, valve_open=False)
SPIN_DOWN_S = 0.3  # for a pump to run down, and its share of the reading to go

_PUFF_MMHG = 20.0  # just more than an empty cuff
_HALVING_S = 3.0  # the slowest lawful valve needs 2 s for a puff, and the widest bleed over 4

# The proof of the cut-off. Tuned on simulated rigs.
_CUT_OFF_S = 0.9  # three times its nominal delay
_VENTED_SHARE = 0.2  # more than any bleed takes in that time
_COMPARED_S, _FASTER, _LEAST_SHARE = 0.5, 1.6, 0.1

# The proof of the hose, likewise.
_LOOK_S, _LONG_LOOK_S, _LOOKS_APART_S = 0.3, 1.0, 1.0
_REBOUND_MMHG = 2.0  # less than 15 mmHg behind a kink gives, against any but the widest bleed
_CREEP_MMHG = 5.0  # what a cuff's fabric and warming air may give at first. It halves in a second
_PLAIN_MMHG = 20.0  # enough to see, and less than the gate would take for a stuck pump


def pump_to(mmhg: float) -> Generator[Demand, Sample, Sample]:
    while (sample := (yield FLAT_OUT)).cuff_mmhg < mmhg:
        pass
    return sample


def keep(demand: Demand, seconds: float) -> Generator[Demand, Sample, list[Sample]]:
    samples = [(yield demand)]
    while samples[-1].time_s - samples[0].time_s < seconds:
        samples.append((yield demand))
    return samples


def valve_opens() -> Generator[Demand, Sample, bool]:
    """Puff, and see the valve let it out. That shows the zero to be open air, not trapped air."""
    target_mmhg = 0.0
    while True:  # The running pump adds to what the sensor reads, so one puff may fall short.
        target_mmhg += _PUFF_MMHG
        yield from pump_to(target_mmhg)
        *_, full = yield from keep(HOLD, SPIN_DOWN_S)
        if full.cuff_mmhg > DEFLATED_MMHG:
            break
    while (sample := (yield VENT)).cuff_mmhg > full.cuff_mmhg / 2:
        if sample.time_s - full.time_s > _HALVING_S:
            return False
    return True


def falls(demand: Demand, share: float, most_s: float) -> Generator[Demand, Sample, list[Sample]]:
    """Keep this up until the pressure has fallen by this share, or the time is up."""
    samples = [first := (yield demand)]
    while samples[-1].time_s - first.time_s < most_s:
        samples.append((yield demand))
        if samples[-1].cuff_mmhg < (1 - share) * first.cuff_mmhg:
            break
    return samples


def cut_off_works(*, midway: bool) -> Generator[Demand, Sample, bool | None]:
    """Vent by withholding the heartbeat. None if the valve is too slow to tell.

    That delays the vent. So after an inflation it is done `midway`, which spares the arm, and
    keeps a beat at a standstill out of the sweep.
    """
    if midway:
        if _lost_share((yield from falls(VENT, 0.5, _HALVING_S))) < 0.5:
            return None
        yield from keep(HOLD, SETTLE_S)
    samples = yield from falls(VENT_BY_CUT_OFF, _VENTED_SHARE, _CUT_OFF_S)
    if _lost_share(samples) > _VENTED_SHARE:
        return True
    # A slow valve may have opened all the same. If so, opening it by its pin changes nothing.
    unpowered = [each for each in samples if each.time_s > samples[-1].time_s - _COMPARED_S]
    opened = _lost_share((yield from keep(VENT, _COMPARED_S)))
    return None if opened < _LEAST_SHARE else opened < _FASTER * _lost_share(unpowered)


def air_comes_back() -> Generator[Demand, Sample, bool]:
    """Shut the valve for a moment after a vent. Air behind a kink trickles back to the sensor."""
    first_mmhg = yield from _rebound_mmhg(_LOOK_S)
    if first_mmhg < _REBOUND_MMHG:
        return False
    for _ in range(2):
        yield from keep(VENT, _LOOKS_APART_S)
        mmhg = yield from _rebound_mmhg(_LONG_LOOK_S)
        if mmhg < max(_REBOUND_MMHG, min(first_mmhg / 2, _CREEP_MMHG)):
            return False
    return True


def _rebound_mmhg(longest_s: float) -> Generator[Demand, Sample, float]:
    """The least that stays after a look. What a tap or a movement adds goes again."""
    shut = yield VENT
    least_mmhg = math.inf
    while True:
        sample = yield HOLD
        shut_s, mmhg = sample.time_s - shut.time_s, sample.cuff_mmhg - shut.cuff_mmhg
        if shut_s >= _LOOK_S or mmhg > _PLAIN_MMHG:
            least_mmhg = min(least_mmhg, mmhg)
            if shut_s >= longest_s or not _REBOUND_MMHG <= mmhg <= _PLAIN_MMHG:
                return least_mmhg


def _lost_share(samples: list[Sample]) -> float:
    return 1 - samples[-1].cuff_mmhg / max(samples[0].cuff_mmhg, DEFLATED_MMHG)
