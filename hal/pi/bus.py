"""What the converter drivers share: the SPI link, and the test for a reading at a rail."""

from collections.abc import Sequence

from hal.errors import SensorError
from hal.pi.libraries import Spi
from hal.wiring import AnalogSensor

_RAIL_SHARE = 0.002  # two steps of a 10-bit converter; a vented sensor gives 0.04


class Link:
    """SPI to one chip. SPI has no acknowledge, so each driver checks the replies itself."""

    def __init__(self, spi: Spi, chip: str, *, mode: int, clock_hz: int) -> None:
        # Always both: the kernel's default clock is 125 MHz.
        spi.mode = mode
        spi.max_speed_hz = clock_hz
        self._spi = spi
        self._chip = chip

    def exchange(self, frame: bytes) -> Sequence[int]:
        try:
            return self._spi.xfer2(frame)
        except OSError as error:
            raise self.no_answer(f"the transfer failed: {error.strerror}") from error

    def no_answer(self, seen: str) -> SensorError:
        return SensorError(
            f"The {self._chip} does not answer ({seen}). Check its power and its SPI wires."
        )


def analog_mmhg(sensor: AnalogSensor, share: float) -> float:
    """The pressure at this share of full scale, unless the input is stuck at a rail."""
    if not _RAIL_SHARE < share < 1 - _RAIL_SHARE:
        raise SensorError(
            f"The pressure sensor reads {share * sensor.reference_v:.2f} V, which is a supply "
            "rail. It is probably unplugged or shorted. Check its wiring and the converter's."
        )
    return sensor.mmhg_at(share)
