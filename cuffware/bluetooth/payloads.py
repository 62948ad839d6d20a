"""The bytes of the Blood Pressure service's three characteristics. All are little-endian."""

from __future__ import annotations

import struct
from datetime import datetime
from typing import TYPE_CHECKING

from cuffware.diary.irregular import doubt_codes
from firmware.doubts import Doubt

if TYPE_CHECKING:  # it brings scipy, which the radio's process can do without
    from cuffware.results import Measurement

_HAS_TIME, _HAS_PULSE, _HAS_STATUS = 0x02, 0x04, 0x10  # with bit 0 clear, pressures are in mmHg
_MOVEMENT, _LOOSE_CUFF, _IRREGULAR_PULSE = 0x01, 0x02, 0x04  # in the status and in the features
_MANY_BONDS = 0x20
_FLAG_BITS: dict[str, int] = {Doubt.MOTION: _MOVEMENT, Doubt.IRREGULAR_PULSE: _IRREGULAR_PULSE}

_NAN = 0x07FF
_MANTISSA_MASK, _LARGEST_MANTISSA = 0x0FFF, 2045  # beyond it lie NaN and the infinities

# A loose cuff gives no reading, so in each that is sent the bit for it is rightly clear.
FEATURES = struct.pack("<H", _MOVEMENT | _LOOSE_CUFF | _IRREGULAR_PULSE | _MANY_BONDS)


def cuff_pressure(cuff_mmhg: float) -> bytes:
    """Intermediate Cuff Pressure: a measurement with only its first field in use."""
    return bytes(1) + _sfloats(max(cuff_mmhg, 0.0), None, None)


def blood_pressure(measurement: Measurement, taken_at: datetime | None) -> bytes | None:
    """Blood Pressure Measurement, or None for a doubt that no status bit can express.

    A result without numbers gives None too, for an app may store NaN as 2047/2047.
    Without `taken_at` the time is left out, and an app takes the phone's. Some would store year 0.
    """
    if measurement.sbp is None:
        return None
    doubts = set(doubt_codes(measurement))
    status = sum(_FLAG_BITS.get(each, 0) for each in {*measurement.flags, *doubts})
    if not (measurement.trusted or (status and doubts <= _FLAG_BITS.keys())):
        return None
    return (
        bytes([(_HAS_TIME if taken_at else 0) | _HAS_PULSE | _HAS_STATUS])
        + _sfloats(measurement.sbp, measurement.dbp, measurement.map)
        + (struct.pack("<H5B", *taken_at.timetuple()[:6]) if taken_at else b"")
        + _sfloats(measurement.heart_rate)
        + struct.pack("<H", status)
    )


def _sfloats(*values: float | None) -> bytes:
    """IEEE 11073 SFLOATs with a zero exponent: whole numbers, as on the screen."""
    words = [
        round(value) & _MANTISSA_MASK
        if value is not None and abs(value) <= _LARGEST_MANTISSA
        else _NAN
        for value in values
    ]
    return struct.pack(f"<{len(words)}H", *words)
