"""The sections of a board file for what the wearer sees and hears: the page and the panel."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from hal.wiring import GatePin, Section

DEFAULT_ADDRESS = "127.0.0.1:8120"

_ADDRESS = re.compile(r"(?:(?:\[([0-9A-Fa-f:]+)\]|([\w.-]*)):)?(\d{1,5})", re.ASCII)
_HIGHEST_PORT = 65535


def split_address(address: str) -> tuple[str, int]:
    """From HOST:PORT. With no host it is this computer alone."""
    if not (parts := _ADDRESS.fullmatch(address)) or int(parts[3]) > _HIGHEST_PORT:
        raise ValueError(f"{address!r} is no address. Give HOST:PORT, such as {DEFAULT_ADDRESS}")
    return parts[1] or parts[2] or "127.0.0.1", int(parts[3])


class Web(Section):
    address: Annotated[str, AfterValidator(lambda text: split_address(text) and text)] = (
        DEFAULT_ADDRESS
    )


class Panel(Section):
    display: Literal["ssd1306", "none"] = "ssd1306"
    """128 by 64 pixels, on I²C bus 1."""
    address: int = Field(default=0x3C, ge=0x3C, le=0x3D)
    buzzer: GatePin | None = None
    """Switches an active buzzer, which makes its own tone."""
