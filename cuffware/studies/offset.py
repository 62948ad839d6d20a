"""A rig's offset: the part of its error that everyone shares, as far as a few people can show it.

One person's readings err alike, so the evidence is counted in people and not in readings.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from cuffware.studies.pairs import Pair
from cuffware.studies.statistics import counted

# The SD of people's mean errors within one of the open rigs is 1 to 11 mmHg, and its median is 5.
_USUAL_SCATTER_MMHG = 5.0
_USUAL_COUNTS_AS = 4  # people. A guess: two who happen to agree must not pass for certainty
_BETWEEN_RIGS_MMHG = 6.0  # the open rigs' offsets have an RMS of 5 to 6
_CONFIDENCE = 0.95


@dataclass(frozen=True, slots=True)
class Offset:
    """The reading less the reference."""

    mean_mmhg: float
    standard_error_mmhg: float
    subjects: int

    @property
    def interval_mmhg(self) -> tuple[float, float]:
        """With 95% confidence."""
        freedom = _USUAL_COUNTS_AS + self.subjects - 1
        margin_mmhg = float(stats.t.ppf((1 + _CONFIDENCE) / 2, freedom)) * self.standard_error_mmhg
        return self.mean_mmhg - margin_mmhg, self.mean_mmhg + margin_mmhg

    @property
    def beyond_chance(self) -> bool:
        low_mmhg, high_mmhg = self.interval_mmhg
        return not low_mmhg <= 0 <= high_mmhg

    @property
    def shrunk_mmhg(self) -> float:
        """The likeliest true offset: the less sure the mean is, the nearer this lies to zero."""
        return self.mean_mmhg / (1 + (self.standard_error_mmhg / _BETWEEN_RIGS_MMHG) ** 2)


def offsets(pairs: Sequence[Pair]) -> tuple[Offset, Offset] | None:
    """Of SBP and DBP, if any pair was read. Pairs without a subject count as one person's."""
    errors_mmhg = defaultdict(list)
    for pair in counted(pairs, "sbp"):
        errors_mmhg[pair.subject].append((pair.error("sbp"), pair.error("dbp")))
    if not (subjects := len(errors_mmhg)):
        return None
    means_mmhg = np.array([np.array(own).mean(axis=0) for own in errors_mmhg.values()])
    squares = _USUAL_COUNTS_AS * _USUAL_SCATTER_MMHG**2 + subjects * means_mmhg.var(axis=0)
    standard_errors_mmhg = np.sqrt(squares / (_USUAL_COUNTS_AS + subjects - 1) / subjects)
    sbp, dbp = zip(means_mmhg.mean(axis=0).tolist(), standard_errors_mmhg.tolist(), strict=True)
    return Offset(*sbp, subjects), Offset(*dbp, subjects)
