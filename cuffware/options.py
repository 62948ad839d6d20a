"""Turns the options that users give, as text or numbers, into checked values."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from cuffware.errors import InputError
from firmware import ratio2
from firmware.analysis import Method
from firmware.estimators.registry import DEFAULT_ESTIMATOR, ESTIMATORS
from firmware.mode import Mode
from sim.faults import Fault, Injection
from sim.patient import Patient
from sim.population import PRESETS, random_patient

_PRESSURES = re.compile(r"\s*(\d+(?:\.\d+)?)\s*/\s*(\d+(?:\.\d+)?)\s*")


def choice(what: str, given: str, known: Iterable[str]) -> str:
    names = list(known)
    if (name := given.strip().lower()) not in names:
        raise InputError(f"Unknown {what} {given!r}. Choose from: {', '.join(names)}.")
    return name


def within(what: str, value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        raise InputError(f"{what} must be from {low:g} to {high:g}, not {value:g}.")
    return value


def parse_mode(text: str) -> Mode:
    return Mode(choice("mode", text, Mode))


def parse_method(estimator: str | None, ratio2_rule: str) -> Method:
    return Method(
        choice("estimator", estimator or DEFAULT_ESTIMATOR, ESTIMATORS),
        choice("Ratio2 rule", ratio2_rule, ratio2.RULES),
    )


def parse_patient(text: str, heart_rate_bpm: float | None, seed: int) -> Patient:
    """From `120/80`, the name of a preset, or `random`."""
    if pressures := _PRESSURES.fullmatch(text):
        sbp = within("The patient's systolic pressure", float(pressures[1]), 50, 280)
        dbp = within("The patient's diastolic pressure", float(pressures[2]), 20, sbp - 10)
        patient = Patient(sbp, dbp)
    else:
        name = choice("patient", text, ["SBP/DBP such as 120/80", "random", *PRESETS])
        patient = random_patient(seed) if name == "random" else PRESETS[name]
    if heart_rate_bpm is None:
        return patient
    return replace(patient, heart_rate_bpm=within("The heart rate", heart_rate_bpm, 30, 220))


def parse_fault(text: str) -> Injection:
    """From `NAME` or `NAME@SECONDS`."""
    name, at, when = text.partition("@")
    fault = Fault(choice("fault", name, Fault))
    try:
        at_s = float(when) if at else 0.0
    except ValueError:
        at_s = math.nan
    if not 0 <= at_s < math.inf:
        raise InputError(f"The time in fault {text!r} must be in seconds, as in {fault}@5.")
    return Injection(at_s, fault)


def parse_speed(speed: float | None) -> float:
    if speed is not None and not speed > 0:
        raise InputError(f"The speed is a multiple of real time, above 0, not {speed:g}.")
    return speed or math.inf
