"""The air: pump, valves, hose and cuff.

    pump ──┬── sensor ──┬── bleed ──┬── dump valve ── hose ── cuff, and any leak

An orifice passes `conductance * sqrt(pressure)` millilitres a second, and so does the hose.
"""

import math
from dataclasses import dataclass

from sim.valve import Plunger, ValveCurve

# A cuff is slack when empty and stiffens as it fills. Its stiffness goes as a square root.
_SLACK_MMHG = 20.0
_LOOSE_MMHG = 0.5  # the air that a loose wrap takes up goes in at about this pressure

_LINE_LAG_S = 0.005
_RESTART_DUTY = 0.1  # a pump that has stalled needs this much more to turn again
_PULL_IN_DUTY = 0.5  # an on/off valve under PWM shuts above this: a guess
_LINE_ML_PER_MMHG = 0.06  # the tubing on the pump's side of a kink
_AT_REST = 1e-9  # of full speed
_USUAL_CURVE = ValveCurve()


@dataclass(frozen=True, slots=True)
class Plumbing:
    """A rig's parts as the physics sees them. The defaults are typical of hobby parts."""

    cuff_size: float = 1.0
    """Its compliance, as a multiple of a usual cuff's."""
    loose_ml: float = 0.0
    hose_conductance: float = math.inf
    tee_mmhg: float = 0.0
    """What the pump's free flow adds at the sensor, besides what the hose holds back."""
    pump_free_ml_per_s: float = 42.0
    pump_shutoff_mmhg: float = 480.0
    pump_stall_duty: float = 0.17
    pump_spin_up_s: float = 0.08
    ripple_mmhg: float = 0.4
    ripple_hz: float = 85.0
    bleed_conductance: float = 0.55
    dump_conductance: float = 18.0
    dump_delay_s: float = 0.01
    dump_travel_s: float = 0.02
    valve_curve: ValveCurve = _USUAL_CURVE
    """Where the board has a proportional valve. Wide open, it has `dump_conductance`."""
    leak_conductance: float = 0.003
    settling_share: float = 0.15
    """Air warms and fabric creeps, so this much of any change in pressure fades again."""
    settling_s: float = 1.2
    dump_stuck_open: bool | None = None
    kink_conductance: float | None = None


def compliance_ml_per_mmhg(at_100_mmhg: float, cuff_mmhg: float) -> float:
    return at_100_mmhg * math.sqrt((100 + _SLACK_MMHG) / (cuff_mmhg + _SLACK_MMHG))


class Air:
    def __init__(self, plumbing: Plumbing, *, proportional: bool = False) -> None:
        self.plumbing = plumbing
        self.cuff_ml_per_mmhg = 1.0
        """The compliance at 100 mmHg, which depends on what the cuff is round."""
        self.cuff_mmhg = 0.0
        self.line_mmhg = 0.0
        """At the pump's end of the hose."""
        self.sensor_mmhg = 0.0
        self._across_hose_mmhg = 0.0
        self._unsettled_mmhg = 0.0
        self._pump_speed = 0.0
        self._stalled = False
        self._ripple_phase_rad = 0.0
        self._dump_opening = 1.0
        self._dump_opens = True
        self._dump_waited_s = 0.0
        self._plunger = Plunger() if proportional else None

    def step(self, step_s: float, duty: float, valve_duty: float, squeeze_ml: float) -> None:
        """Advance a few milliseconds, in which the arm under the cuff grew by `squeeze_ml`."""
        parts, cuff_mmhg = self.plumbing, self.cuff_mmhg
        opening = self._move_dump_valve(step_s, valve_duty)
        conductance = parts.bleed_conductance + opening * parts.dump_conductance
        pumped_ml_per_s = self._run_pump(step_s, duty)
        flow_ml_per_s = pumped_ml_per_s - conductance * math.sqrt(self.line_mmhg)
        if (kink := parts.kink_conductance) is not None:
            flow_ml_per_s = self._pass_kink(step_s, flow_ml_per_s, kink)

        compliance = compliance_ml_per_mmhg(self.cuff_ml_per_mmhg * parts.cuff_size, cuff_mmhg)
        if parts.loose_ml:
            compliance += parts.loose_ml / _LOOSE_MMHG * math.exp(-cuff_mmhg / _LOOSE_MMHG)
        kept_ml_per_s = flow_ml_per_s - parts.leak_conductance * math.sqrt(cuff_mmhg)
        rise_mmhg = (kept_ml_per_s * step_s + squeeze_ml) / compliance
        fading_mmhg = self._unsettled_mmhg * step_s / parts.settling_s
        self._unsettled_mmhg += parts.settling_share * rise_mmhg - fading_mmhg
        cuff_mmhg = cuff_mmhg + rise_mmhg - fading_mmhg
        self.cuff_mmhg = cuff_mmhg = cuff_mmhg if cuff_mmhg > 0 else 0.0
        if kink is None:
            root_mmhg = flow_ml_per_s / parts.hose_conductance
            resisted_mmhg = root_mmhg * abs(root_mmhg)
            following = step_s / (_LINE_LAG_S + step_s)
            self._across_hose_mmhg += (resisted_mmhg - self._across_hose_mmhg) * following
            self.line_mmhg = _positive(cuff_mmhg + self._across_hose_mmhg)
        self.sensor_mmhg = (
            self.line_mmhg + parts.tee_mmhg * pumped_ml_per_s / parts.pump_free_ml_per_s
        )

    def ripple_mmhg(self, bandwidth_hz: float) -> float:
        """The pump's ripple, as seen through a first-order low-pass."""
        if not self._pump_speed:
            return 0.0
        parts = self.plumbing
        passed = 1 / math.hypot(1, self._pump_speed * parts.ripple_hz / bandwidth_hz)
        return parts.ripple_mmhg * self._pump_speed * passed * math.sin(self._ripple_phase_rad)

    def _run_pump(self, step_s: float, duty: float) -> float:
        parts = self.plumbing
        if not duty and self._pump_speed < _AT_REST:
            self._pump_speed, self._stalled = 0.0, False
            return 0.0
        self._stalled = 0 < duty < parts.pump_stall_duty + _RESTART_DUTY * self._stalled
        driven_speed = 0.0 if self._stalled else duty
        self._pump_speed += (driven_speed - self._pump_speed) * step_s / parts.pump_spin_up_s
        self._ripple_phase_rad += math.tau * parts.ripple_hz * self._pump_speed * step_s
        headroom = _positive(1 - self.line_mmhg / parts.pump_shutoff_mmhg)
        return parts.pump_free_ml_per_s * self._pump_speed * headroom

    def _move_dump_valve(self, step_s: float, valve_duty: float) -> float:
        """How far it is open, from 0 to 1. Its plunger starts late, and takes time to travel."""
        parts = self.plumbing
        if parts.dump_stuck_open is not None:
            return parts.dump_stuck_open
        if self._plunger:
            return self._plunger.opening(parts.valve_curve, step_s, valve_duty, self.line_mmhg)
        commanded_open = valve_duty < _PULL_IN_DUTY
        self._dump_waited_s = (
            0.0 if commanded_open == self._dump_opens else self._dump_waited_s + step_s
        )
        if self._dump_waited_s > parts.dump_delay_s:
            self._dump_opens = commanded_open
        if self._dump_opening != self._dump_opens:
            travel = step_s / parts.dump_travel_s * (1 if self._dump_opens else -1)
            self._dump_opening = min(max(self._dump_opening + travel, 0.0), 1.0)
        return self._dump_opening

    def _pass_kink(self, step_s: float, inflow_ml_per_s: float, conductance: float) -> float:
        """Fill the tubing before the kink, and give the trickle that reaches the cuff."""
        across_mmhg = self.line_mmhg - self.cuff_mmhg
        trickle = math.copysign(conductance * math.sqrt(abs(across_mmhg)), across_mmhg)
        rise_mmhg = (inflow_ml_per_s - trickle) * step_s / _LINE_ML_PER_MMHG
        self.line_mmhg = _positive(self.line_mmhg + rise_mmhg)
        return trickle


def _positive(value: float) -> float:
    """As `max(value, 0)`, in a third of the time."""
    return value if value > 0 else 0.0
