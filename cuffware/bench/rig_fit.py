"""Describes the rig at hand: the parts with which the simulator repeats what its sensor shows."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from scipy.optimize import least_squares

from cuffware.bench.outcome import cut_short
from cuffware.cuff.monitor import Monitor
from firmware.control.cycle import Plan
from firmware.control.scripts import Sample, Script, keep, pump_to
from firmware.demand import HOLD, VENT, Demand
from firmware.recording import Floats
from firmware.service import Service, ServiceResult
from sim.parts import RIGS, RigParts
from sim.pneumatics import Air
from sim.world import CAN_ML_PER_MMHG

TOP_MMHG = 100.0

_LOW_MMHG = 20.0
_HOLD_S, _STEP_S = 5.0, 0.5
_DUTIES = np.arange(9, 1, -1) / 10
_EVERY_S = 0.005
_FITTED = {  # with the bounds of each, and how far from the default it is likely to be
    "cuff_ml_per_mmhg": (0.2, 8.0, 2.0),
    "loose_ml": (0.0, 500.0, 50.0),
    "pump_shutoff_mmhg": (250.0, 2000.0, 100.0),
    "pump_offset_mmhg": (0.0, 60.0, 5.0),
    "bleed_mmhg_per_s": (0.0, 30.0, 3.0),
    "dump_s": (0.1, 10.0, 1.0),
    "hose_drop": (0.0, 0.5, 0.2),
}

_Trace = list[tuple[Demand, Sample]]
"""Each demand, and the sample that followed it."""


@dataclass(frozen=True, slots=True)
class RigFit:
    parts: RigParts
    misfit_mmhg: float
    """The RMS distance between the rig's pressure and the simulator's."""

    def as_toml(self) -> str:
        known = {"format", "pump_l_per_min", "pump_stall_duty", *_FITTED}
        return "".join(f"{key} = {value:.4g}\n" for key, value in self.parts if key in known)


def fit_rig(monitor: Monitor, pump_l_per_min: float) -> RigFit:
    """Pressures cannot tell a large pump and cuff from a small pair, so the pump's flow is given.

    Raises RigFaultError or StoppedError.
    """
    trace: _Trace = []
    cycle = monitor.run_on_can(Plan(script=_traced(_exercise(), trace), script_mmhg=TOP_MMHG))
    if cycle.cut_short:
        raise cut_short(ServiceResult(Service.LEAK, {}, cycle.cut_short, cycle.trip))
    slowed = next(index for index, (demand, _) in enumerate(trace) if 0 < demand.pump_duty < 1)
    parts = _fitted(
        RIGS["default"].model_copy(update={"pump_l_per_min": pump_l_per_min}), trace[:slowed]
    )
    stalling = [
        parts.model_copy(update={"pump_stall_duty": duty - 0.05}) for duty in _DUTIES.tolist()
    ]
    misfit_mmhg, best = min(
        (math.sqrt(np.mean(_residuals_mmhg(each, trace) ** 2)), index)
        for index, each in enumerate(stalling)
    )
    return RigFit(stalling[best], misfit_mmhg)


def _exercise() -> Script:
    """Fill, hold and dump. Then run the pump ever more slowly, to see where it stalls."""
    yield from pump_to(TOP_MMHG)
    yield from keep(HOLD, _HOLD_S)
    yield from _let_down()
    for duty in _DUTIES.tolist():
        samples = yield from keep(Demand(duty, valve_open=False), _STEP_S)
        if samples[-1].cuff_mmhg > TOP_MMHG * 2 / 3:
            yield from _let_down()
    return {}


def _let_down() -> Generator[Demand, Sample, None]:
    while (yield VENT).cuff_mmhg > _LOW_MMHG:
        pass


def _traced(script: Script, trace: _Trace) -> Script:
    rest = yield from keep(VENT, _HOLD_S)  # for the air to settle after whatever came before
    zero_mmhg = fmean(each.cuff_mmhg for each in rest[-len(rest) // 10 :])
    demand = next(script)
    while True:
        sample = yield demand
        trace.append((demand, sample._replace(cuff_mmhg=sample.cuff_mmhg - zero_mmhg)))
        try:
            demand = script.send(sample)
        except StopIteration:
            return {}


def _fitted(usual: RigParts, trace: _Trace) -> RigParts:
    low, high, spread = np.array(list(_FITTED.values())).T
    start = np.array([getattr(usual, key) for key in _FITTED]) + spread / 100

    def parts(values: Floats) -> RigParts:
        return usual.model_copy(update=dict(zip(_FITTED, values.tolist(), strict=True)))

    def residuals(values: Floats) -> Floats:
        return np.append(_residuals_mmhg(parts(values), trace), (values - start) / spread)

    return parts(least_squares(residuals, start, bounds=(low, high), x_scale=spread, ftol=1e-3).x)


def _residuals_mmhg(parts: RigParts, trace: _Trace) -> Floats:
    air = Air(parts.plumbing())
    air.cuff_ml_per_mmhg = CAN_ML_PER_MMHG
    time_s, misses_mmhg = 2 * trace[0][1].time_s - trace[1][1].time_s, []
    for demand, sample in trace:
        steps = math.ceil((sample.time_s - time_s) / _EVERY_S - 0.01)
        for _ in range(steps):
            air.step((sample.time_s - time_s) / steps, demand.pump_duty, demand.valve_duty, 0.0)
        time_s = sample.time_s
        misses_mmhg.append(air.sensor_mmhg - sample.cuff_mmhg)
    return np.array(misses_mmhg)
