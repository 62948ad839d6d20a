"""Checks that the cuff lets go: at a stop in every state, and when the host falls silent."""

import time

from cuffware.bench.outcome import NotApplicableError, RigFaultError, cut_short
from cuffware.cuff.client import Client
from cuffware.cuff.device import Watch
from cuffware.results import Measurement
from firmware.control.cycle import Frame
from firmware.control.states import IDLE_STATES, State
from firmware.endings import StopReason
from firmware.link.session import HOST_SILENCE_S
from firmware.service import SHARE_OF_TIME_LIMIT, ServiceResult

_TRIES = 5  # a brief state can end before the stop arrives
_FILLING = (State.INFLATE, State.SERVICE)
_WORTH_STOPPING_MMHG = 40.0  # a cuff that was never above empty would pass whatever the stop did


def stop_in(state: State, client: Client) -> float:
    """The pressure left after a stop."""
    for _ in range(_TRIES):
        if _stopped_in(state, client):
            return _left_mmhg(client)
    raise NotApplicableError(f"The state {state} was over each time before the stop arrived.")


def loss_of_link(client: Client) -> float:
    """The pressure left after the host has said nothing for a while, in the middle of a hold."""
    silent = False

    def fall_silent(frame: Frame) -> None:
        nonlocal silent
        if _has_reached(State.SERVICE, frame) and not silent:
            silent = True
            time.sleep(HOST_SILENCE_S + 0.5)

    result = _long_hold(client, fall_silent)
    if result.reason_code != StopReason.HOST_LOST:
        raise cut_short(result, "The hold did not end for the host's silence.")
    return _left_mmhg(client)


def _left_mmhg(client: Client) -> float:
    status = client.status()
    if status.state not in IDLE_STATES:
        raise RigFaultError(f"After a stop the device is in state {status.state}.")
    if status.cuff_mmhg is None:
        raise RigFaultError("After a stop the sensor gives no pressure. Check its wires.")
    return status.cuff_mmhg


def _has_reached(state: State, frame: Frame) -> bool:
    holds_air = max(frame.cuff_mmhg, default=0) >= _WORTH_STOPPING_MMHG
    return frame.state is state and (holds_air or state not in _FILLING)


def _long_hold(client: Client, watch: Watch) -> ServiceResult:
    seconds = SHARE_OF_TIME_LIMIT * client.identity().max_inflated_s
    return client.service("hold", mmhg=60, seconds=seconds, watch=watch)


def _stopped_in(state: State, client: Client) -> bool:
    """Bring the device to `state` and stop it. False if the state had passed by then."""
    found_in: list[State] = []

    def stop_there(frame: Frame) -> None:
        if _has_reached(state, frame) and not found_in:
            found_in.append(client.stop())

    if state in (State.IDLE, State.REST):
        if (reading := client.service("manometer", seconds=0.1)).reason:
            raise cut_short(reading)
        while state is State.IDLE and client.status().state is State.REST:
            time.sleep(0.1)
        return client.stop() is state
    result: Measurement | ServiceResult
    if state is State.FAULT:
        result = client.service("over-pressure", watch=stop_there)
    elif state is State.SERVICE:
        result = _long_hold(client, stop_there)
    else:
        mode = "inflation" if state is State.MEASURE_RISING else "deflation"
        result = client.measure(mode=mode, virtual_patient="120/80", watch=stop_there)
    if result.trip or (result.reason and not found_in):
        raise cut_short(result)
    if found_in == [state] and result.reason is None and state not in (State.VENT, State.FAULT):
        raise RigFaultError(f"The device went on after a stop in state {state}.")
    return found_in == [state]
