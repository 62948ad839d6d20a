"""Turning a stock Raspberry Pi OS into a device that boots into the firmware."""
