"""Every check, with its usual limits. Those with no source named are this project's own."""

from dataclasses import replace
from functools import partial

from cuffware.bench import patients, pneumatics, stops
from cuffware.bench.check import Check, Span
from cuffware.cuff.client import Client
from cuffware.cuff.device import Device
from firmware.control.controller import HEADROOM_MMHG
from firmware.control.states import State
from firmware.link.messages import Identity
from firmware.safety.gate import MAX_TICK_GAP_S
from hal.limits import DEFLATED_MMHG, MAX_CUFF_MMHG, MAX_EXHAUST_S

_NEAR_ZERO = Span(-10, 10)
_SENSORS_ALIKE = Span(-5, 5)  # each is sold as within 2.5%
_EMPTY = Span(high=DEFLATED_MMHG)

_SLOW_VALVE = "The dump valve is slow or partly blocked."
_SPANS_DIFFER = "The two sensors' spans differ. Calibrate them, or replace one."
_STILL_FULL = "The cuff did not empty."
JITTER = "sampling jitter"
_CUT_OFF = "over-pressure cut-off"


def _just_below(limit_mmhg: float) -> Span:
    return Span(limit_mmhg - HEADROOM_MMHG, limit_mmhg)


# The gentlest come first, so that a broken rig is found before it is pushed hard.
DOCTOR: dict[str, Check[Device]] = {
    "sensor zero": Check(
        pneumatics.sensor_zero,
        "mmHg",
        _NEAR_ZERO,
        "The sensor is far from zero in open air. Check the [sensor] section and the supply.",
    ),
    "sensor noise": Check(
        pneumatics.sensor_noise,
        "mmHg RMS",
        Span(0.001, 0.3),
        "With none, the sensor is frozen. With too much, join the grounds and filter its supply.",
    ),
    "guard zero": Check(
        pneumatics.guard_zero,
        "mmHg",
        _NEAR_ZERO,
        "The guard sensor is far from zero in open air. Check [sensor.guard] and its supply.",
    ),
    "valve": Check(pneumatics.valve, "s", Span(high=4), _SLOW_VALVE),
    "pump stops": Check(
        pneumatics.pump_stops, "mmHg", Span(high=5), "The pump is stuck on. Check its MOSFET."
    ),
    "pump rate": Check(
        pneumatics.pump_rate, "mmHg/s", Span(low=12), "The pump is weak, or its supply sags."
    ),
    "guard agreement": Check(
        partial(pneumatics.guard_agreement, 100), "%", _SENSORS_ALIKE, _SPANS_DIFFER
    ),
    "joined sensors": Check(
        pneumatics.guard_difference,
        "mmHg",
        Span(low=0.15),
        "The guard reads exactly as the main sensor does, so its input is probably joined to "
        "that sensor's. Check [sensor.guard] and its wire.",
    ),
    "hardware cut-off": Check(
        pneumatics.cut_off_delay,
        "s",
        Span(round(MAX_TICK_GAP_S, 2), 0.5),
        "If it is late, the cut-off is stuck on or not fitted, and a shorted MOSFET could keep the "
        "cuff tight. If it is early, a late tick could let air out unseen. Check its timing parts.",
        proves_safety=True,
    ),
    JITTER: Check(
        pneumatics.sampling_jitter,
        "ms RMS",
        Span(high=2),
        "Samples come late. Stop other programs that load the processor.",
    ),
}
BENCH: dict[str, Check[Client]] = {
    **DOCTOR,
    "hold": Check(
        pneumatics.hold,
        "mmHg",
        Span(high=3),  # IEC 80601-2-30, for a manometer
        "The pressure will not stay put. Look for a leak, or use a larger can.",
    ),
    "leak rate": Check(
        pneumatics.leak_rate,
        "mmHg/min",
        Span(high=6),  # OIML R 16-2
        "There is a leak in the cuff, hose or valve.",
    ),
    "bleed rate": Check(
        pneumatics.bleed_rate,
        "mmHg/s",
        Span(2, 8),
        "Too slow is a blocked bleed; too fast is a leak, or too wide an orifice.",
    ),
    "guard agreement, high": Check(
        partial(pneumatics.guard_agreement, 250), "%", _SENSORS_ALIKE, _SPANS_DIFFER
    ),
    "exhaust time": Check(
        pneumatics.exhaust_time, "s", Span(high=MAX_EXHAUST_S), _SLOW_VALVE, proves_safety=True
    ),
    _CUT_OFF: Check(
        pneumatics.over_pressure_cut_off,
        "mmHg",
        _just_below(MAX_CUFF_MMHG),
        "The pressure overshoots the cut-off. The pump is too strong, or the valve too late.",
        proves_safety=True,
    ),
    **{
        f"accuracy on {mode}": Check(
            partial(patients.accuracy, mode),
            "mmHg",
            Span(high=10),
            "The rig distorts the pulses. Look at a reading with 'cuffware measure --plot'.",
        )
        for mode in ("inflation", "deflation")
    },
    "repeatability": Check(
        patients.repeatability,
        "mmHg SD",
        Span(high=3),  # IEC 80601-2-30
        "Readings of one patient scatter. Look for noise or an uneven bleed.",
    ),
    **{
        f"stop in {state}": Check(
            partial(stops.stop_in, state), "mmHg", _EMPTY, _STILL_FULL, proves_safety=True
        )
        for state in State
    },
    "loss of the link": Check(stops.loss_of_link, "mmHg", _EMPTY, _STILL_FULL, proves_safety=True),
}


def bench_for(identity: Identity) -> dict[str, Check[Client]]:
    """A board may have lowered the pressure limit, and its cut-off is held to that."""
    return BENCH | {_CUT_OFF: replace(BENCH[_CUT_OFF], usual=_just_below(identity.max_cuff_mmhg))}
