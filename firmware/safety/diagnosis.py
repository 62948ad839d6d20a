"""Finds the likely cause of a trip, and says what was seen and what to do next.

One sensor cannot tell every fault from every other, so the words name the likeliest cause first
and its rivals after it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from firmware.endings import TRAPS_AIR, Cause
from firmware.recording import Floats, Recording
from firmware.safety import actuators
from firmware.safety.trip import LATCHING, Trip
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
    Trip.SURGE: _KINKED,
    Trip.COLLAPSE: _KINKED,
}
# After these the sensor cannot say whether the cuff has emptied.
_BLIND = frozenset(
    {Trip.NO_SAMPLE, Trip.FROZEN, Trip.BELOW_ZERO, Trip.NO_ZERO, Trip.SENSORS_DISAGREE}
)

# The back-pressure of a pump that blows into an open hose, or through an open valve.
_OPEN_HOSE_MMHG = (0.25, 2.5)
# The least share of its pressure that a cuff loses in a second through each.
_DRAIN_OF_VALVE, _DRAIN_OF_HOSE = 0.5, 2.3
_DRAIN_S = 0.1
_CUT_OFF_S = 3.0  # for the cut-off to act, and a sound valve to let half of the air out
_STILL_MMHG, _STILL_S = 0.3, 3.0  # no arm, bleed or leak is so quiet for so long


_Finding = tuple[Cause, str]


class Diagnosis(NamedTuple):
    cause: Cause
    words: str
    latches: bool
    """Whether nothing may pump again until a person has cleared the trip."""


def diagnose(
    trip: Trip,
    recording: Recording,
    tripped_s: float,
    sensor_error: str | None,
    *,
    while_pumping: bool,
) -> Diagnosis:
    """`recording` may run on past the trip: how the cuff vented is evidence too."""
    if sensor_error:
        cause, words = Cause.SENSOR_FAILED, f"The pressure sensor has failed. {sensor_error}"
    elif len(recording.time_s):
        cause, words = _from_the_recording(trip, recording, tripped_s)
    else:
        cause, words = _AT_FACE_VALUE[trip]
    obeyed = trip is Trip.OVER_PRESSURE and while_pumping  # the pump did only as it was told
    latches = cause in TRAPS_AIR or (trip in LATCHING and not obeyed)
    next_step = TAKE_IT_OFF if cause in TRAPS_AIR else _IF_TIGHT
    if cause is Cause.HOSE_BLOCKED:
        next_step += " Then straighten the hose."
    return Diagnosis(cause, f"{words} {next_step}", latches)


def _from_the_recording(trip: Trip, recording: Recording, tripped_s: float) -> _Finding:
    def mmhg_at(*seconds_after_trip: float) -> Floats:
        at_s = tripped_s + np.array(seconds_after_trip)
        return np.asarray(np.interp(at_s, recording.time_s, recording.cuff_mmhg))

    if trip in _BLIND:
        return _KINKED if trip is Trip.FROZEN and _collapsed(mmhg_at) else _AT_FACE_VALUE[trip]
    still = _stands_still(recording, tripped_s - _STILL_S)
    if trip is Trip.NO_EXHAUST:
        held_mmhg, unpowered_mmhg = mmhg_at(0, _CUT_OFF_S)
        rival = "; or else the sensor's signal wire is open" if still else ""
        if unpowered_mmhg < (held_mmhg - DEFLATED_MMHG) / 2:
            return _SHORTED
        return Cause.VALVE_STUCK_CLOSED, (
            f"The cuff still held {held_mmhg:.0f} mmHg when it should have emptied, "
            f"so the valve is stuck closed, slow or blocked{rival}."
        )
    since_s = recording.time_s[-1] - tripped_s
    if still and since_s > _STILL_S:  # though pump and valve changed
        return _FROZEN
    cause, words = _from_the_moment(trip, mmhg_at)
    stays_full = since_s > MAX_EXHAUST_S - 1 and recording.cuff_mmhg[-1] > DEFLATED_MMHG
    return Cause.AIR_TRAPPED if stays_full and cause not in TRAPS_AIR else cause, words


def _stands_still(recording: Recording, since_s: float) -> bool:
    """Whether the reading has stayed on one pressure that is not zero, but for noise."""
    cuff_mmhg = recording.cuff_mmhg[recording.time_s >= since_s]
    levels_mmhg = [part.mean() for part in np.array_split(cuff_mmhg, 16) if len(part)]
    return (
        bool(levels_mmhg) and np.ptp(levels_mmhg) < _STILL_MMHG and levels_mmhg[0] > 2 * _STILL_MMHG
    )


def _from_the_moment(trip: Trip, mmhg_at: Callable[..., Floats]) -> _Finding:
    if trip is Trip.NO_RISE:
        return _no_rise(*mmhg_at(-actuators.RISE_S, -5, -2.5, 0))
    if trip is Trip.LOSS:
        lately_mmhg = mmhg_at(*np.arange(-actuators.LOSS_S, _DRAIN_S / 2, _DRAIN_S))
        drain = (
            -np.diff(lately_mmhg) / np.maximum(lately_mmhg[:-1], DEFLATED_MMHG)
        ).max() / _DRAIN_S
        return _KINKED if drain < _DRAIN_OF_HOSE and _collapsed(mmhg_at) else _loss(drain)
    # After a stall the cut-off has emptied the cuff unseen, which only looks like a collapse.
    return _KINKED if trip is not Trip.STALLED and _collapsed(mmhg_at) else _AT_FACE_VALUE[trip]


def _collapsed(mmhg_at: Callable[..., Floats]) -> bool:
    """Whether opening the valve emptied only tubing."""
    at_trip, vented = mmhg_at(0, actuators.COLLAPSE_S)
    return bool(at_trip > DEFLATED_MMHG and vented < actuators.COLLAPSE_SHARE * at_trip)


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
