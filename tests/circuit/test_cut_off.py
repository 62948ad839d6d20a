"""The cut-off and the drivers in ngspice. `pytest -rP` shows the figures."""

import numpy as np
import pytest

from firmware.safety.gate import MAX_TICK_GAP_S
from hal.board import load_board
from sim.pneumatics import Plumbing
from sim.world import CUT_OFF_S
from tests.circuit.spice import at_limit, needs_ngspice, simulate

pytestmark = needs_ngspice

TICK_S = 1 / load_board("pi-guarded").sample_rate_hz
START_S = 0.2
OFF_A = 0.02  # a twentieth of what either load is rated for
VALVE_A, PUMP_A = "i(v.xy51.vamps)", "i(v.xm51.vamps)"

# Every tolerance on the side that keeps the power on, and then on the side that takes it away.
EAGER = {
    **at_limit(+1, "R42", "C41", "R44", "R45", "R52", "R54"),
    **at_limit(-1, "R43"),
    "pulse_rc": 0.77,
    "timing_leak_a": 50e-9,
    "supply_v": 5.25,
    "trip_v": 2.56,
    "npn_gain": 300,
    "n_threshold_v": 0.65,
    "p_threshold_v": 0.5,
    "valve_henries": 0.06,
}
RELUCTANT = {
    **at_limit(-1, "R42", "C41", "R44", "R45"),
    **at_limit(+1, "R43"),
    "pulse_rc": 0.63,
    "timing_leak_a": -50e-9,
    "supply_v": 4.75,
    "trip_v": 2.70,
    "npn_gain": 40,
    "n_threshold_v": 1.45,
    "p_threshold_v": 1.3,
}
CORNERS = {
    "eager": (".temp 50", EAGER),
    "nominal": (".temp 25", {"rail_v": 3.3}),
    "reluctant": (".temp 0", RELUCTANT),
}


def run(corner, *lines, **parameters):
    temperature, limits = CORNERS[corner]
    # The lowest rail gives the timing leak the most say, and the transistor the least drive.
    common = {"rail_v": 3.135, "tick_s": TICK_S, "start_s": START_S}
    return simulate("cut_off.cir", temperature, *lines, **common | limits | parameters)


def times_on(trace):
    return trace["time"][np.maximum(abs(trace[VALVE_A]), trace[PUMP_A]) > OFF_A]


def let_go_s(corner, *lines, stuck=1, **parameters):
    """From the heartbeat's last edge until neither load has current."""
    last_edge_s = START_S + (2 if stuck else 3) * TICK_S
    trace = run(corner, *lines, stuck=stuck, stop_s=last_edge_s + TICK_S / 2, **parameters)
    assert trace["v(heartbeat)"][-1] == pytest.approx(stuck * trace["v(3v3)"][-1], abs=0.15)
    return times_on(trace)[-1] - last_edge_s


@pytest.mark.parametrize("stuck", [0, 1])
@pytest.mark.parametrize("corner", CORNERS)
def test_a_stuck_heartbeat_takes_the_power_no_later_than_the_simulator_does(corner, stuck):
    print(f"lets go after {(after_s := let_go_s(corner, stuck=stuck)):.3f} s")
    assert MAX_TICK_GAP_S < after_s <= CUT_OFF_S


def test_a_released_pin_is_a_stuck_one():
    assert let_go_s("eager", stuck=0, floating=1) <= CUT_OFF_S


def test_without_its_diode_the_coasting_pump_would_hold_the_valve_shut():
    after_s = let_go_s("nominal", "Rbypass 5V_CUT PUMP_HIGH 1m", end_s=1.5)
    print(f"lets go after {after_s:.2f} s")
    assert after_s > 2 * CUT_OFF_S


def test_the_power_comes_at_the_first_edge_and_stays_through_a_late_tick():
    # At 50 samples a second, the fewest that any board takes. Once, 0.15 s pass with no tick.
    trace = run("reluctant", tick_s=0.02, stop_s=0.31, resume_s=0.45, stuck=0, end_s=0.7)
    time_s, cut_v = trace["time"], trace["v(5v_cut)"]
    on_s = time_s[cut_v > 4][0]
    print(f"on after {1e6 * (on_s - START_S):.0f} us; at least {min(cut_v[time_s > on_s]):.2f} V")
    print(f"the valve has {(valve_v := cut_v[-1] - trace['v(valve_low)'][-1]):.2f} V")
    assert 0 < on_s - START_S < Plumbing().dump_delay_s / 10
    assert min(cut_v[time_s > on_s]) > 4
    assert valve_v > 4.5


@pytest.mark.parametrize("rail_rise_s", [1e-4, 0.2])
def test_nothing_moves_at_power_up_though_the_pin_is_high(rail_rise_s):
    trace = run("eager", rail_rise_s=rail_rise_s, stop_s=1e-3, stuck=1, rail_v=3.465)
    assert max(trace["v(alive)"]) > 1.5  # the model's chip did wake up triggered
    assert times_on(trace).size == 0


def test_without_the_supervisor_a_chip_that_wakes_up_triggered_would_start_the_pump():
    trace = run("nominal", "Rbypass RESET 3V3 1", stop_s=1e-3, stuck=0, end_s=0.1)
    assert max(trace[PUMP_A]) > 1


def test_the_power_goes_with_the_pis_and_stays_off():
    trace = run("eager", rail_fails_s=0.23, rail_fall_s=0.02, stop_s=0.26, end_s=0.3)
    failed_s = trace["time"][trace["v(3v3)"] > EAGER["trip_v"]][-1]
    print(f"lets go {1e3 * (after_s := times_on(trace)[-1] - failed_s):.0f} ms after the rail")
    assert 0 < after_s < 0.02


def test_released_gates_turn_off_and_the_flyback_is_clamped():
    trace = run("eager", gates_off_s=0.25, end_s=0.3)
    highest_v = max(*trace["v(pump_low)"], *trace["v(valve_low)"])
    print(f"the drains reach {highest_v:.1f} V")
    assert trace["v(5v_cut)"][-1] > 5
    assert 0.25 < times_on(trace)[-1] < 0.27
    assert EAGER["supply_v"] < highest_v < EAGER["supply_v"] + 1


@pytest.mark.parametrize("duty", [0.2, 0.8])
def test_the_valves_driver_turns_a_duty_into_a_current(duty):
    """For a proportional valve, at 1 kHz."""
    pwm = f"Vpwm VALVE 0 pulse(0 3.3 {START_S} 10n 10n {duty}m 1m)"
    trace = run("nominal", pwm, "Vidle PUMP 0 0", end_s=START_S + 0.04)
    settled_s = np.linspace(START_S + 0.03, START_S + 0.04, 1000)
    shares = np.interp(settled_s, trace["time"], trace[VALVE_A]) / (5 / 15)  # of 5 V on the coil
    print(f"{shares.mean():.0%} of its current, with a ripple of {np.ptp(shares):.0%}")
    assert shares.mean() == pytest.approx(duty, abs=0.05)
    assert np.ptp(shares) < 0.1
