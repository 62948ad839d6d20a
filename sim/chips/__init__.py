"""The deep backend: a Pi board's own drivers, on simulated pins and chips wired to the world."""

from sim.chips.rig import open_rig

__all__ = ["open_rig"]
