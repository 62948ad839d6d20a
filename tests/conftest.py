import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The workers have every core already.
# A shell starts a background job with Ctrl-C ignored, and many tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, since tests of a browser or a port spend much time waiting."""
    return (yield) + 1


def _outside_data(variable, contents):
    """Other people's data, which the project may not distribute."""
    if not (folder := os.environ.get(variable)):
        pytest.skip(f"set {variable} to a folder of {contents}")
    return Path(folder)


@pytest.fixture(scope="session")
def recordings():
    return _outside_data("CUFFWARE_RECORDINGS", "real recordings, with manifest.csv")


@pytest.fixture(scope="session")
def people():
    return _outside_data("CUFFWARE_PEOPLE", "real people's pressures, with survey.csv")


@pytest.fixture(scope="session")
def cases():
    return _outside_data("CUFFWARE_CASES", "files as other programs write them")


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    """Keep every test away from the user's own diary, calibration and state."""
    for kind in ("DATA", "CONFIG", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(tmp_path / f"xdg-{kind.lower()}"))
