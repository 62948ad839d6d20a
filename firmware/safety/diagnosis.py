"""Finds the likely cause of a trip, and says what was seen and what to do next.

One sensor cannot tell every fault from every other, so the words name the likeliest cause first
and its rivals after it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from firmware.endings import TRAPS_AIR, Cause
from firmware.recording import Floats, Recording
from firmware.safety import actuators
from firmware.safety.trip import Trip
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S

TAKE_IT_OFF = "Air cannot get out: take the cuff off now."

# Behind a slow valve, a kink can pass for a leak, a stuck pump or a frozen sensor.
_IF_TIGHT = (
    "The valve has been opened; if the cuff is still tight, take the cuff off and look for a kink."
)
_KINKED = (
    Cause.HOSE_BLOCKED,
    "The pressure changed faster than it can in a cuff, so the hose is probably kinked or blocked.",
)
_FROZEN = (
    Cause.SENSOR_FAILED,
    "The pressure sensor is frozen on one value, or its signal wire is open. "
    "Check its power and wiring.",
)
_SHORTED = (
    Cause.VALVE_SWITCH_SHORTED,
    "The valve opened only when the cut-off took its power, so its MOSFET is probably shorted, "
    "and the valve stuck closed. Replace the MOSFET.",
)
_PUMP_DEAD = (
    Cause.PUMP_DEAD,
    "The pump is probably dead or unpowered; or else the cuff is loose or off, or leaks, or the "
    "sensor's signal wire is open.",
)
_CUFF_OFF = (
    Cause.CUFF_OFF,
    "The cuff is probably loose or its hose is off. Refit it and try again.",
)
_VALVE_OPEN = (
    Cause.VALVE_STUCK_OPEN,
    "The valve is probably stuck open or unpowered; or else the cuff or hose is off.",
)
_LEAK = Cause.LEAK, "There is probably a leak in the cuff, hose or valve; or else the pump is weak."
_AT_FACE_VALUE = {
    Trip.OVER_PRESSURE: (
        Cause.LIMIT_REACHED,
        "The pressure reached its limit. Check the pump's switch and the sensor.",
    ),
    Trip.OVER_TIME: (
        Cause.LIMIT_REACHED,
        "The cuff was inflated for too long. Check that the bleed is not blocked.",
    ),
    Trip.STALLED: (
        Cause.SOFTWARE,
        "The control loop stalled. Stop other programs that load the processor.",
    ),
    Trip.BAD_DEMAND: (
        Cause.SOFTWARE,
        "The controller asked for an impossible duty. Please report this.",
    ),
    Trip.NO_SAMPLE: (
        Cause.SENSOR_FAILED,
        "The pressure sensor gave something that is not a number. Check its driver.",
    ),
    Trip.FROZEN: _FROZEN,
    Trip.SENSORS_DISAGREE: (
        Cause.SENSOR_WRONG,
        "The two pressure sensors disagree, so one of them drifts, has a wrong span, or has lost "
        "its tube or a wire. Run 'cuffware doctor' with this board's --board, and "
        "calibrate both against a gauge.",
    ),
    Trip.BELOW_ZERO: (
        Cause.SENSOR_WRONG,
        "The pressure read below zero, so the sensor has drifted and the reading cannot be "
        "relied on. Let the sensor warm up, or replace it.",
    ),
    Trip.NO_ZERO: (
        Cause.SENSOR_WRONG,
        "The sensor did not settle near zero with the valve open: it drifts, is miswired, or the "
        "cuff is not empty. Run 'cuffware doctor' with this board's --board.",
    ),
    Trip.ZERO_MOVED: (
        Cause.PUMP_STUCK_ON,
        "The pressure did not return to zero: the pump is stuck on, or the sensor has drifted. "
        "If the pump still runs, cut its power.",
    ),
    Trip.UNASKED_RISE: (
        Cause.PUMP_STUCK_ON,
        "The pressure rose with the pump switched off, so the pump is probably stuck on. "
        "Cut its power and check its MOSFET.",
    ),
    Trip.SURGE: (
        Cause.ARM_MOVED,
        "The pressure jumped, probably because the arm moved or something pressed on the cuff; or "
        "else the hose is kinked. Keep still, and measure again.",
    ),
    Trip.COLLAPSE: _KINKED,
    Trip.REBOUND: (
        Cause.HOSE_BLOCKED,
        "The pressure came back when the valve was shut after the vent, so the hose is probably "
        "kinked or blocked; or else the pump is stuck on.",
    ),
}
# These show a pump that will not stop, or air that cannot get out.
_LATCHING = frozenset({Trip.OVER_PRESSURE, Trip.UNASKED_RISE, Trip.ZERO_MOVED, Trip.NO_EXHAUST})
_OF_A_JERK = frozenset({Trip.OVER_PRESSURE, Trip.UNASKED_RISE, Trip.LOSS, Trip.FROZEN})
# After these the sensor cannot say whether the cuff has emptied.
_BLIND = frozenset(
    {Trip.NO_SAMPLE, Trip.FROZEN, Trip.BELOW_ZERO, Trip.NO_ZERO, Trip.SENSORS_DISAGREE}
)

# Set on simulated faults. First, the back-pressure of a pump that blows into an open hose.
_OPEN_HOSE_MMHG = (0.25, 2.5)
# The least share of its pressure that a cuff loses in a second through each.
_DRAIN_OF_VALVE, _DRAIN_OF_HOSE = 0.5, 2.3
_DRAIN_S = 0.1
_JERK_MMHG, _JERK_S = 22.0, 0.35  # more than the strongest simulated pump adds to a small cuff
_BELOW_ZERO_MMHG = -3.0  # more than any noise
# After 3.2 of the gate's times for a collapse, no cuff held under 0.07, and most kinks did.
_EMPTIED_AFTER, _EMPTIED_SHARE, _EMPTIED_FROM_MMHG = 3.2, 0.04, 30.0
_CUT_OFF_S = 3.0  # for the cut-off to act, and a sound valve to let half of the air out
_STILL_MMHG, _STILL_S = 0.3, 3.0  # no arm, bleed or leak is so quiet for so long


_Finding = tuple[Cause, str]


class Diagnosis(NamedTuple):
    cause: Cause
    words: str
    latches: bool
    """Whether nothing may pump again until a person has cleared the trip."""


class Evidence(NamedTuple):
    trip: Trip
    while_pumping: bool
    recording: Recording
    """It runs on past the trip, for how the cuff vents is evidence too."""
    tripped_s: float
    collapse_s: float
    sensor_error: str | None
    in_the_cuff_mmhg: float | None
    """Now, if a guard sensor has a hose of its own."""


def diagnose(evidence: Evidence) -> Diagnosis:
    cause, words = _finding(evidence)
    obeyed = evidence.trip is Trip.OVER_PRESSURE and evidence.while_pumping
    out_of_control = evidence.trip in _LATCHING and not obeyed and cause is not Cause.ARM_MOVED
    next_step = TAKE_IT_OFF if cause in TRAPS_AIR else _IF_TIGHT
    if cause is Cause.HOSE_BLOCKED:
        next_step += " Then straighten the hose."
    return Diagnosis(cause, f"{words} {next_step}", latches=cause in TRAPS_AIR or out_of_control)


def _finding(evidence: Evidence) -> _Finding:
    trip, _, recording, tripped_s, collapse_s, sensor_error, in_the_cuff_mmhg = evidence
    if sensor_error:
        return Cause.SENSOR_FAILED, f"The pressure sensor has failed. {sensor_error}"
    if not len(recording.time_s):
        return _AT_FACE_VALUE[trip]

    def mmhg_at(*seconds_after_trip: float) -> Floats:
        at_s = tripped_s + np.array(seconds_after_trip)
        return np.asarray(np.interp(at_s, recording.time_s, recording.cuff_mmhg))

    since_s, now_mmhg = recording.time_s[-1] - tripped_s, recording.cuff_mmhg[-1]
    if in_the_cuff_mmhg is not None:
        hose_is_empty = now_mmhg < actuators.COLLAPSE_SHARE * in_the_cuff_mmhg
        if hose_is_empty and in_the_cuff_mmhg > actuators.COLLAPSE_FROM_MMHG:
            return Cause.HOSE_BLOCKED, (
                f"The cuff holds {in_the_cuff_mmhg:.0f} mmHg though its hose has emptied, so "
                "the hose is kinked or blocked."
            )
        now_mmhg = in_the_cuff_mmhg
    if trip is Trip.COLLAPSE and now_mmhg < _BELOW_ZERO_MMHG:  # It only passed through zero.
        return _AT_FACE_VALUE[Trip.BELOW_ZERO]
    still = _stands_still(recording, tripped_s - _STILL_S)
    if trip is Trip.NO_EXHAUST:
        return _no_exhaust(*mmhg_at(0, _CUT_OFF_S), still=still)
    if still and since_s > _STILL_S and trip not in _BLIND:  # though pump and valve changed
        return _FROZEN
    cause, words = _from_the_moment(trip, mmhg_at, collapse_s)
    seeing = trip not in _BLIND or in_the_cuff_mmhg is not None
    stays_full = seeing and since_s > MAX_EXHAUST_S - 1 and now_mmhg > DEFLATED_MMHG
    return Cause.AIR_TRAPPED if stays_full and cause not in TRAPS_AIR else cause, words


def _from_the_moment(trip: Trip, mmhg_at: Callable[..., Floats], collapse_s: float) -> _Finding:
    if trip is Trip.NO_RISE:
        return _no_rise(*mmhg_at(-actuators.RISE_S, -5, -2.5, 0))
    lately_mmhg = mmhg_at(*np.arange(-actuators.LOSS_S, _DRAIN_S / 2, _DRAIN_S))
    drain = (-np.diff(lately_mmhg) / np.maximum(lately_mmhg[:-1], DEFLATED_MMHG)).max() / _DRAIN_S
    then_mmhg, vented_mmhg = mmhg_at(0, _EMPTIED_AFTER * collapse_s)
    collapsed = then_mmhg > _EMPTIED_FROM_MMHG and vented_mmhg < _EMPTIED_SHARE * then_mmhg
    # After a stall the cut-off has emptied the cuff unseen, which only looks like a collapse.
    explained = trip is Trip.STALLED or (trip is Trip.LOSS and drain >= _DRAIN_OF_HOSE)
    if collapsed and not explained and (trip is Trip.FROZEN or trip not in _BLIND):
        return _KINKED
    if trip in _OF_A_JERK and _jerked(mmhg_at):
        return _AT_FACE_VALUE[Trip.SURGE]
    return _loss(drain) if trip is Trip.LOSS else _AT_FACE_VALUE[trip]


def _jerked(mmhg_at: Callable[..., Floats]) -> bool:
    """Whether the pressure leapt, faster than a pump lifts it, at the trip or not long before."""
    mmhg = mmhg_at(*np.arange(-actuators.LOSS_S - 3 * _JERK_S, _DRAIN_S / 4, _DRAIN_S / 2))
    steps = round(_JERK_S / (_DRAIN_S / 2))
    # Against the highest of a span, since the valve's steps make dips from which it leaps back.
    before_mmhg = sliding_window_view(mmhg[:-steps], steps + 1).max(axis=1)
    return bool((mmhg[2 * steps :] - before_mmhg).max() > _JERK_MMHG)


def _no_exhaust(held_mmhg: float, unpowered_mmhg: float, *, still: bool) -> _Finding:
    if unpowered_mmhg < (held_mmhg - DEFLATED_MMHG) / 2:
        return _SHORTED
    rival = "; or else the sensor's signal wire is open" if still else ""
    return Cause.VALVE_STUCK_CLOSED, (
        f"The cuff still held {held_mmhg:.0f} mmHg when it should have emptied, "
        f"so the valve is stuck closed, slow or blocked{rival}."
    )


def _stands_still(recording: Recording, since_s: float) -> bool:
    """Whether the reading has stayed on one pressure that is not zero, but for noise."""
    cuff_mmhg = recording.cuff_mmhg[recording.time_s >= since_s]
    levels_mmhg = [part.mean() for part in np.array_split(cuff_mmhg, 16) if len(part)]
    return (
        bool(levels_mmhg) and np.ptp(levels_mmhg) < _STILL_MMHG and levels_mmhg[0] > 2 * _STILL_MMHG
    )


def _no_rise(start_mmhg: float, early_mmhg: float, late_mmhg: float, end_mmhg: float) -> _Finding:
    if end_mmhg > DEFLATED_MMHG:
        # Against a leak the pump finds a level and stays there; without the pump, the fall goes on.
        late_fall_mmhg = late_mmhg - end_mmhg
        falls_steadily = late_fall_mmhg > max(0.75 * (early_mmhg - late_mmhg), 3.0)
        cause, words = _PUMP_DEAD if falls_steadily else _LEAK
    elif end_mmhg < _OPEN_HOSE_MMHG[0] or early_mmhg - end_mmhg > _OPEN_HOSE_MMHG[0]:
        cause, words = _PUMP_DEAD
    else:
        cause, words = _CUFF_OFF if end_mmhg < _OPEN_HOSE_MMHG[1] else _VALVE_OPEN
    return cause, (
        f"The pressure went only from {start_mmhg:z.0f} to {end_mmhg:z.0f} mmHg in "
        f"{actuators.RISE_S:.0f} s with the pump on. {words}"
    )


def _loss(drain: float) -> _Finding:
    cause, words = (
        _CUFF_OFF if drain > _DRAIN_OF_HOSE else _VALVE_OPEN if drain > _DRAIN_OF_VALVE else _LEAK
    )
    return cause, f"The cuff lost pressure fast, though it was not being vented. {words}"
