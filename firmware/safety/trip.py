"""The reasons for which the firmware gives up and lets go."""

from enum import StrEnum


class Trip(StrEnum):
    OVER_PRESSURE = "over-pressure"
    OVER_TIME = "over-time"
    STALLED = "stalled"
    BAD_DEMAND = "bad-demand"
    NO_SAMPLE = "no-sample"
    FROZEN = "frozen"
    BELOW_ZERO = "below-zero"
    NO_ZERO = "no-zero"
    ZERO_MOVED = "zero-moved"
    NO_RISE = "no-rise"
    SURGE = "surge"
    COLLAPSE = "collapse"
    LOSS = "loss"
    UNASKED_RISE = "unasked-rise"
    NO_EXHAUST = "no-exhaust"
    SENSORS_DISAGREE = "sensors-disagree"
    REBOUND = "rebound"
