"""What can go wrong with a rig. Every message names what was seen and what to do about it."""


class BoardError(ValueError):
    """A board file is missing, malformed or unsafe."""


class HardwareError(RuntimeError):
    """The hardware could not be opened or driven."""


class SensorError(HardwareError):
    """A converter gave a reply that cannot be a measurement."""
