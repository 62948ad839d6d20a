import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The workers have every core already.


@pytest.fixture(scope="session")
def recordings():
    """The folder of real recordings, which the project may not distribute."""
    folder = os.environ.get("CUFFWARE_RECORDINGS")
    if not folder:
        pytest.skip("needs real recordings: set CUFFWARE_RECORDINGS to a folder with manifest.csv")
    return Path(folder)


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    """Keep every test away from the user's own diary, calibration and state."""
    for kind in ("DATA", "CONFIG", "STATE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(tmp_path / f"xdg-{kind.lower()}"))
