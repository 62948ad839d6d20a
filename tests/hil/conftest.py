"""`make hil` runs these on the `cuff` fixture's rig: on CUFFWARE_PORT, or on simulated chips."""

import os
from pathlib import Path

import pytest

from cuffware.bench import report
from cuffware.bench.limits import CheckLimits
from cuffware.bench.suite import BenchRun
from cuffware.bench.traces import Tracer


@pytest.fixture(scope="module")
def bench(_cuff_client, tmp_path_factory):
    folder = os.environ.get("CUFFWARE_REPORTS") or tmp_path_factory.mktemp("bench")
    path = report.report_path(Path(folder))
    run = BenchRun(_cuff_client, Tracer(_cuff_client).take)
    yield run
    report.save(report.summary(run, CheckLimits()), path)
    assert any(outcome.verdict != "skip" for outcome in run.outcomes), "every check was skipped"
