import numpy as np
import pytest

import cuffware
from tests.synthetic import sweep


def test_a_recording_may_be_made_of_lists_with_gaps():
    clean = sweep()
    gappy_mmhg = np.where(np.arange(len(clean.time_s)) % 50, clean.cuff_mmhg, np.nan)
    reading = cuffware.analyze(cuffware.Recording(list(clean.time_s), list(gappy_mmhg)))
    assert reading.sbp == pytest.approx(cuffware.analyze(clean).sbp, abs=0.5)


@pytest.mark.parametrize(
    ("time_s", "cuff_mmhg", "words"),
    [
        ([0, 1], [5], "one length"),
        ([0], ["x"], "numbers"),
        ([1, 0], [5, 5], "rise"),
        ([0, 1e9], [5, 5], "hour"),
    ],
)
def test_a_malformed_recording_is_an_input_error(time_s, cuff_mmhg, words):
    with pytest.raises(cuffware.InputError, match=words):
        cuffware.analyze(cuffware.Recording(time_s, cuff_mmhg))
