"""The service modes, for testing a rig whose cuff is round a rigid can.

Each is a script for the controller, so it can be stopped like a measurement and has the safety
gate between it and the outputs.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, linear_regression, pstdev

from firmware.control.cycle import Cycle, Plan
from firmware.control.scripts import Sample, Script, falls, keep, pump_to
from firmware.demand import HOLD, VENT, VENT_BY_CUT_OFF, Demand
from firmware.endings import TRAPS_AIR
from firmware.safety.trip import Trip
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S

SHARE_OF_TIME_LIMIT = 0.75  # the most that a procedure may ask for; the rest is for pumping

_TOP_UP = Demand(0.85, valve_open=False)  # some pumps stall below 0.75
_HOLD_BAND_MMHG = 0.5  # wide enough for the gate to see the pump's effect
_HOLD_SMOOTHING = 0.25  # for each sample: enough to keep the pump's ripple out of that band
_VENTED_SHARE = 0.25  # a bleed needs several seconds for this, and any lawful valve about one
_SETTLE_S = 6.0  # the air cools and the fabric creeps, which would pass for a leak


class Service(StrEnum):
    MANOMETER = "manometer"
    HOLD = "hold"
    LEAK = "leak"
    EXHAUST = "exhaust"
    OVER_PRESSURE = "over-pressure"
    PUMP_RATE = "pump-rate"
    JITTER = "jitter"
    CUT_OFF = "cut-off"


@dataclass(frozen=True, slots=True)
class ServiceResult:
    service: Service
    values: dict[str, float]
    """What was measured. Each name ends in its unit."""
    reason: str | None
    """Why the procedure did not finish."""
    trip: Trip | None
    reason_code: str | None = None
    """The reason, for programs."""

    @classmethod
    def of(cls, service: Service, cycle: Cycle, *, guarded: bool) -> "ServiceResult":
        values, timing = dict(cycle.service_values), cycle.timing
        if service is Service.OVER_PRESSURE and cycle.trip is Trip.OVER_PRESSURE:
            cuff_mmhg = cycle.recording.cuff_mmhg
            if cuff_mmhg[-1] <= DEFLATED_MMHG and cycle.reason_code not in TRAPS_AIR:
                values = {"peak_mmhg": cycle.highest_mmhg, "final_mmhg": cuff_mmhg[-1]}
                return cls(service, _rounded(values), None, None)
        if cycle.cut_short:
            return cls(service, {}, cycle.cut_short, cycle.trip, cycle.reason_code)
        if service is Service.MANOMETER:
            values["offset_mmhg"], values["guard_offset_mmhg"] = cycle.offsets
        if service is Service.JITTER:
            values["jitter_ms"] = timing.jitter_ms
            values["longest_gap_ms"] = timing.longest_gap_ms
            values["missed_samples"] = timing.missed
        values = {name: value for name, value in values.items() if guarded or "guard" not in name}
        return cls(service, _rounded(values), None, None)


def plan_for(service: Service, mmhg: float | None, seconds: float | None) -> Plan:
    """The procedure, at its usual pressure and for its usual time unless others are given."""
    procedure, usual_mmhg, usual_s = _PROCEDURES[service]
    if service in (Service.OVER_PRESSURE, Service.JITTER):
        mmhg = None
    mmhg = mmhg or usual_mmhg
    return Plan(script=procedure(mmhg, seconds or usual_s), script_mmhg=mmhg)


def _manometer(mmhg: float, seconds: float) -> Script:
    """Pump to a pressure, if one is given, and only read."""
    if mmhg:
        yield from pump_to(mmhg)
    samples = yield from keep(HOLD if mmhg else VENT, seconds)
    _, cuff_mmhg, guard_mmhg = zip(*samples, strict=True)
    noises = {"noise_mmhg": pstdev(cuff_mmhg), "guard_noise_mmhg": pstdev(guard_mmhg)}
    return _means(samples) | noises


def _hold(mmhg: float, seconds: float) -> Script:
    """Top up against the bleed and any leak."""
    sample = yield from pump_to(mmhg)
    settled_s, demand, held = sample.time_s + _SETTLE_S / 2, HOLD, []
    level_mmhg = mmhg
    while sample.time_s < settled_s + seconds:
        level_mmhg += _HOLD_SMOOTHING * (sample.cuff_mmhg - level_mmhg)
        if abs(level_mmhg - mmhg) > _HOLD_BAND_MMHG:
            demand = _TOP_UP if level_mmhg < mmhg else HOLD
        sample = yield demand
        if sample.time_s > settled_s:
            held.append(sample)
    return _means(held) | {"deviation_mmhg": max(abs(each.cuff_mmhg - mmhg) for each in held)}


def _leak(mmhg: float, seconds: float) -> Script:
    """A fixed bleed counts as a leak unless it is plugged."""
    yield from pump_to(mmhg)
    yield from keep(HOLD, _SETTLE_S)
    times_s, cuff_mmhg, _ = zip(*(yield from keep(HOLD, seconds)), strict=True)
    return {"leak_mmhg_per_min": -60 * linear_regression(times_s, cuff_mmhg).slope}


def _exhaust(mmhg: float, _: float) -> Script:
    sample = opened = yield from pump_to(mmhg)
    while sample.cuff_mmhg > DEFLATED_MMHG:
        sample = yield VENT
    return {"exhaust_s": sample.time_s - opened.time_s}


def _pump_rate(mmhg: float, _: float) -> Script:
    began = yield VENT
    sample = yield from pump_to(mmhg)
    return {
        "rise_mmhg_per_s": (sample.cuff_mmhg - began.cuff_mmhg) / (sample.time_s - began.time_s)
    }


def _cut_off(mmhg: float, seconds: float) -> Script:
    """How much longer a vent takes when the heartbeat stops than when the valve's pin opens it."""
    took_s = []
    for demand in (VENT, VENT_BY_CUT_OFF):
        yield from pump_to(mmhg)
        yield from keep(HOLD, _SETTLE_S / 6)
        samples = yield from falls(demand, _VENTED_SHARE, seconds)
        took_s.append(samples[-1].time_s - samples[0].time_s)
        yield from falls(VENT, 1 - DEFLATED_MMHG / mmhg, MAX_EXHAUST_S)
    return {"delay_s": took_s[1] - took_s[0]}


_PROCEDURES = {
    Service.MANOMETER: (_manometer, 0.0, 5.0),
    Service.HOLD: (_hold, 150.0, 10.0),
    Service.LEAK: (_leak, 200.0, 20.0),
    Service.EXHAUST: (_exhaust, 260.0, 0.0),
    Service.OVER_PRESSURE: (_pump_rate, math.inf, 0.0),  # only the gate can end this
    Service.PUMP_RATE: (_pump_rate, 100.0, 0.0),
    Service.JITTER: (_manometer, 0.0, 5.0),
    Service.CUT_OFF: (_cut_off, 80.0, 4.0),
}


def _means(samples: list[Sample]) -> dict[str, float]:
    _, cuff_mmhg, guard_mmhg = map(fmean, zip(*samples, strict=True))
    return {"mean_mmhg": cuff_mmhg, "guard_mean_mmhg": guard_mmhg}


def _rounded(values: dict[str, float]) -> dict[str, float]:
    return {name: round(float(value), 3) for name, value in values.items()}
