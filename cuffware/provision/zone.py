"""The time zone. A Pi's image starts in London's, and the diary's mornings go by it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from zoneinfo import ZoneInfo

from cuffware.errors import InputError
from cuffware.provision.steps import Link, Step
from cuffware.provision.system import System

_ZONES = Path("/usr/share/zoneinfo")
_LOCALTIME = Path("/etc/localtime")
_NAME_FILE = Path("/etc/timezone")  # Debian kept the name here too, until Trixie.


def own_zone() -> str | None:
    """This computer's, by name, if it has one."""
    places = [os.environ.get("TZ", "").removeprefix(":")]
    with suppress(OSError):
        places.append(str(_LOCALTIME.readlink()))
    with suppress(OSError, ValueError):
        places.append(_NAME_FILE.read_text().strip())
    return next(filter(_is_zone, (place.rpartition("zoneinfo/")[2] for place in places)), None)


def set_zone(system: System, zone: str) -> Iterator[Step]:
    if not _is_zone(zone):
        raise InputError(
            f"The Pi knows no time zone {zone!r}. Give --zone a name such as Europe/Berlin, "
            "from 'timedatectl list-timezones'."
        )
    link = system.locate(_LOCALTIME.parent) / _LOCALTIME.name
    if not (link.is_symlink() and str(link.readlink()).endswith(f"zoneinfo/{zone}")):
        yield Link(link, _ZONES / zone)
    if system.read(_NAME_FILE):
        yield from system.write(_NAME_FILE, f"{zone}\n".encode(), keep_copy=False)


def _is_zone(name: str) -> bool:
    try:
        return bool(ZoneInfo(name))
    except (KeyError, OSError, ValueError):
        return False
