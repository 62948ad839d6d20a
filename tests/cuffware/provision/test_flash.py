"""What `make flash` has the Pi do, with a local shell for SSH and recorders for the Pi's tools."""

import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

from cuffware.errors import InputError
from cuffware.provision import zone
from cuffware.provision.flash import INSTALLER_NEEDS, flash
from hal.board import load_board

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")

LOCAL_SSH = ["sh", "-c", 'shift 2; exec sh -c "$1"', "ssh"]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    def run(command, *, run=subprocess.run, **options):
        if command[1:4] != ["-m", "pip", "wheel"]:
            return run(command, **options)
        Path(command[command.index("-w") + 1], "cuffware-1.whl").write_text("built")
        return subprocess.CompletedProcess(command, 0)

    tools = tmp_path / "cuffware/installer/bin"
    tools.mkdir(parents=True)
    scripts = {"python3": "", "pip": "", "sudo": '"$@"', "python": 'printf "%s\\n" "$@" >asked'}
    for name, script in scripts.items():
        (tools / name).write_text(f"#!/bin/sh\n{script}\n")
        (tools / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tools), prepend=":")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(subprocess, "run", run)
    return tmp_path / "cuffware"


def test_the_wheel_and_the_board_arrive_and_options_stay_as_typed(cache, monkeypatch):
    monkeypatch.setenv("TZ", ":Asia/Tokyo")
    flash("pi@cuff", "pi-mpr", ["--root", "a b; $(c)"], LOCAL_SSH, print)
    assert (cache / "flash/cuffware-1.whl").read_text() == "built"
    assert load_board(cache / "flash/board.toml") == load_board("pi-mpr")
    assert (cache / "asked").read_text().splitlines() == [
        *("-B", "-m", "cuffware"),
        *("provision", "--board", "flash/board.toml", "--wheel", "flash/cuffware-1.whl"),
        *("--zone", "Asia/Tokyo", "--root", "a b; $(c)"),
    ]


def test_the_zone_is_that_of_this_computer_or_is_asked_for(cache, monkeypatch, tmp_path):
    monkeypatch.setenv("TZ", "CET-1CEST")
    for name in ("_LOCALTIME", "_NAME_FILE"):
        monkeypatch.setattr(zone, name, tmp_path / name)
    said = []
    flash("pi@cuff", "pi-mpr", [], LOCAL_SSH, said.append)
    assert "--zone" in said[-2]
    assert "--zone" not in (cache / "asked").read_text()
    (tmp_path / "_LOCALTIME").symlink_to("/var/db/timezone/zoneinfo/America/Lima")
    assert zone.own_zone() == "America/Lima"


def test_provisioning_needs_no_more_than_the_installer_has(tmp_path):
    (tmp_path / "boot").mkdir()
    (tmp_path / "boot/config.txt").touch()
    required = {re.match(r"[\w-]+", line)[0] for line in metadata.requires("cuffware")}
    absent = sorted(required - {*INSTALLER_NEEDS, "cuffware"} | {"serial", "PIL"})
    script = f"import sys; sys.modules |= dict.fromkeys({absent}); import cuffware.__main__"
    options = ("--board", "pi-guarded", "--user", "pi", "--root", tmp_path)
    subprocess.run([sys.executable, "-c", script, "provision", *options], check=True)
    assert "scipy" in absent
    assert (tmp_path / "etc/cuffware/board.toml").exists()


@pytest.mark.parametrize(
    ("host", "ssh", "words"),
    [
        ("", LOCAL_SSH, "HOST=user@pi"),
        ("pi@cuff", ["false"], "Copying to 'pi@cuff' failed"),
        ("pi@cuff", ["no-such-ssh"], "Cannot run 'no-such-ssh'"),
    ],
)
def test_a_failure_is_one_line(cache, host, ssh, words):
    with pytest.raises(InputError, match=words):
        flash(host, "pi-mpr", [], ssh, print)


def test_with_no_board_it_suggests_the_one_with_a_guard():
    with pytest.raises(InputError, match="BOARD=pi-guarded"):
        flash("pi@cuff", "", [], ["ssh"], print)
