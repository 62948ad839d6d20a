"""A column's values to mmHg, or a refusal when they cannot be a cuff's pressure."""

from dataclasses import dataclass

import numpy as np

from cuffware.errors import InputError
from cuffware.files.columns import Column, Sheet
from cuffware.files.labels import MMHG_PER_UNIT, SENSOR_UNITS, words
from firmware.recording import Floats

# The tests are on percentiles, because real recordings hold spikes.
_BULK_PERCENTILES = (2, 50, 98)
_MAX_SAMPLE_MMHG = 1000.0  # Beyond any cuff sensor: a marker for a missing value, such as -9999.
# With a unit or a scale to go by, only the impossible is refused.
_MAX_TOP_MMHG = 500.0
_MIN_MEDIAN_MMHG = -50.0
# With neither, the values must look like a sweep. Hand pumps have been seen to reach 380 mmHg,
# but whole numbers that high are more likely the counts of a 10-bit converter.
_SWEEP_BOTTOM_MMHG = (-30.0, 100.0)
_SWEEP_TOP_MMHG = (60.0, 400.0)
_MAX_WHOLE_TOP_MMHG = 300.0
_MIN_SWEEP_MMHG = 20.0

_CURE = "Give --scale (mmHg per unit) and --zero (the value at rest), or another --column."


@dataclass(frozen=True, slots=True)
class Calibration:
    """The user's `(value - zero) * scale`. A scale overrides the column's own unit."""

    scale: float | None
    zero: float | None

    def apply(self, column: Column) -> Floats:
        """The column in mmHg, taking that for its unit if it has none."""
        scale = self.scale or MMHG_PER_UNIT.get(column.label.unit, 1.0)
        with np.errstate(over="ignore"):
            return (column.values - (self.zero or 0.0)) * scale

    def objection(self, column: Column) -> str:
        """Why the column cannot be a cuff's pressure, or nothing if it can."""
        unit = column.label.unit
        if column.flaw:
            return f"{column.flaw}. Mend them, or give another --column."
        if self.scale is None and unit in SENSOR_UNITS:
            return f"holds sensor values ({unit}), not a pressure. {_CURE}"
        if len(column.values) == 0:
            return ""
        mmhg = self.apply(column)
        mmhg = mmhg[np.isfinite(mmhg)]
        if len(mmhg) == 0 or column.is_clock:
            return "holds no pressures. Give another --column."
        bottom, median, top = np.percentile(mmhg, _BULK_PERCENTILES, method="nearest")
        seen = f"from {bottom:.4g} to {top:.4g}"
        if self.scale or unit in MMHG_PER_UNIT:
            possible = top <= _MAX_TOP_MMHG and median >= _MIN_MEDIAN_MMHG
            return "" if possible else f"would run {seen} mmHg, which no cuff does. {_CURE}"
        is_sweep = (
            _SWEEP_BOTTOM_MMHG[0] <= bottom <= _SWEEP_BOTTOM_MMHG[1]
            and _SWEEP_TOP_MMHG[0] <= top <= _SWEEP_TOP_MMHG[1]
            and top - bottom >= _MIN_SWEEP_MMHG
            and (top <= _MAX_WHOLE_TOP_MMHG or np.any(column.known_values % 1))
        )
        return "" if is_sweep else f"has no unit and runs {seen}, unlike a sweep in mmHg. {_CURE}"


def to_mmhg(sheet: Sheet, column: Column, calibration: Calibration) -> Floats:
    """The chosen column in mmHg, with NaN for each sample that is missing."""
    if objection := calibration.objection(column) or _doubt(sheet, column, calibration):
        raise InputError(f"Column {sheet.describe(column)} {objection}")
    mmhg = calibration.apply(column)
    return np.where(np.abs(mmhg) <= _MAX_SAMPLE_MMHG, mmhg, np.nan)


def _doubt(sheet: Sheet, column: Column, calibration: Calibration) -> str:
    """A sweep in hPa looks just like one in mmHg, so any mention of such a unit counts."""
    if calibration.scale or column.label.unit in MMHG_PER_UNIT:
        return ""
    mentioned = words(sheet.preamble)
    for unit in ("hpa", "mbar", "cmh2o", "inh2o"):
        if unit in mentioned:
            return (
                f"has no unit, but the file mentions {unit}. "
                f"Give --scale {MMHG_PER_UNIT[unit]:.5g} if that is right, or --scale 1 for mmHg."
            )
    return ""
