"""Time under the cuff: how fast it sweeps, and how far."""

import numpy as np
import pytest

from firmware.analysis import Method, analyze
from firmware.control.inflation import RAMP_MMHG_PER_BEAT
from firmware.control.states import State
from firmware.mode import Mode
from sim.patient import Patient
from tests.closed_loop import NORMAL, looping, monitoring, run, tick_until
from tests.marks import long


def cycled(patient, seed=1, **plan):
    with looping(patient=patient, seed=seed) as (loop, world):
        return run(loop, **plan), world.truth()


def vented_s(cycle):
    return next(at_s for at_s, state in cycle.states if state is State.VENT)


def deflations(cycle):
    return [state for _, state in cycle.states].count(State.MEASURE_FALLING)


@pytest.mark.parametrize("heart_rate_bpm", [48, 60, 78])
def test_an_inflation_goes_by_the_beat(heart_rate_bpm):
    cycle, _ = cycled(Patient(170, 110, heart_rate_bpm))
    cuff_mmhg = analyze(cycle.recording, Method("maa")).oscillogram.beats.cuff_mmhg
    assert not deflations(cycle)
    apart_mmhg = np.diff(cuff_mmhg[cuff_mmhg > 110]).mean()
    assert apart_mmhg == pytest.approx(RAMP_MMHG_PER_BEAT, rel=0.1)


@pytest.mark.parametrize(("mode", "most_s"), [("inflation", 12.5), long("deflation", 33)])
def test_the_usual_arm_is_let_go_soon(mode, most_s):
    cycles = [cycled(NORMAL, seed, mode=Mode(mode))[0] for seed in range(7)]
    assert np.median([vented_s(each) for each in cycles]) <= most_s
    assert max(map(deflations, cycles)) <= 1


@pytest.mark.parametrize("late_s", [1.15, 1.25])
@pytest.mark.long
def test_a_late_beat_is_not_taken_for_a_faded_one(late_s):
    patient = Patient(150, 90).with_intervals(np.array([0.8] * 5 + [late_s]))
    for seed in range(4):
        reading = analyze(cycled(patient, seed)[0].recording, Method())
        assert reading.sbp == pytest.approx(150, abs=10)


def test_a_seed_gives_the_same_heart_however_long_the_cuff_stood_idle():
    def beats_after(idle_s):
        with monitoring() as (monitor, _):
            tick_until(monitor.loop, lambda: monitor.loop.now_s > idle_s)
            reading = monitor.measure()
        beats = reading.oscillogram.beats
        return beats.time_s[(beats.cuff_mmhg > 70) & (beats.cuff_mmhg < 115)]

    assert [beats_after(3), beats_after(7)] == [pytest.approx(beats_after(0), abs=0.011)] * 2
