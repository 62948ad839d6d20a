"""Both sides of every limit. The numbers are written out, so that changing a limit fails here."""

import math

import pytest

from firmware.demand import HOLD, VENT, Demand
from firmware.safety.actuators import ActuatorMonitor, collapse_s
from firmware.safety.gate import Gate
from firmware.safety.trip import Trip
from hal.board import Limits

PUMP = Demand(0.5, valve_open=False)
PART_OPEN = HOLD._replace(throttle=0.5)
T0 = 2**-7
TICK_S = 1 / 64  # times and pressures here are exact in binary, so a limit can be hit exactly
HAIR = 2**-20


class OneSensorGate(Gate):
    def permit(self, now_s, mmhg, demand):
        return super().permit(now_s, mmhg, mmhg, demand)


class UsualCuffMonitor(ActuatorMonitor):
    def check(self, now_s, mmhg, demand, fill_s=0.75):
        return super().check(now_s, mmhg, demand, fill_s)


def armed(mmhg=0.0, kind=OneSensorGate, **limits):
    gate = kind(Limits(**limits))
    assert gate.arm(T0, mmhg)
    return gate


def trip_at_once(mmhg, demand=HOLD, after_s=TICK_S, **limits):
    gate = armed(**limits)
    permitted = gate.permit(T0 + after_s, mmhg, demand)
    assert permitted == (VENT if gate.trip else demand)
    return gate.trip


def first_trip(gate, demand, mmhg_at, for_s):
    """The trip, and the seconds until it."""
    for tick in range(1, round(for_s / TICK_S) + 1):
        gate.permit(T0 + tick * TICK_S, mmhg_at(tick), demand)
        if gate.trip:
            return gate.trip, tick * TICK_S
    return None


def test_it_denies_until_armed_and_after_disarming():
    gate = OneSensorGate(Limits())
    assert (gate.permit(T0, 0.0, PUMP), gate.trip) == (VENT, None)
    assert gate.arm(T0, 0.0)
    assert gate.permit(T0, 0.0, PUMP) == PUMP
    gate.disarm()
    assert gate.permit(T0, 0.0, PUMP) == VENT


@pytest.mark.parametrize(("mmhg", "allowed"), [(15, True), (15 + HAIR, False), (math.nan, False)])
def test_it_arms_only_on_an_empty_cuff(mmhg, allowed):
    gate = OneSensorGate(Limits())
    assert gate.arm(T0, mmhg) is allowed
    assert gate.permit(T0, 0.0, PUMP) == (PUMP if allowed else VENT)


def test_arming_again_cannot_restart_the_clock():
    assert armed().arm(T0 + 1, 0.0) is False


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
    [(0, False), (11 / 64, False), (11 / 64 + HAIR, True), (-HAIR, True), (math.nan, True)],
)
def test_the_gap_between_ticks(gap_s, trips):
    assert trip_at_once(1.0, after_s=gap_s) is (Trip.STALLED if trips else None)


@pytest.mark.parametrize(
    ("duty", "trips"), [(0, False), (1, False), (-HAIR, True), (1 + HAIR, True), (math.nan, True)]
)
def test_the_duty(duty, trips):
    assert trip_at_once(1.0, Demand(duty, False)) is (Trip.BAD_DEMAND if trips else None)
    assert trip_at_once(1.0, HOLD._replace(throttle=duty)) is (Trip.BAD_DEMAND if trips else None)


@pytest.mark.parametrize(("limit_s", "trips_after_s"), [(180, 170), (60, 50)])
def test_the_time_limit_leaves_room_to_vent(limit_s, trips_after_s):
    found = first_trip(armed(max_inflated_s=limit_s), HOLD, lambda tick: 100 + tick % 2, 200)
    assert found == (Trip.OVER_TIME, trips_after_s + TICK_S)


@pytest.mark.parametrize(
    ("demand", "mmhg", "found"),
    [
        (PUMP, 3, (Trip.FROZEN, 1 + TICK_S)),
        (HOLD, 100, (Trip.FROZEN, 1 + 2 * TICK_S)),
        (VENT, 15 + HAIR, (Trip.FROZEN, 1 + 2 * TICK_S)),
        (HOLD, 3, (Trip.FROZEN, 1 + TICK_S)),
        (Demand(0.0, True), 15, None),
        (VENT, 3, None),
    ],
)
def test_a_frozen_sensor(demand, mmhg, found):
    assert first_trip(armed(3), demand, lambda _: mmhg + 0.0, 3) == found


def test_a_gate_that_has_tripped_stays_shut():
    gate = armed()
    gate.permit(T0, 299.0, PUMP)
    assert gate.permit(T0, math.nan, PUMP) == gate.permit(T0, 5.0, PUMP) == VENT
    assert gate.trip is Trip.OVER_PRESSURE
    assert not gate.arm(T0, 5.0)
    assert gate.permit(T0, 5.0, PUMP) == VENT


def test_the_gate_monitors_the_actuators():
    assert first_trip(armed(), PUMP, lambda tick: tick % 2, 9)[0] is Trip.NO_RISE


def effect_of(demand, *samples):
    """The verdict on the last of these (seconds, mmHg). None of the others may trip."""
    monitor = UsualCuffMonitor()
    monitor.check(T0 - 0.125, samples[0][1], demand)  # the edge, which has settled by 0
    *earlier, last = [monitor.check(T0 + at_s, mmhg, demand) for at_s, mmhg in samples]
    assert not any(earlier)
    return last


@pytest.mark.parametrize(
    ("demand", "samples", "trip"),
    [
        (PUMP, [(0, 50), (7.875, 50)], None),
        (PUMP, [(0, 50), (7.875 + HAIR, 58 - HAIR)], Trip.NO_RISE),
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
        (PART_OPEN, [(0, 100), (3, 60)], None),
        (PART_OPEN, [(0, 100), (3, 60 - HAIR)], Trip.LOSS),
        (PART_OPEN, [(0, 100), (5, 90), (10, 125 + HAIR)], Trip.UNASKED_RISE),
        (HOLD, [(0, 100), (5, 90), (10, 125)], None),
        (HOLD, [(0, 100), (5, 90), (10, 125 + HAIR)], Trip.UNASKED_RISE),
        (VENT, [(0, 100), (0.125, 30)], None),
        (VENT, [(0, 100), (0.125, 30 - HAIR)], Trip.COLLAPSE),
        (VENT, [(0, 100), (0.125 + HAIR, 0)], None),
        (VENT, [(0, 9), (0.125, 0)], None),
        (VENT, [(0, 10), (0.125, 0)], None),
        (VENT, [(0, 10), (0.125, 0), (11, 0)], None),
        (VENT, [(0, 10 + HAIR), (0.125, 0)], Trip.COLLAPSE),
        (VENT, [(0, 20), (0.125, 23), (0.25, 0)], Trip.COLLAPSE),
        (VENT, [(0, 20), (0.125, 23 + HAIR), (0.25, 0)], None),
        (VENT, [(0, 20), (0.125, 30), (0.25, 20), (0.375 - HAIR, 0)], None),
        (VENT, [(0, 20), (0.125, 30), (0.25, 20), (0.375, 0)], Trip.COLLAPSE),
        (VENT, [(0, 4), (5, 40)], Trip.UNASKED_RISE),
        (PUMP, [(0, 50), (7, 100), (15, 100)], None),
        (VENT, [(0, 100), (9.875, 100)], None),
        (VENT, [(0, 100), (9.875 + HAIR, 15 + HAIR)], Trip.NO_EXHAUST),
        (VENT, [(0, 100), (11, 15)], None),
    ],
)
def test_each_action_must_have_its_effect(demand, samples, trip):
    assert effect_of(demand, *samples) is trip


def test_a_new_action_is_judged_afresh_but_a_new_duty_is_not():
    monitor = UsualCuffMonitor()
    assert monitor.check(T0, 50, PUMP) is None
    assert monitor.check(T0 + 9, 50, Demand(0.9, False)) is Trip.NO_RISE
    assert monitor.check(T0 + 10, 80, HOLD) is None
    assert monitor.check(T0 + 21, 80, VENT) is None
    assert monitor.check(T0 + 22, 20, HOLD) is None


def trips_of(*samples):
    """For each (seconds, mmHg, demand)."""
    monitor = UsualCuffMonitor()
    return [monitor.check(T0 + at_s, mmhg, demand) for at_s, mmhg, demand in samples]


def test_steps_of_the_valve_do_not_hide_a_pump_that_is_stuck_on():
    samples = [(tick / 2, 100 + 6 * tick, Demand(0.0, tick % 4 > 1)) for tick in range(8)]
    assert trips_of(*samples) == [*[None] * 7, Trip.UNASKED_RISE]


@pytest.mark.parametrize(("rebound_s", "trip"), [(0.125, None), (0.125 + HAIR, Trip.SURGE)])
@pytest.mark.parametrize(
    ("before", "after"),
    [(VENT, HOLD), (HOLD, PUMP), (VENT, PUMP), (PUMP, VENT), (Demand(1, True), HOLD)],
)
def test_the_hose_has_an_eighth_of_a_second_to_settle(before, after, rebound_s, trip):
    early_s = rebound_s - HAIR
    samples = [(0, 150, before), (1, 150, after), (1 + early_s, 150, after)]
    assert trips_of(*samples, (1.25, 200, after)) == [None, None, None, trip]


def test_a_pump_that_stops_is_given_no_time_to_settle():
    assert trips_of((0, 150, PUMP), (1, 150, HOLD), (1.0625, 99, HOLD))[-1] is Trip.LOSS


def test_the_dip_of_a_step_is_not_a_level_to_rise_from():
    samples = [(0, 200, HOLD), (1, 200, HOLD), (2, 200, VENT), (2.25, 140, VENT)]
    assert not any(trips_of(*samples, (2.5, 140, HOLD), (3, 190, HOLD)))


@pytest.mark.parametrize(("later_s", "trip"), [(0.125 - HAIR, Trip.COLLAPSE), (0.125, None)])
def test_a_collapse_is_seen_even_in_the_briefest_step(later_s, trip):
    samples = [(0, 100, VENT), (0.0625, 100, HOLD), (later_s, 10, HOLD)]
    assert trips_of(*samples)[-1] is trip


@pytest.mark.parametrize(
    ("main_mmhg", "guard_mmhg", "found"),
    [
        (160, 146, None),
        (146, 160, None),
        (160, 146 - HAIR, (Trip.SENSORS_DISAGREE, 0.125 + TICK_S)),
        (146 - HAIR, 160, (Trip.SENSORS_DISAGREE, 0.125 + TICK_S)),
        (0, -4, None),
        (0, -4 - HAIR, (Trip.SENSORS_DISAGREE, 0.125 + TICK_S)),
        (285, 293, (Trip.OVER_PRESSURE, TICK_S)),
        (293, 285, (Trip.OVER_PRESSURE, TICK_S)),
        (100, math.nan, (Trip.NO_SAMPLE, TICK_S)),
        (math.nan, 100, (Trip.NO_SAMPLE, TICK_S)),
    ],
)
def test_two_sensors_must_agree_and_the_higher_counts(main_mmhg, guard_mmhg, found):
    gate, seen = armed(kind=Gate), None
    for tick in range(1, 20):
        gate.permit(T0 + tick * TICK_S, main_mmhg, guard_mmhg, HOLD)
        seen = seen or (gate.trip and (gate.trip, tick * TICK_S))
    assert seen == found


def test_the_gate_opens_the_valve_under_a_pump_that_shows_nothing():
    gate, flat_out = armed(), Demand(1.0, valve_open=False)
    permitted = [gate.permit(T0 + tick * TICK_S, tick % 2 / 8, flat_out) for tick in range(1, 60)]
    assert permitted == [flat_out] * 48 + [Demand(1.0, valve_open=True)] * 11
    assert gate.permit(T0 + 60 * TICK_S, 5.0, flat_out) == flat_out


def test_the_gate_trips_on_a_full_cuff_that_stands_still():
    found = first_trip(armed(), PUMP, lambda tick: min(tick / 4, 100) + tick % 2 / 8, 20)
    assert found[0] is Trip.FROZEN


@pytest.mark.parametrize(
    ("pumped_s", "mmhg", "trip"),
    [(0.75 + HAIR, 40, None), (0.75 + HAIR, 40 + HAIR, Trip.COLLAPSE), (0.75, 16, Trip.COLLAPSE)],
)
def test_what_the_pump_adds_at_the_sensor_is_no_collapse(pumped_s, mmhg, trip):
    assert trips_of((pumped_s, mmhg, PUMP), (0.9375, mmhg, VENT), (1, 0, VENT))[-1] is trip


@pytest.mark.parametrize("earlier", [[], [(-1, 100, VENT)]])
def test_a_sudden_fall_with_the_valve_shut_is_a_loss_and_no_collapse(earlier):
    assert trips_of(*earlier, (0, 100, HOLD), (1, 100, HOLD), (1.0625, 10, HOLD))[-1] is Trip.LOSS


def test_no_collapse_is_excused_for_a_pump_that_never_ran():
    assert trips_of((0, 16, VENT), (0.0625, 0, VENT))[-1] is Trip.COLLAPSE


@pytest.mark.parametrize(("fill_s", "within_s"), [(0.01, 7 / 128), (0.25, 3 / 32), (2, 0.125)])
def test_a_cuff_that_fills_quickly_may_empty_quickly(fill_s, within_s):
    assert collapse_s(fill_s) == within_s
    for took_s, trip in ((within_s, Trip.COLLAPSE), (within_s + HAIR, None)):
        monitor = ActuatorMonitor()
        monitor.check(T0, 100, VENT, fill_s)
        assert monitor.check(T0 + took_s, 0, VENT, fill_s) is trip


def test_the_gate_learns_that_from_its_own_fill():
    assert OneSensorGate(Limits()).collapse_s == (gate := armed()).collapse_s == 0.125
    assert first_trip(gate, PUMP, lambda tick: tick / 2, 2) is None
    assert gate.collapse_s == 0.375 * 6 * 5 * TICK_S * PUMP.pump_duty
    assert gate.permit(T0 + 2 + 6 * TICK_S, 0.0, VENT) == VENT
    assert gate.trip is None


@pytest.mark.parametrize(
    ("demand", "main_mmhg", "guard_mmhg", "agree"),
    [
        (HOLD, 160, 146, True),
        (HOLD, 160, 146 - HAIR, False),
        (HOLD, 146, 160, True),
        (HOLD, 146 - HAIR, 160, False),
        (PUMP, 160, 0, True),
        (PUMP, 146 - HAIR, 160, False),
        (VENT, 66, 160, True),
        (VENT, 66 - HAIR, 160, False),
        (VENT, 160, 146 - HAIR, False),
    ],
)
def test_a_guard_on_its_own_hose_differs_only_by_what_flows(demand, main_mmhg, guard_mmhg, agree):
    for guard_hose in (True, False):
        gate = Gate(Limits(), guard_hose=True) if guard_hose else Gate(Limits())
        gate.arm(T0, 0.0)
        for tick in range(1, 12):
            gate.permit(T0 + tick * TICK_S, main_mmhg, guard_mmhg, demand)
        fine = agree and (guard_hose or demand == HOLD)
        assert gate.trip is (None if fine else Trip.SENSORS_DISAGREE)


@pytest.mark.parametrize(("risen_s", "trip"), [(0.25 - HAIR, Trip.COLLAPSE), (0.25, None)])
def test_what_a_pump_adds_as_it_runs_down_is_no_jerk(risen_s, trip):
    samples = [(0, 100, PUMP), (0.0625, 100, HOLD), (risen_s, 110, HOLD), (0.3125, 100, VENT)]
    assert trips_of(*samples, (0.375, 0, VENT))[-1] is trip
