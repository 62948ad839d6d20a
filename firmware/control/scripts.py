"""Procedures written as straight-line code: each yields a demand, and is sent the next sample."""

from collections.abc import Generator
from typing import NamedTuple

from firmware.demand import HOLD, VENT, Demand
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
