"""Whether this machine knows the time.

A Pi has no clock battery. Until a network tells it the time, it counts on from 1970, from when its
system was built or from when it last had a network. So a likely date is no proof. What it always
knows is how long ago it booted, and that dates a reading as soon as the time is known.
"""

import ctypes
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path

_EARLIEST = datetime(2025, 1, 1, tzinfo=UTC)  # No cuffware is older.
SLACK_S = 120.0  # A guess at the most that a clock which is set gets nudged.
_ZONES_APART = timedelta(days=1)  # A reading dated on another's clock can seem so far ahead.
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_MODEL = Path("/proc/device-tree/model")
_SYNCHRONIZED = Path("/run/systemd/timesync/synchronized")
_BATTERY_CLOCK = Path("/sys/class/rtc/rtc0/since_epoch")
_TIME_ERROR, _TIMEX_BYTES = 5, 512  # adjtimex(2): not synchronized; room for its struct


@dataclass(frozen=True, slots=True)
class Stamp:
    """A moment, as a machine knows it without knowing the time."""

    boot: str
    """Empty on a system that does not tell one boot from the next."""
    uptime_s: float
    clock_s: float
    """What the clock showed, right or wrong, in seconds since 1970."""

    @property
    def booted_s(self) -> float:
        """By that clock. It changes only when the clock is set."""
        return self.clock_s - self.uptime_s

    def dated(self, booted_s: float, zone: tzinfo | None = None) -> datetime:
        return datetime.fromtimestamp(booted_s + self.uptime_s, UTC).astimezone(zone)


def stamp() -> Stamp:
    if sys.platform != "linux":
        return Stamp("", time.monotonic(), time.time())
    return Stamp(_text(_BOOT_ID), time.clock_gettime(time.CLOCK_BOOTTIME), time.time())


def is_set(now: Stamp) -> bool | None:
    """None for a computer that gives no proof, but has a battery and a person to look after it."""
    if now.clock_s < _EARLIEST.timestamp():
        return False
    if _SYNCHRONIZED.exists():
        return True
    if "Raspberry Pi" not in _text(_MODEL):
        return None
    with suppress(ValueError):
        if abs(int(_text(_BATTERY_CLOCK)) - now.clock_s) < SLACK_S:
            return True
    return _kernel_is_synchronized()


def is_future(moment: datetime) -> bool:
    """Never, on a machine that does not know the time."""
    return moment.timestamp() - time.time() > _ZONES_APART.total_seconds() and (
        is_set(stamp()) is not False
    )


def _kernel_is_synchronized() -> bool:
    """As by chrony or ntpd. With its struct all zeros, the call only asks."""
    state = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES))
    return state not in (-1, _TIME_ERROR)


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
