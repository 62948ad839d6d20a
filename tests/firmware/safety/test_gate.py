"""Both sides of every limit. The numbers are written out, so that changing a limit fails here."""

import math

import pytest

from firmware.demand import HOLD, LET_GO, Demand
from firmware.safety.effects import Effects
from firmware.safety.gate import Gate
from firmware.safety.trip import Trip
from hal.board import Limits

PUMP = Demand(0.5, valve_open=False)
T0 = 2**-7
TICK_S = 1 / 64  # times and pressures here are exact in binary, so a limit can be hit exactly
HAIR = 2**-20


def armed(mmhg=0.0, **limits):
    gate = Gate(Limits(**limits), T0)
    assert gate.arm(T0, mmhg, automatic=False)
    return gate


def trip_at_once(mmhg, demand=HOLD, after_s=TICK_S, **limits):
    gate = armed(**limits)
    permitted = gate.permit(T0 + after_s, mmhg, demand)
    assert permitted == (LET_GO if gate.trip else demand)
    return gate.trip


def first_trip(gate, demand, mmhg_at, for_s):
    """The trip, and the seconds until it."""
    for tick in range(1, round(for_s / TICK_S) + 1):
        gate.permit(T0 + tick * TICK_S, mmhg_at(tick), demand)
        if gate.trip:
            return gate.trip, tick * TICK_S
    return None


def test_it_denies_until_armed_and_after_disarming():
    gate = Gate(Limits(), T0)
    assert (gate.permit(T0, 0.0, PUMP), gate.trip) == (LET_GO, None)
    assert gate.arm(T0, 0.0, automatic=False)
    assert gate.permit(T0, 0.0, PUMP) == PUMP
    gate.disarm()
    assert gate.permit(T0, 0.0, PUMP) == LET_GO


@pytest.mark.parametrize(("mmhg", "allowed"), [(15, True), (15 + HAIR, False), (math.nan, False)])
def test_it_arms_only_on_an_empty_cuff(mmhg, allowed):
    gate = Gate(Limits(), T0)
    assert gate.arm(T0, mmhg, automatic=False) is allowed
    assert gate.permit(T0, 0.0, PUMP) == (PUMP if allowed else LET_GO)


def test_arming_again_cannot_restart_the_clock():
    assert armed().arm(T0 + 1, 0.0, automatic=False) is False


@pytest.mark.parametrize(
    ("last_mmhg", "rest_s", "allowed"),
    [
        (16, 30, True),
        (16, 40, True),
        (16, 30 - HAIR, False),
        (math.nan, 29, False),
        (15, 0, True),
        (3, 0, True),
    ],
)
def test_an_automatic_cycle_needs_the_rest(last_mmhg, rest_s, allowed):
    gate = Gate(Limits(), T0 - 100)
    gate.permit(T0, last_mmhg, LET_GO)
    assert gate.arm(T0 + rest_s, 0.0, automatic=True) is allowed


def test_the_rest_is_owed_after_a_restart_and_nan_is_no_rest():
    gate = Gate(Limits(min_rest_s=45), T0)
    assert gate.rest_left_s(T0 + 5) == 40
    assert not gate.arm(math.nan, 0.0, automatic=True)


@pytest.mark.parametrize(
    ("mmhg", "trip"),
    [
        (292, None),
        (292 + HAIR, Trip.OVER_PRESSURE),
        (-6, None),
        (-6 - HAIR, Trip.BELOW_ZERO),
        (math.nan, Trip.NO_SAMPLE),
        (math.inf, Trip.NO_SAMPLE),
    ],
)
def test_the_pressure(mmhg, trip):
    assert trip_at_once(mmhg) is trip


def test_a_boards_lower_pressure_limit():
    assert trip_at_once(192, max_cuff_mmhg=200) is None
    assert trip_at_once(193, max_cuff_mmhg=200) is Trip.OVER_PRESSURE


@pytest.mark.parametrize(
    ("gap_s", "trips"),
    [(0, False), (0.25, False), (0.25 + HAIR, True), (-HAIR, True), (math.nan, True)],
)
def test_the_gap_between_ticks(gap_s, trips):
    assert trip_at_once(1.0, after_s=gap_s) is (Trip.STALLED if trips else None)


@pytest.mark.parametrize(
    ("duty", "trips"), [(0, False), (1, False), (-HAIR, True), (1 + HAIR, True), (math.nan, True)]
)
def test_the_duty(duty, trips):
    assert trip_at_once(1.0, Demand(duty, False)) is (Trip.BAD_DEMAND if trips else None)


@pytest.mark.parametrize(("limit_s", "trips_after_s"), [(180, 170), (60, 50)])
def test_the_time_limit_leaves_room_to_vent(limit_s, trips_after_s):
    found = first_trip(armed(max_inflated_s=limit_s), HOLD, lambda tick: 100 + tick % 2, 200)
    assert found == (Trip.OVER_TIME, trips_after_s + TICK_S)


@pytest.mark.parametrize(
    ("demand", "mmhg", "found"),
    [
        (PUMP, 3, (Trip.FROZEN, 1 + TICK_S)),
        (HOLD, 100, (Trip.FROZEN, 1 + 2 * TICK_S)),
        (LET_GO, 15 + HAIR, (Trip.FROZEN, 1 + 2 * TICK_S)),
        (HOLD, 3, (Trip.FROZEN, 1 + TICK_S)),
        (Demand(0.0, True), 15, None),
        (LET_GO, 3, None),
    ],
)
def test_a_frozen_sensor(demand, mmhg, found):
    assert first_trip(armed(3), demand, lambda _: mmhg + 0.0, 3) == found


def test_the_first_trip_latches_until_the_gate_is_armed_again():
    gate = armed()
    gate.permit(T0, 299.0, PUMP)
    assert gate.permit(T0, math.nan, PUMP) == gate.permit(T0, 5.0, PUMP) == LET_GO
    assert gate.trip is Trip.OVER_PRESSURE
    assert gate.arm(T0, 5.0, automatic=False)
    assert gate.trip is None
    assert gate.permit(T0, 5.0, PUMP) == PUMP


def test_the_gate_checks_effects():
    assert first_trip(armed(), PUMP, lambda tick: tick % 2, 9)[0] is Trip.NO_RISE


def effect_of(demand, *samples):
    """The verdict on the last of these (seconds, mmHg). None of the others may trip."""
    effects = Effects()
    *earlier, last = [effects.check(T0 + at_s, mmhg, demand) for at_s, mmhg in samples]
    assert not any(earlier)
    return last


@pytest.mark.parametrize(
    ("demand", "samples", "trip"),
    [
        (PUMP, [(0, 50), (8, 50)], None),
        (PUMP, [(0, 50), (8 + HAIR, 58 - HAIR)], Trip.NO_RISE),
        (Demand(HAIR, False), [(0, 50), (9, 50)], Trip.NO_RISE),
        (PUMP, [(0, 50), (7, 58), (15, 58)], None),
        (PUMP, [(0, 50), (7, 58), (15 + HAIR, 65)], Trip.NO_RISE),
        (PUMP, [(0, 50), (0.25, 85)], None),
        (PUMP, [(0, 50), (0.25, 85 + HAIR)], Trip.SURGE),
        (PUMP, [(0, 50), (0.25 + HAIR, 90)], None),
        (PUMP, [(0, 40), (0.1, 50), (0.2, 80)], Trip.SURGE),
        (PUMP, [(0, 0), (0.125, 1), (0.25, 30), (0.5, 60)], None),
        (HOLD, [(0, 100), (3, 60)], None),
        (HOLD, [(0, 100), (3, 60 - HAIR)], Trip.LOSS),
        (PUMP, [(0, 200), (3, 140)], None),
        (PUMP, [(0, 200), (3, 140 - HAIR)], Trip.LOSS),
        (HOLD, [(0, 100), (3 + HAIR, 50)], None),
        (HOLD, [(0, 100), (5, 90), (10, 125)], None),
        (HOLD, [(0, 100), (5, 90), (10, 125 + HAIR)], Trip.UNASKED_RISE),
        (LET_GO, [(0, 100), (0.125, 30)], None),
        (LET_GO, [(0, 100), (0.125, 30 - HAIR)], Trip.COLLAPSE),
        (LET_GO, [(0, 100), (0.125 + HAIR, 0)], None),
        (LET_GO, [(0, 15), (0.125, 0)], None),
        (LET_GO, [(0, 10), (0.125, 0), (11, 0)], None),
        (LET_GO, [(0, 15 + HAIR), (0.125, 0)], Trip.COLLAPSE),
        (LET_GO, [(0, 4), (5, 40)], Trip.UNASKED_RISE),
        (PUMP, [(0, 50), (7, 100), (15, 100)], None),
        (LET_GO, [(0, 100), (10, 100)], None),
        (LET_GO, [(0, 100), (10 + HAIR, 15 + HAIR)], Trip.NO_EXHAUST),
        (LET_GO, [(0, 100), (11, 15)], None),
    ],
)
def test_each_action_must_have_its_effect(demand, samples, trip):
    assert effect_of(demand, *samples) is trip


def test_a_new_action_is_judged_afresh_but_a_new_duty_is_not():
    effects = Effects()
    assert effects.check(T0, 50, PUMP) is None
    assert effects.check(T0 + 9, 50, Demand(0.9, False)) is Trip.NO_RISE
    assert effects.check(T0 + 10, 80, HOLD) is None
    assert effects.check(T0 + 21, 80, LET_GO) is None
    assert effects.check(T0 + 22, 20, HOLD) is None


def test_steps_of_the_valve_do_not_hide_a_pump_that_is_stuck_on():
    effects = Effects()
    trips = [
        effects.check(T0 + step, 100 + 12 * step, Demand(0.0, step % 2 == 1)) for step in range(4)
    ]
    assert trips == [None, None, None, Trip.UNASKED_RISE]
