import pytest

from cuffware.bench.checks import BENCH, bench_for
from tests.marks import long_except

# `make hil` runs them all. `make test` runs one stop, and has the readings in test_bench.py.
SLOW = ("accuracy", "repeatability", "stop in")
QUICK = ["stop in inflate", *(name for name in BENCH if not name.startswith(SLOW))]


@pytest.mark.parametrize("name", long_except(QUICK, BENCH))
def test_rig(cuff, bench, name):
    outcome = bench.check(name, bench_for(cuff.identity())[name])
    if bench.stopped:
        pytest.exit(bench.stopped, 2)
    if outcome.verdict == "skip":
        pytest.skip(outcome.reason)
    assert outcome.verdict == "pass", str(outcome)
