"""The Honeywell MPR (datasheet 32332628), a pressure sensor with its own converter."""

from hal.errors import SensorError
from hal.pi.bus import Link
from hal.pi.libraries import Spi
from hal.wiring import MprSensor

_CLOCK_HZ = 200_000  # slow enough to leave 2.5 us between chip select and the first edge
_START = b"\xaa\x00\x00"
_READ = b"\xf0\x00\x00\x00"
_POWERED_AND_DONE = 0x40  # any other status is busy, faulty, saturated or not the sensor at all

# The counts at no pressure and at the top of the range, by transfer function.
_SPAN_COUNTS = {"a": (1677722, 15099494), "b": (419430, 3774874), "c": (3355443, 13421773)}
_PLAUSIBLE_SHARES = (-0.1, 1.25)  # of the range


class Mpr:
    conversion_s = 0.0062  # 160 a second

    def __init__(self, spi: Spi, sensor: MprSensor) -> None:
        self._link = Link(spi, "MPR pressure sensor", mode=0, clock_hz=_CLOCK_HZ)
        self._sensor = sensor

    def start(self) -> None:
        self._link.exchange(_START)

    def fetch_mmhg(self) -> float:
        status, *data = self._link.exchange(_READ)
        if status != _POWERED_AND_DONE:
            raise self._link.no_answer(f"its status is {status:#04x}")
        zero, top = _SPAN_COUNTS[self._sensor.transfer_function]
        share = (int.from_bytes(data) - zero) / (top - zero)
        mmhg = share * self._sensor.range_mmhg
        if not _PLAUSIBLE_SHARES[0] < share < _PLAUSIBLE_SHARES[1]:
            raise SensorError(
                f"The MPR pressure sensor reads {mmhg:.0f} mmHg, far outside its range. "
                "Check its wiring, and sensor.transfer_function against its part number."
            )
        return mmhg
