"""The service modes, for testing a rig whose cuff is round a rigid can.

Each is a script for the controller, so it can be stopped like a measurement and has the safety
gate between it and the outputs.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, linear_regression, pstdev

from firmware.control.cycle import Cycle
from firmware.control.plan import Script
from firmware.demand import HOLD, LET_GO, Demand
from firmware.safety.trip import Trip
from hal.limits import DEFLATED_MMHG

SHARE_OF_TIME_LIMIT = 0.75  # the most that a procedure may ask for; the rest is for pumping

_Sample = tuple[float, float]
_FLAT_OUT = Demand(1.0, valve_open=False)
_TOP_UP = Demand(0.7, valve_open=False)
_HOLD_BAND_MMHG = 0.3
_SETTLE_S = 6.0  # the air cools and the fabric creeps, which would pass for a leak


class Service(StrEnum):
    MANOMETER = "manometer"
    HOLD = "hold"
    LEAK = "leak"
    EXHAUST = "exhaust"
    OVER_PRESSURE = "over-pressure"
    PUMP_RATE = "pump-rate"
    JITTER = "jitter"


@dataclass(frozen=True, slots=True)
class ServiceResult:
    service: Service
    values: dict[str, float]
    """What was measured. Each name ends in its unit."""
    reason: str | None
    """Why the procedure did not finish."""
    trip: Trip | None

    @classmethod
    def of(cls, service: Service, cycle: Cycle) -> "ServiceResult":
        values, timing = dict(cycle.service_values), cycle.timing
        if service is Service.OVER_PRESSURE and cycle.trip is Trip.OVER_PRESSURE:
            cuff_mmhg = cycle.recording.cuff_mmhg
            if cuff_mmhg[-1] <= DEFLATED_MMHG:
                values = {"peak_mmhg": cuff_mmhg.max(), "final_mmhg": cuff_mmhg[-1]}
                return cls(service, _rounded(values), None, None)
        if cycle.cut_short:
            return cls(service, {}, cycle.cut_short, cycle.trip)
        if service is Service.MANOMETER:
            values["offset_mmhg"] = cycle.offset_mmhg
        if service is Service.JITTER:
            values["jitter_ms"] = timing.jitter_ms
            values["longest_gap_ms"] = timing.longest_gap_ms
            values["missed_samples"] = timing.missed
        return cls(service, _rounded(values), None, None)


def script_for(service: Service, mmhg: float | None, seconds: float | None) -> Script:
    """The procedure, at its usual pressure and for its usual time unless others are given."""
    match service:
        case Service.MANOMETER:
            return _manometer(mmhg or 0.0, seconds or 5.0)
        case Service.HOLD:
            return _hold(mmhg or 150.0, seconds or 10.0)
        case Service.LEAK:
            return _leak(mmhg or 200.0, seconds or 20.0)
        case Service.EXHAUST:
            return _exhaust(mmhg or 260.0)
        case Service.OVER_PRESSURE:
            return _pump_rate(math.inf)  # only the gate can end this
        case Service.PUMP_RATE:
            return _pump_rate(mmhg or 100.0)
        case Service.JITTER:
            return _manometer(0.0, seconds or 5.0)


def _manometer(mmhg: float, seconds: float) -> Script:
    """Pump to a pressure, if one is given, and only read."""
    if mmhg:
        yield from _pump_to(mmhg)
    _, pressures_mmhg = yield from _keep(HOLD if mmhg else LET_GO, seconds)
    return {"mean_mmhg": fmean(pressures_mmhg), "noise_mmhg": pstdev(pressures_mmhg)}


def _hold(mmhg: float, seconds: float) -> Script:
    """Top up against the bleed and any leak."""
    now_s, cuff_mmhg = yield from _pump_to(mmhg)
    settled_s, demand, held_mmhg = now_s + _SETTLE_S / 2, HOLD, []
    while now_s < settled_s + seconds:
        if abs(cuff_mmhg - mmhg) > _HOLD_BAND_MMHG:
            demand = _TOP_UP if cuff_mmhg < mmhg else HOLD
        now_s, cuff_mmhg = yield demand
        if now_s > settled_s:
            held_mmhg.append(cuff_mmhg)
    worst_mmhg = max(max(held_mmhg) - mmhg, mmhg - min(held_mmhg))
    return {"mean_mmhg": fmean(held_mmhg), "deviation_mmhg": worst_mmhg}


def _leak(mmhg: float, seconds: float) -> Script:
    """A fixed bleed counts as a leak unless it is plugged."""
    yield from _pump_to(mmhg)
    yield from _keep(HOLD, _SETTLE_S)
    times_s, pressures_mmhg = yield from _keep(HOLD, seconds)
    return {"leak_mmhg_per_min": -60 * linear_regression(times_s, pressures_mmhg).slope}


def _exhaust(mmhg: float) -> Script:
    opened_s, cuff_mmhg = yield from _pump_to(mmhg)
    now_s = opened_s
    while cuff_mmhg > DEFLATED_MMHG:
        now_s, cuff_mmhg = yield LET_GO
    return {"exhaust_s": now_s - opened_s}


def _pump_rate(mmhg: float) -> Script:
    began_s, _ = yield LET_GO
    now_s, cuff_mmhg = yield from _pump_to(mmhg)
    return {"rise_mmhg_per_s": cuff_mmhg / (now_s - began_s)}


def _pump_to(mmhg: float) -> Generator[Demand, _Sample, _Sample]:
    while (sample := (yield _FLAT_OUT))[1] < mmhg:
        pass
    return sample


def _keep(demand: Demand, seconds: float) -> Generator[Demand, _Sample, list[list[float]]]:
    """Gives the times and the pressures."""
    samples = [(yield demand)]
    while samples[-1][0] - samples[0][0] < seconds:
        samples.append((yield demand))
    return [list(column) for column in zip(*samples, strict=True)]


def _rounded(values: dict[str, float]) -> dict[str, float]:
    return {name: round(float(value), 3) for name, value in values.items()}
