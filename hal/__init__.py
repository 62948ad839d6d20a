"""The hardware abstraction layer: device interfaces, the board file and the Pi drivers."""
