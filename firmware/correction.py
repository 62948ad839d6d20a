"""Takes a rig's offset off a reading, once that has been judged by what its pulses show."""

from dataclasses import replace

from firmware.estimators.estimate import MEAN_SHARE, Estimate, checked
from firmware.estimators.model import Model
from firmware.estimators.registry import DEFAULT_ESTIMATOR
from firmware.reading import Reading


def corrected(reading: Reading, model: Model) -> Reading:
    """Only the default estimator's, for each estimator has an offset of its own."""
    if reading.estimator != DEFAULT_ESTIMATOR or reading.oscillogram is None:
        return reading
    if (correction := model.fit(rising=reading.oscillogram.sweep.rising).correction) is None:
        return reading
    plain = reading.estimates[DEFAULT_ESTIMATOR]
    moved = checked(
        sbp=plain.sbp + correction.sbp,
        dbp=plain.dbp + correction.dbp,
        map=plain.map + MEAN_SHARE * correction.sbp + (1 - MEAN_SHARE) * correction.dbp,
    )
    if not isinstance(moved, Estimate):
        note = "It was not corrected for this rig's offset, which would give no possible pressure."
        return replace(reading, notes=(*reading.notes, note))
    note = (
        f"It was corrected by {correction} mmHg for this rig's offset, "
        f"from {plain.sbp:.0f}/{plain.dbp:.0f}."
    )
    return replace(
        reading,
        sbp=moved.sbp,
        dbp=moved.dbp,
        map=moved.map,
        estimates={**reading.estimates, DEFAULT_ESTIMATOR: moved},
        correction=correction,
        notes=(*reading.notes, note),
    )
