"""The host's own errors. Those of a rig are in `hal.errors`."""

from hal.errors import HardwareError


class InputError(ValueError):
    """A bad option or file. The message is one line: the cause, then what settles it."""


class LinkError(HardwareError):
    """A device that had answered on a serial port stopped doing so."""
