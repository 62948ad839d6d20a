"""The controller's states, and the one table of every way between them."""

from enum import StrEnum


class State(StrEnum):
    IDLE = "idle"
    ZERO = "zero"
    INFLATE = "inflate"
    MEASURE_RISING = "measure-rising"
    MEASURE_FALLING = "measure-falling"
    SERVICE = "service"
    VENT = "vent"
    REST = "rest"
    FAULT = "fault"


class Event(StrEnum):
    START = "start"
    ZEROED = "zeroed"
    ZEROED_FOR_SERVICE = "zeroed for service"
    SLACK_TAKEN_UP = "slack taken up"
    TARGET_REACHED = "target reached"
    SYSTOLIC_PASSED = "systolic passed"
    POOR_SIGNAL = "poor signal"
    STARTED_TOO_LOW = "started too low"
    DIASTOLIC_PASSED = "diastolic passed"
    NOTHING_MORE = "nothing more to do"
    EMPTY = "empty"
    RESTED = "rested"
    STOP = "stop"
    TRIP = "trip"


IDLE_STATES = frozenset({State.IDLE, State.REST, State.FAULT})
"""The states in which nothing is under way: the pump is off and the valve is open."""

TRANSITIONS: dict[tuple[State, Event], State] = {
    **{(state, Event.START): State.ZERO for state in State if state in IDLE_STATES},
    (State.ZERO, Event.ZEROED): State.INFLATE,
    (State.ZERO, Event.ZEROED_FOR_SERVICE): State.SERVICE,
    (State.INFLATE, Event.SLACK_TAKEN_UP): State.MEASURE_RISING,
    (State.INFLATE, Event.TARGET_REACHED): State.MEASURE_FALLING,
    (State.MEASURE_RISING, Event.SYSTOLIC_PASSED): State.VENT,
    (State.MEASURE_RISING, Event.POOR_SIGNAL): State.INFLATE,
    (State.MEASURE_FALLING, Event.STARTED_TOO_LOW): State.INFLATE,
    (State.MEASURE_FALLING, Event.DIASTOLIC_PASSED): State.VENT,
    (State.MEASURE_FALLING, Event.NOTHING_MORE): State.VENT,
    (State.SERVICE, Event.NOTHING_MORE): State.VENT,
    (State.VENT, Event.EMPTY): State.REST,
    (State.REST, Event.RESTED): State.IDLE,
    **{(state, Event.STOP): state if state in IDLE_STATES else State.VENT for state in State},
    (State.ZERO, Event.STOP): State.IDLE,  # the valve has not shut, and there is no zero to vent to
    **{(state, Event.TRIP): State.FAULT for state in State},
}


def diagram() -> str:
    """The table in Mermaid, less stop and trip, which leave every state."""
    arrows = [
        f"    {source.name} --> {target.name}: {event}"
        for (source, event), target in TRANSITIONS.items()
        if event not in (Event.STOP, Event.TRIP)
    ]
    return "\n".join(["stateDiagram-v2", *arrows])
