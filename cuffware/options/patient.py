"""`cuffware.Patient`: someone to simulate, checked, and the text that names one."""

import re
from dataclasses import fields, replace
from numbers import Real
from typing import Any, Self

from cuffware.errors import InputError, described
from cuffware.options.checks import choice, within
from sim import patient as sim
from sim.population import POPULATIONS, PRESETS
from sim.trace import ArterialTrace
from sim.waveform import Waveform

_NUMBER = r"\s*(\d+(?:\.\d+)?)\s*"
_PRESSURES = re.compile(f"{_NUMBER}/{_NUMBER}")
_AT_A_RATE = re.compile(f"(.*)@{_NUMBER}")
_LEAST_PULSE_PRESSURE_MMHG = 10

RANGES = {
    "stiffness": (0.2, 5),
    "variability": (0, 3),
    "breaths_per_min": (4, 60),
    "artery_ml": (0.1, 40),
    "edge_share": (0, 1),
    "closing_gap_mmhg": (0, 30),
    "transit_share": (0, 1),
    "cuff_ml_per_mmhg": (0.2, 8),
    "tremor_ml": (0, 3),
}
"""Well beyond the random patients', and no further than the simulator stays sound."""


class Patient(sim.Patient):
    """Someone to simulate, as in `Patient(150, 95, heart_rate_bpm=60, stiffness=1.5)`.

    Pressures and rate are the means about which single beats vary. docs/python.md lists the fields.

    Examples:
        >>> cuffware.Patient(160, 70, heart_rate_bpm=58, stiffness=1.5)
        Patient(160, 70, 58, stiffness=1.5)
    """

    __slots__ = ()

    def __init__(self, *vitals: Any, **others: Any) -> None:
        if unknown := sorted(others.keys() - {each.name for each in fields(self)}):
            known = ", ".join(each.name for each in fields(self))
            raise InputError(f"A Patient has no {unknown[0]!r}. It has: {known}.")
        super().__init__(*vitals, **others)
        _check_pressures(self.sbp_mmhg, self.dbp_mmhg)
        parse_heart_rate(self.heart_rate_bpm)
        for name, (low, high) in RANGES.items():
            within(f"The patient's {name}", getattr(self, name), low, high)
        if not (isinstance(self.waveform, Waveform) and hasattr(self.artery, "area_cm2")):
            raise InputError(
                "A patient's waveform and artery are those of sim.waveform and .artery."
            )
        if not isinstance(self.trace, ArterialTrace | None):
            raise InputError("To measure a trace, give its file in place of the patient.")
        object.__setattr__(self, "rhythm", sim.Rhythm(choice("rhythm", self.rhythm, sim.Rhythm)))
        object.__setattr__(self, "interval_pattern", _pattern(self.interval_pattern))

    @classmethod
    def named(cls, preset: str, **changes: Any) -> Self:
        """A preset of `--patient`, with any changes: `Patient.named("elderly", sbp_mmhg=180)`."""
        return cls(**_fields(PRESETS[choice("patient", preset, PRESETS)]) | changes)

    @classmethod
    def random(cls, seed: int, *, population: str = "random", **changes: Any) -> Self:
        """The one that `--patient POPULATION --seed SEED` measures, with any changes."""
        draw = POPULATIONS[choice("population", population, POPULATIONS)]
        return cls(**_fields(draw(seed)) | changes)

    def __repr__(self) -> str:
        usual = _fields(sim.Patient())
        unusual = [
            f", {name}={value:.4g}" if name in RANGES else f", {name}={_in_brief(value)}"
            for name, value in list(_fields(self).items())[3:]
            if value != usual[name]
        ]
        vitals = f"{self.sbp_mmhg:g}, {self.dbp_mmhg:g}, {self.heart_rate_bpm:.4g}"
        return f"Patient({vitals}{''.join(unusual)})"


def checked_patient(patient: sim.Patient) -> Patient:
    return Patient(**_fields(patient))


def parse_patient(text: str, heart_rate_bpm: float | None, seed: int) -> Patient:
    """From `120/80`, or a preset's or a population's name. `@60` after it sets the heart rate."""
    if at_a_rate := _AT_A_RATE.fullmatch(text):
        text = at_a_rate[1]
        heart_rate_bpm = float(at_a_rate[2]) if heart_rate_bpm is None else heart_rate_bpm
    if pressures := parse_pressures(text):
        patient = Patient(*pressures)
    else:
        forms = "SBP/DBP such as 120/80, a recording such as arm.csv, "
        name = choice("patient", text, [*POPULATIONS, *PRESETS], also=forms)
        patient = Patient.named(name) if name in PRESETS else Patient.random(seed, population=name)
    return patient if heart_rate_bpm is None else replace(patient, heart_rate_bpm=heart_rate_bpm)


def name_at_rate(name: str, heart_rate_bpm: float) -> str:
    at_a_rate = _AT_A_RATE.fullmatch(name)
    return f"{at_a_rate[1] if at_a_rate else name}@{parse_heart_rate(heart_rate_bpm):g}"


def names_a_patient(text: str) -> bool:
    if at_a_rate := _AT_A_RATE.fullmatch(text):
        text = at_a_rate[1]
    return bool(_PRESSURES.fullmatch(text)) or text.strip().lower() in (*POPULATIONS, *PRESETS)


def parse_pressures(text: str) -> tuple[float, float] | None:
    """From `120/80`. None for text of any other form."""
    if not (pressures := _PRESSURES.fullmatch(text)):
        return None
    sbp_mmhg, dbp_mmhg = map(float, pressures.groups())
    _check_pressures(sbp_mmhg, dbp_mmhg)
    return sbp_mmhg, dbp_mmhg


def parse_heart_rate(heart_rate_bpm: float) -> float:
    return within("The heart rate", heart_rate_bpm, 30, 220)


def _check_pressures(sbp_mmhg: float, dbp_mmhg: float) -> None:
    if all(isinstance(each, Real) for each in (sbp_mmhg, dbp_mmhg)) and sbp_mmhg < dbp_mmhg:
        raise InputError(
            f"The numbers in {sbp_mmhg:g}/{dbp_mmhg:g} look swapped. Systolic comes before "
            f"diastolic, as in {dbp_mmhg:g}/{sbp_mmhg:g}."
        )
    within("The patient's systolic pressure", sbp_mmhg, 50, 280)
    within("The patient's diastolic pressure", dbp_mmhg, 20, sbp_mmhg - _LEAST_PULSE_PRESSURE_MMHG)


def _pattern(intervals: Any) -> tuple[float, ...]:
    if isinstance(intervals, str) or not hasattr(intervals, "__iter__"):
        raise InputError(f"interval_pattern is a list of numbers, not {described(intervals)}.")
    longest_s = sim.LONGEST_INTERVAL_S
    return tuple(float(within("A beat's interval", each, 0.1, longest_s)) for each in intervals)


def _fields(patient: sim.Patient) -> dict[str, Any]:
    return {each.name: getattr(patient, each.name) for each in fields(patient)}


def _in_brief(value: object) -> str:
    return repr(str(value)) if isinstance(value, str) else "..."
