"""The sensors' circuit in ngspice, read as the driver reads it and judged by the real gate."""

import math

import numpy as np
import pytest

from firmware.demand import HOLD, VENT, Demand
from firmware.safety.gate import Gate
from firmware.safety.trip import Trip
from hal.board import load_board
from hal.limits import MAX_CUFF_MMHG
from sim.chips.front_end import _ANTI_ALIAS_HZ
from tests.circuit.spice import OPEN_OHMS, at_limit, needs_ngspice, simulate

pytestmark = needs_ngspice

BOARD = load_board("pi-guarded")
EMPTY_S = 0.1
PUMP = Demand(1.0, valve_open=False)
SENSOR_GIVES_A = 0.1e-3

# The offsets are those of the MPX5050's datasheet: 0.088 to 0.313 V at 5 V.
LOW = {"offset_share": 0.0176, "amplifier_offset_v": -4.5e-3, "regulated_v": 2.91}
HIGH = {"offset_share": 0.0626, "amplifier_offset_v": 4.5e-3, "regulated_v": 3.09, "rail_v": 3.135}


def sampled(trace):
    """At each tick: the time, the true pressure, and the main sensor's and the guard's, zeroed."""
    time_s = np.arange(0, trace["time"][-1], 1 / BOARD.sample_rate_hz)

    def read(node):
        shares = np.interp(time_s, trace["time"], trace[node] / trace["v(3v0)"])
        mmhg = np.array([BOARD.sensor.checked_mmhg(share) for share in shares])
        return mmhg - mmhg[0]

    true_mmhg = np.interp(time_s, trace["time"], trace["v(air)"])
    return time_s, true_mmhg, read("v(cuff)"), read("v(guard)")


def first_trip(trace, demand_at):
    """Its name and time, and the true pressure then."""
    gate = Gate(BOARD.limits)
    gate.arm(0.0, 0.0)
    for time_s, true_mmhg, main_mmhg, guard_mmhg in zip(*sampled(trace), strict=True):
        gate.permit(time_s, main_mmhg, guard_mmhg, demand_at(time_s))
        if gate.trip:
            return gate.trip, time_s, true_mmhg
    return None


@pytest.mark.parametrize("corner", [LOW, {}, HIGH], ids=["low", "nominal", "high"])
def test_the_board_file_reads_the_pressure_truly_to_beyond_the_limit(corner):
    top_mmhg = 1.1 * MAX_CUFF_MMHG
    # Faster than the gate lets any cuff fill.
    trace = simulate("front_end.cir", top_mmhg=top_mmhg, fill_s=2, end_s=2.3, **corner)
    _, _, main_mmhg, guard_mmhg = sampled(trace)
    drawn_a = max(trace["i(v.xu31.vout)"])
    print(f"reads {main_mmhg[-1]:.2f} for {top_mmhg:.0f}; the sensor gives {1e6 * drawn_a:.0f} uA")
    assert [main_mmhg[-1], guard_mmhg[-1]] == pytest.approx([top_mmhg] * 2, abs=0.1)
    assert drawn_a < SENSOR_GIVES_A / 2


def test_the_board_file_has_the_offset_of_a_nominal_sensor():
    trace = simulate("front_end.cir", end_s=EMPTY_S)
    assert BOARD.sensor.mmhg_at(trace["v(cuff)"][0] / trace["v(3v0)"][0]) == pytest.approx(
        0, abs=0.1
    )


@pytest.mark.parametrize("sign", [-1, 0, 1])
def test_the_filter_is_the_one_that_the_simulator_has(sign):
    parts = at_limit(sign, "R32", "C33", "R34", "C36")
    time_s, true_mmhg, *sensed = sampled(simulate("front_end.cir", end_s=0.5, **parts))
    for mmhg in sensed:
        # A first-order filter follows a ramp one time constant late. This includes the sensor's.
        late_s = time_s[-1] - np.interp(mmhg[-1], true_mmhg, time_s)
        print(f"{(corner_hz := 1 / (math.tau * late_s)):.1f} Hz")
        assert corner_hz == pytest.approx(_ANTI_ALIAS_HZ, rel=0.12)


@pytest.mark.parametrize("sink_a", [0, SENSOR_GIVES_A])
def test_unequal_filters_trip_nothing_in_the_fastest_dump(sink_a):
    parts = at_limit(+1, "R31", "R32", "C33") | at_limit(-1, "R33", "R34", "C36")
    trace = simulate(
        "front_end.cir", top_mmhg=280, fill_s=3, dump_s=3.1, end_s=4, sink_a=sink_a, **parts
    )
    _, _, main_mmhg, guard_mmhg = sampled(trace)
    print(f"at most {max(abs(main_mmhg - guard_mmhg)):.1f} mmHg apart")
    assert first_trip(trace, lambda time_s: PUMP if time_s < 3.1 else VENT) is None


@pytest.mark.parametrize("cut_mmhg", [0, 20, 250])
@pytest.mark.parametrize("corner", [LOW, HIGH], ids=["low", "high"])
def test_an_open_wire_trips_the_gate_before_the_cuff_has_gained_much(corner, cut_mmhg):
    rise_mmhg_per_s = 25  # the fastest on an arm
    cut_s = EMPTY_S + cut_mmhg / rise_mmhg_per_s
    ramp = {"top_mmhg": 275, "fill_s": 275 / rise_mmhg_per_s, "end_s": cut_s + 0.5}
    slowest = at_limit(+1, "R31", "R32", "C33")
    trace = simulate("front_end.cir", cut_s=cut_s, dump_s=99, **ramp, **slowest, **corner)
    trip, tripped_s, true_mmhg = first_trip(trace, lambda _: PUMP)
    print(f"{trip} after {tripped_s - cut_s:.2f} s and {true_mmhg - cut_mmhg:.1f} mmHg")
    assert trip in (Trip.SENSORS_DISAGREE, Trip.BELOW_ZERO)
    assert 0 < true_mmhg - cut_mmhg < 6


def test_only_the_pull_down_shows_an_open_wire_while_the_pressure_holds():
    def trip_with(**parts):
        trace = simulate("front_end.cir", top_mmhg=50, cut_s=0.7, end_s=1.2, **parts)
        return first_trip(trace, lambda time_s: PUMP if time_s < 0.6 else HOLD)

    assert trip_with()[0] is Trip.SENSORS_DISAGREE
    assert trip_with(R31=OPEN_OHMS) is None
