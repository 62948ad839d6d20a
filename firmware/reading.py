"""A reading: a blood pressure and how far to trust it, or the reason why there is none."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from html import escape

import numpy as np

from firmware.advice import Advice, on_fault, on_no_reading, on_numbers
from firmware.doubts import released_doubt_codes
from firmware.estimators.compliance import Compliance
from firmware.estimators.estimate import Estimate
from firmware.estimators.model import Correction
from firmware.estimators.morphology import Shape
from firmware.mode import Mode
from firmware.ratio2 import Ratio2
from firmware.recording import Columns, Recording
from firmware.signal.oscillogram import Oscillogram
from firmware.signal.quality import Flag
from hal.text import printable

_BEAT_COLUMNS = ("time_s", "cuff_mmhg", "amplitude_mmhg", "likeness")


class Status(StrEnum):
    OK = "ok"
    NO_READING = "no-reading"
    FAULT = "fault"
    ERROR = "error"


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Pressures are in mmHg and the rate in beats a minute. All are None unless status is ok."""

    status: Status
    reason: str | None = None
    reason_code: str | None = None
    """For programs: a `Reason`, or the code of a stop or a fault. A later version may add more."""
    sbp: float | None = None
    dbp: float | None = None
    map: float | None = None
    heart_rate: float | None = None
    estimator: str | None = None
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    refusals: Mapping[str, str] = field(default_factory=dict)
    """Why each estimator that ran and gave no estimate gave none."""
    uncertainty_mmhg: float | None = None
    """About one SD of the error in SBP or DBP."""
    trusted: bool = False
    flags: tuple[Flag, ...] = ()
    doubts: tuple[str, ...] = ()
    """Why a reading is not trusted. Each has a few words, a colon, its cause and what to do."""
    doubt_codes: tuple[str, ...] = ()
    """For programs: the `Doubt` of each, in the same order. A later version may add more."""
    notes: tuple[str, ...] = ()
    """What was done or assumed on the way, in sentences. None of it is a doubt."""
    ratio2: Ratio2 | None = None
    mode: Mode | None = None
    shape: Shape | None = None
    """From the estimators `morphology` and `all`."""
    compliance: Compliance | None = None
    """From the estimator `all`."""
    correction: Correction | None = None
    """What was added to the pressures for this rig's offset, if its model has that."""
    recording: Recording | None = field(default=None, compare=False, repr=False)
    oscillogram: Oscillogram | None = field(default=None, compare=False, repr=False)
    """The stages behind the numbers: sweep, beats and envelope."""

    @property
    def advice(self) -> list[str]:
        """What it means and what to do, in sentences for the wearer. The weightiest is first."""
        return [] if self.status is Status.ERROR else advise(self).sentences

    def beat_table(self) -> Columns:
        """A row for each beat of the sweep that was read. `sound` is false for an outlier."""
        if self.oscillogram is None:
            return {name: np.empty(0) for name in _BEAT_COLUMNS} | {"sound": np.empty(0, bool)}
        columns = {name: np.array(getattr(self.oscillogram.beats, name)) for name in _BEAT_COLUMNS}
        return columns | {"sound": self.oscillogram.sound.copy()}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {printable('; '.join(self._in_brief()))}>"

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        rows = [("Advice", " ".join(self.advice))] if self.advice else []
        rows += [("Doubt", each) for each in self.doubts] + [("Note", each) for each in self.notes]
        if len(self.estimates) + len(self.refusals) > 1:
            rows += [(name, _pressures(each)) for name, each in self.estimates.items()]
            rows += self.refusals.items()
        cells = "".join(
            f'<tr><th>{escape(name)}</th><td style="text-align:left">{escape(text)}</td></tr>'
            for name, text in rows
        )
        first, *others = map(escape, self._in_brief())
        return f"<p>{'<br>'.join([f'<b>{first}</b>', *others])}</p><table>{cells}</table>"

    def _in_brief(self) -> list[str]:
        origin = self._origin()
        if self.status is not Status.OK:
            return [str(self.status), *origin, str(self.reason)]
        verdict = "trusted" if self.trusted else "not trusted"
        pulse = f", pulse {self.heart_rate:.0f}" if self.heart_rate else ""
        numbers = f"{_pressures(self)}{pulse}, {verdict}"
        numbers += ", corrected" * (self.correction is not None)
        return [numbers, f"by {self.estimator} on {self.mode}", *origin]

    def _origin(self) -> list[str]:
        return ["simulated"] if self.recording and self.recording.simulated else []


def advise(reading: Reading) -> Advice:
    if reading.sbp is not None and reading.dbp is not None:
        codes = doubt_codes_of(reading)
        return on_numbers(reading.sbp, reading.dbp, trusted=reading.trusted, doubt_codes=codes)
    if reading.status is Status.FAULT:
        return on_fault(reading.reason_code)
    return on_no_reading(reading.reason_code, reading.reason or "")


def doubt_codes_of(reading: Reading) -> tuple[str, ...]:
    """Even of a reading from a released device, which sends none."""
    if reading.trusted or reading.doubt_codes:
        return reading.doubt_codes
    in_range = reading.ratio2 is None or reading.ratio2.in_range
    return released_doubt_codes(
        reading.doubts, reading.flags, reading.uncertainty_mmhg, in_ratio2_range=in_range
    )


def _pressures(of: Reading | Estimate) -> str:
    return f"{of.sbp:.0f}/{of.dbp:.0f} mmHg, mean {of.map:.0f}"
