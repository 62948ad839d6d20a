"""Why a cycle was cut short, as codes: who stopped it, or the likely cause of its trip."""

from enum import StrEnum


class StopReason(StrEnum):
    BUTTON = "stopped-by-button"
    PAGE = "stopped-on-page"
    HOST = "stopped-by-host"
    HOST_LOST = "host-lost"
    FRONT_END_FAILED = "front-end-failed"
    SHUTDOWN = "shutting-down"
    SIGINT = "stopped-by-sigint"
    SIGTERM = "stopped-by-sigterm"
    SIGHUP = "stopped-by-sighup"
    SIGQUIT = "stopped-by-sigquit"
    SIGTSTP = "stopped-by-sigtstp"

    @property
    def words(self) -> str:
        return {
            StopReason.BUTTON: "Stopped with the button.",
            StopReason.PAGE: "Stopped on the page.",
            StopReason.HOST: "Stopped by the host.",
            StopReason.HOST_LOST: "Stopped because the link to the host was lost.",
            StopReason.FRONT_END_FAILED: "Stopped because the page, panel or serial line failed.",
            StopReason.SHUTDOWN: "Stopped because the firmware is shutting down.",
            StopReason.SIGINT: "Stopped by Ctrl-C.",
        }.get(self, f"Stopped by {self.name}.")


class Cause(StrEnum):
    """The likeliest cause of a trip. Pressure alone cannot tell every fault from every other."""

    HOSE_BLOCKED = "hose-blocked"
    VALVE_STUCK_CLOSED = "valve-stuck-closed"
    AIR_TRAPPED = "air-trapped"
    VALVE_SWITCH_SHORTED = "valve-switch-shorted"
    VALVE_STUCK_OPEN = "valve-stuck-open"
    PUMP_STUCK_ON = "pump-stuck-on"
    PUMP_DEAD = "pump-dead"
    CUFF_OFF = "cuff-off"
    LEAK = "leak"
    ARM_MOVED = "arm-moved"
    SENSOR_FAILED = "sensor-failed"
    SENSOR_WRONG = "sensor-wrong"
    LIMIT_REACHED = "limit-reached"
    SOFTWARE = "software"
    UNKNOWN = "unknown-fault"
    """For what a release stored or sent, which had no codes, and for a damaged record."""


TRAPS_AIR = frozenset({Cause.HOSE_BLOCKED, Cause.VALVE_STUCK_CLOSED, Cause.AIR_TRAPPED})
"""After these the cuff must come off."""

UNKNOWN_COMMAND = "unknown-command"

# How releases 0.1.0 and 0.2.0 put it. Their files and devices depend on this: never edit it.
_RELEASED_PHRASES: dict[str, str] = {
    "take the cuff off now": Cause.AIR_TRAPPED,
    "Nothing may pump since this fault": Cause.UNKNOWN,
    "Stopped with the button": StopReason.BUTTON,
    "Stopped by the button": StopReason.BUTTON,
    "Stopped on the page": StopReason.PAGE,
    "Stopped because the link to the host": StopReason.HOST_LOST,
    "Stopped because the page": StopReason.FRONT_END_FAILED,
    "Stopped because the firmware": StopReason.SHUTDOWN,
    "Stopped": StopReason.HOST,
    "type: Input tag": UNKNOWN_COMMAND,
}


def released_code(sentence: str | None) -> str | None:
    """The code for a sentence from a release that had none."""
    found = (code for phrase, code in _RELEASED_PHRASES.items() if phrase in (sentence or ""))
    return next(found, None)
