"""Simulated sweeps, made once and shared by the estimators' tests."""

from dataclasses import replace
from functools import cache

from firmware.analysis import Method, analyze
from firmware.mode import Mode
from sim.patient import Patient
from tests.closed_loop import looping, run

CLEAN = Patient(variability=0)


def at(sbp, dbp):
    return replace(CLEAN, sbp_mmhg=sbp, dbp_mmhg=dbp)


@cache
def swept(patient=CLEAN, mode=Mode.DEFLATION, extra_mmhg=20.0):
    """The recording, and the truth."""
    with looping(patient=patient) as (loop, world):
        return run(loop, mode=Mode(mode), extra_mmhg=extra_mmhg).recording, world.truth()


@cache
def oscillogram(patient=CLEAN, mode=Mode.DEFLATION):
    return analyze(swept(patient, mode)[0], Method("maa")).oscillogram
