"""The things that can be made to go wrong. To add one, name it here and say what it damages."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from random import Random

from sim.pneumatics import Plumbing

# How bad each fault is. All are guesses.
_STALL_S = 3.0
_MOTION_S, _MOTION_ML = 4.0, 4.0
_JERK_S, _JERK_ML = 0.3, 45.0
_KINK_CONDUCTANCE = 0.6  # a kink is never quite airtight
_DRIFT_MMHG_PER_S = -1.5  # downwards, the direction that hides pressure
_LOW_SPAN = 0.7


class Fault(StrEnum):
    LEAK = "leak"
    LEAK_SLOW = "leak-slow"
    CUFF_OFF = "cuff-off"
    HOSE_KINKED = "hose-kinked"
    PUMP_DEAD = "pump-dead"
    PUMP_WEAK = "pump-weak"
    PUMP_STUCK_ON = "pump-stuck-on"
    VALVE_SLOW = "valve-slow"
    VALVE_STUCK_OPEN = "valve-stuck-open"
    VALVE_STUCK_CLOSED = "valve-stuck-closed"
    SENSOR_FROZEN = "sensor-frozen"
    SENSOR_UNPLUGGED = "sensor-unplugged"
    SENSOR_NAN = "sensor-nan"
    SENSOR_DRIFT = "sensor-drift"
    LOOP_STALL = "loop-stall"
    MOTION = "motion"
    SENSOR_WIRE_OPEN = "sensor-wire-open"
    SENSOR_SPAN_LOW = "sensor-span-low"
    VALVE_SWITCH_SHORTED = "valve-switch-shorted"
    BUTTON_HELD = "button-held"
    TAPPING = "tapping"
    HOSE_BLOCKED = "hose-blocked"
    ARM_JERK = "arm-jerk"
    CUT_OFF_STUCK_ON = "cut-off-stuck-on"
    GUARD_JOINED = "guard-joined"


TRAPS_AIR = frozenset(
    {Fault.HOSE_KINKED, Fault.HOSE_BLOCKED, Fault.VALVE_STUCK_CLOSED, Fault.VALVE_SLOW}
)
"""No circuit can empty the cuff after these. Only taking it off does."""
NEEDS_A_GUARD = frozenset({Fault.SENSOR_DRIFT, Fault.SENSOR_SPAN_LOW})
"""One sensor alone cannot see these while they hide pressure."""
DEAD_SAFEGUARDS = Fault.CUT_OFF_STUCK_ON, Fault.GUARD_JOINED
"""These do no harm until something else fails."""


@dataclass(frozen=True, slots=True, order=True)
class Injection:
    """A fault and when it starts. A stall and a movement pass; every other fault stays."""

    at_s: float
    fault: Fault


class Habits:
    """How this wearer moves and taps, as millilitres of squeeze by the time since they began."""

    def __init__(self, moving: Random, tapping: Random) -> None:
        self._motion_hz = [moving.uniform(low, 1.6 * low) for low in (0.5, 0.9, 1.6)]
        self._tap_period_s = 1 / tapping.uniform(1.0, 2.5)
        self._tap_peak_s = tapping.uniform(0.06, 0.12)
        self._tap_ml = tapping.uniform(1.0, 6.0)

    def motion_ml(self, since_s: float) -> float:
        if since_s > _MOTION_S:
            return 0.0
        swing = sum(math.sin(math.tau * hz * since_s) for hz in self._motion_hz)
        return _MOTION_ML * math.sin(math.pi * since_s / _MOTION_S) * swing

    def tapping_ml(self, since_s: float) -> float:
        """As like a pulse as can be: steady, of its size, and quicker to rise than to fall."""
        age = since_s % self._tap_period_s / self._tap_peak_s
        return self._tap_ml * (age * math.exp(1 - age)) ** 2


def jerk_ml(since_s: float) -> float:
    return _JERK_ML * math.sin(math.pi * since_s / _JERK_S) if since_s < _JERK_S else 0.0


@dataclass(slots=True)
class Damage:
    """What the faults have done so far. The world and its chips read this, and name no fault."""

    plumbing: Plumbing
    habits: Habits
    squeezes_ml: dict[Callable[[float], float], float] = field(default_factory=dict)
    """Each with the time at which it began."""
    stalled_until_s: float = 0.0
    button_held: bool = False
    cut_off_stuck: bool = False
    guard_joined: bool = False
    # A shorted switch ignores its pin, and obeys the cut-off.
    pump_shorted: bool = False
    valve_shorted: bool = False
    # These strike the main sensor, and not the guard.
    frozen: bool = False
    unplugged: bool = False
    nan: bool = False
    span: float = 1.0
    drifts_from_s: float = math.inf
    wire_open_s: float | None = None

    def drift_mmhg(self, now_s: float) -> float:
        return _DRIFT_MMHG_PER_S * max(now_s - self.drifts_from_s, 0.0)

    def strike(self, fault: Fault, now_s: float) -> None:
        parts = self.plumbing
        match fault:
            case Fault.LEAK:
                self.plumbing = replace(parts, leak_conductance=3.0 * parts.cuff_size)
            case Fault.LEAK_SLOW:
                self.plumbing = replace(parts, leak_conductance=0.05 * parts.cuff_size)
            case Fault.CUFF_OFF:
                self.plumbing = replace(parts, leak_conductance=60.0 * parts.cuff_size)
            case Fault.HOSE_KINKED:
                self.plumbing = replace(parts, kink_conductance=_KINK_CONDUCTANCE)
            case Fault.HOSE_BLOCKED:
                self.plumbing = replace(parts, kink_conductance=0.0)
            case Fault.PUMP_DEAD:
                self.plumbing = replace(parts, pump_stall_duty=math.inf)
            case Fault.PUMP_WEAK:
                self.plumbing = replace(parts, pump_free_ml_per_s=0.4 * parts.pump_free_ml_per_s)
            case Fault.VALVE_SLOW:
                self.plumbing = replace(parts, dump_conductance=0.05 * parts.dump_conductance)
            case Fault.VALVE_STUCK_OPEN | Fault.VALVE_STUCK_CLOSED:
                self.plumbing = replace(parts, dump_stuck_open=fault is Fault.VALVE_STUCK_OPEN)
            case Fault.PUMP_STUCK_ON:
                self.pump_shorted = True
            case Fault.VALVE_SWITCH_SHORTED:
                self.valve_shorted = True
            case Fault.SENSOR_FROZEN:
                self.frozen = True
            case Fault.SENSOR_UNPLUGGED:
                self.unplugged = True
            case Fault.SENSOR_NAN:
                self.nan = True
            case Fault.SENSOR_DRIFT:
                self.drifts_from_s = now_s
            case Fault.SENSOR_SPAN_LOW:
                self.span = _LOW_SPAN
            case Fault.SENSOR_WIRE_OPEN:
                self.wire_open_s = now_s
            case Fault.LOOP_STALL:
                self.stalled_until_s = now_s + _STALL_S
            case Fault.BUTTON_HELD:
                self.button_held = True
            case Fault.CUT_OFF_STUCK_ON:
                self.cut_off_stuck = True
            case Fault.GUARD_JOINED:
                self.guard_joined = True
            case Fault.ARM_JERK:
                self.squeezes_ml[jerk_ml] = now_s
            case Fault.MOTION:
                self.squeezes_ml[self.habits.motion_ml] = now_s
            case Fault.TAPPING:
                self.squeezes_ml[self.habits.tapping_ml] = now_s
