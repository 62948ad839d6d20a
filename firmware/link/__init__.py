"""The serial link. Only `port` touches a device; the rest is a core with no I/O."""
