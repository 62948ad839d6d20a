"""Corrects a rig from too few people for a full fit: one number for SBP, and one for DBP."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cuffware.studies.offset import offsets
from cuffware.studies.pairs import Pair
from cuffware.studies.statistics import counted
from firmware.estimators.model import MOST_CORRECTION_MMHG, Correction

FEWEST_PAIRS = 3  # one person's sitting


def correction_for(pairs: Sequence[Pair]) -> Correction:
    shrunk_mmhg = [each.shrunk_mmhg for each in offsets(pairs) or ()] or [0.0, 0.0]
    sbp, dbp = np.clip(shrunk_mmhg, -MOST_CORRECTION_MMHG, MOST_CORRECTION_MMHG).round(1).tolist()
    return Correction(sbp=0 - sbp, dbp=0 - dbp)  # and never -0.0


def with_correction(pair: Pair, correction: Correction) -> Pair:
    sbp, dbp = pair.measured.sbp, pair.measured.dbp
    if sbp is None or dbp is None:
        return pair
    measured = replace(pair.measured, sbp=sbp + correction.sbp, dbp=dbp + correction.dbp)
    return replace(pair, measured=measured)


def corrected_by_the_others(pairs: Sequence[Pair]) -> list[Pair]:
    """Each subject's pairs, by a correction that never saw them. None if there is only one."""
    if len({each.subject for each in counted(pairs, "sbp")}) < 2:
        return []
    unseen_by = {
        subject: correction_for([each for each in pairs if each.subject != subject])
        for subject in {each.subject for each in pairs}
    }
    return [with_correction(each, unseen_by[each.subject]) for each in pairs]
