"""The bytes on the air, against the field table of the Blood Pressure service."""

import math
from dataclasses import replace
from datetime import datetime

import pytest

from cuffware.bluetooth.payloads import blood_pressure, cuff_pressure
from firmware.safety.trip import Trip
from firmware.signal.quality import Flag
from tests.cuffware.readings import fault, reading

WHEN, STAMP = datetime(2025, 3, 1, 7, 30, 15), "e907 03 01 07 1e 0f"


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ((), "0000"),
        ((Flag.MOTION,), "0100"),
        ((Flag.IRREGULAR_PULSE,), "0400"),
        ((Flag.MOTION, Flag.IRREGULAR_PULSE), "0500"),
    ],
)
def test_a_reading(flags, status):
    payload = blood_pressure(reading(119.6, 80.4, flags=flags, trusted=not flags), WHEN)
    assert payload == bytes.fromhex(f"16 7800 5000 5d00 {STAMP} 4800 {status}")


def test_a_reading_whose_time_is_not_known_has_none():
    assert blood_pressure(reading(), None) == bytes.fromhex("14 7800 5000 5d00 4800 0000")


@pytest.mark.parametrize("trip", [Trip.NO_RISE, Trip.LOSS])
def test_a_result_without_numbers_is_not_sent(trip):
    assert blood_pressure(fault(trip), WHEN) is None
    assert blood_pressure(replace(fault(None), flags=(Flag.MOTION,)), WHEN) is None


def test_what_no_bit_can_mark_is_withheld():
    assert blood_pressure(reading(trusted=False, flags=(Flag.WEAK_PULSE,)), WHEN) is None
    assert blood_pressure(fault(Trip.FROZEN), WHEN) is None


@pytest.mark.parametrize(
    "besides",
    [
        {"flags": (Flag.MOTION, Flag.WEAK_PULSE)},
        {"uncertainty_mmhg": 14.0},
        {"doubts": ("Motion: it moved.", "Coarse resolution: the steps are large.")},
    ],
)
def test_a_doubt_that_has_a_bit_does_not_carry_one_that_has_none(besides):
    moved = {"trusted": False, "flags": (Flag.MOTION,)}
    assert blood_pressure(reading(**moved, doubts=("Motion: it moved.",)), WHEN)
    assert blood_pressure(reading(**moved | besides), WHEN) is None


@pytest.mark.parametrize(
    ("mmhg", "field"), [(287.2, "1f01"), (-0.7, "0000"), (math.nan, "ff07"), (1e9, "ff07")]
)
def test_cuff_pressure(mmhg, field):
    assert cuff_pressure(mmhg) == bytes.fromhex(f"00 {field} ff07 ff07")
