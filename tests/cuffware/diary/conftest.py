import time

import pytest


@pytest.fixture
def in_berlin(tmp_path, monkeypatch):
    """In an empty folder, on a machine with that zone."""
    if not hasattr(time, "tzset"):
        pytest.skip("sets the machine's zone")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TZ", "Europe/Berlin")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()
