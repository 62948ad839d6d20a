import re
import sys
from pathlib import Path

import pytest

from tests.release import surface
from tests.release.promises import RELEASES, present_surface

# The arguments of the methods that pydantic lends to a class vary with its version.
PYDANTICS = re.compile(r"cuffware\.RigParts\.model_\w+[( ]")


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
def test_every_promise_of_every_release_is_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kept = present_surface(Path(__file__).parents[2])
    assert RELEASES
    for release in RELEASES:
        promised = (release / "surface.txt").read_text(encoding="utf-8").splitlines()
        assert [line for line in promised if line not in kept and not PYDANTICS.match(line)] == []


@pytest.mark.parametrize(
    ("later", "keeps"),
    [
        (lambda path, rate=1, *, zero=None, more=None: None, True),
        (lambda path, rate=1, more=None, *, zero=None: None, True),
        (lambda path=None, rate=1, *, zero=None: None, True),
        (lambda path, rate, *, zero=None: None, False),
        (lambda path, rate=1: None, False),
        (lambda path, rate_hz=1, *, zero=None: None, False),
        (lambda path, more=None, rate=1, *, zero=None: None, False),
        (lambda path, rate=2, *, zero=None: None, False),
        (lambda path, rate=1, *, more, zero=None: None, False),
    ],
)
def test_adding_passes_and_any_other_change_fails(later, keeps):
    promised = set(surface.described("f", lambda path, rate=1, *, zero=None: None))
    assert (promised <= set(surface.described("f", later))) == keeps
