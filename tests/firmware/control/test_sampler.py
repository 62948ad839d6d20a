import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from firmware.control.sampler import Sampler
from hal.errors import SensorError
from tests.hal.ticking import simulated


def sampled(replies):
    pending = iter(replies)

    def read_mmhg():
        if isinstance(reply := next(pending), Exception):
            raise reply
        return reply

    with simulated("sim") as (rig, _):
        sampler = Sampler(replace(rig, pressure=SimpleNamespace(read_mmhg=read_mmhg)))
        return [sampler.next()[1] for _ in replies], sampler


@pytest.mark.parametrize("glitch", [429.0, 0.0, math.nan, SensorError("No answer.")])
def test_a_glitch_is_bridged_and_counted(glitch):
    values, sampler = sampled([100.0, glitch, glitch, 101.0])
    assert (values, sampler.timing().glitches) == ([100, 100, 100, 101], 2)


def test_a_run_of_glitches_is_passed_on():
    assert sampled([100.0, *[310.0] * 4])[0] == [100, 100, 100, 100, 310]
    values, sampler = sampled([100.0, *[SensorError("No answer.")] * 4])
    assert math.isnan(values[-1])
    assert sampler.sensor_error == "No answer."


def test_deadlines_are_absolute_and_a_gap_is_reported():
    with simulated("sim") as (rig, world):
        sampler, times_s = Sampler(rig), []
        for work_s in (0.003, 0.001, 0.0172, 0.0, 0.0):
            times_s.append(sampler.next()[0])
            world.sleep_until(world.now_s() + work_s)
    assert times_s == pytest.approx([0.005, 0.010, 0.015, 0.0322, 0.035])
    timing = sampler.timing()
    assert (timing.samples, timing.missed, timing.longest_gap_ms) == (5, 2, 17.2)
    assert timing.jitter_ms == pytest.approx(12.2 / 5**0.5, abs=0.01)
