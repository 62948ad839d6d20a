"""The Raspberry Pi backend: drivers on RPi.GPIO and spidev, and the guardian that watches them."""

from hal.pi.system import Finding, diagnose, open_rig

__all__ = ["Finding", "diagnose", "open_rig"]
