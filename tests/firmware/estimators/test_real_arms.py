import numpy as np
import pytest

from cuffware.studies.tables import read_manifest
from firmware.analysis import Method, analyze


@pytest.fixture(scope="module")
def read(recordings):
    entries, _ = read_manifest(recordings / "manifest.csv")
    return [(entry, analyze(entry.load(), Method())) for entry in entries]


def errors_mmhg(read, name="combined"):
    return np.abs(
        [
            (found.sbp - reference.sbp, found.dbp - reference.dbp)
            for entry, reading in read
            if (found := reading.estimates.get(name)) and (reference := entry.pair.reference).sbp
        ]
    )


@pytest.mark.parametrize(
    ("phase", "most_mmhg"), [("deflation", (3.2, 4.5)), ("inflation", (8.7, 6.7))]
)
def test_the_default_agrees_with_the_references_and_the_network_keeps_up(read, phase, most_mmhg):
    own = [(entry, reading) for entry, reading in read if entry.pair.phase == phase]
    assert (errors_mmhg(own).mean(axis=0) < most_mmhg).all()
    assert errors_mmhg(own, "neural").mean() <= errors_mmhg(own, "maa").mean()


def test_most_are_read_most_of_those_trusted_and_few_of_those_far_off(read):
    references = sum(entry.pair.reference.sbp is not None for entry, _ in read)
    trusted_mmhg = errors_mmhg([(entry, reading) for entry, reading in read if reading.trusted])
    assert len(errors_mmhg(read)) >= 0.95 * references
    assert len(trusted_mmhg) >= 0.85 * len(errors_mmhg(read))
    assert (trusted_mmhg.max(axis=1) > 15).mean() <= 0.04


def test_moving_arms_are_not_trusted(read):
    [moving] = [reading for entry, reading in read if "moving both arms" in entry.row.text("note")]
    assert not moving.trusted
