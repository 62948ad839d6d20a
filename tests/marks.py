"""Leaves some cases of a test to `make test-long`."""

import pytest


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def long_except(quick, cases):
    """Each of `cases` is a single value."""
    assert set(quick) <= set(cases)
    return [case if case in quick else long(case) for case in cases]
