"""Measurements to store, export and announce, all made from one simulated cycle."""

from dataclasses import replace
from datetime import datetime
from functools import cache

import cuffware
from firmware.reading import Status


@cache
def simulated():
    return cuffware.measure(patient="130/85", seed=1)


def reading(sbp=120.0, dbp=80.0, **changes):
    """A trusted reading, as from real hardware, with no recording."""
    fields = {"map": 93.0, "heart_rate": 72.0, "trusted": True, "flags": (), "simulated": False}
    return replace(simulated(), sbp=sbp, dbp=dbp, recording=None, **fields | changes)


def fault(trip):
    unread = {"map": None, "heart_rate": None, "trusted": False}
    return reading(None, None, status=Status.FAULT, reason="Vented.", trip=trip, **unread)


def store(measurement, when="2025-03-01T07:30+01:00", user=None, note=""):
    with cuffware.Diary() as diary:
        number = diary.add(measurement, user, datetime.fromisoformat(when))
        if note:
            diary.annotate(number, note)
    return number
