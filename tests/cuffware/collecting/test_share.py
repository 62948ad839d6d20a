import getpass
import platform
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import cuffware
from cuffware.bench.doctors_report import keep_report
from cuffware.bench.outcome import Outcome, Verdict
from cuffware.cli import run
from cuffware.collecting.sharing import board_members
from cuffware.files.model_file import write_model
from firmware.estimators.model import shipped_model
from hal.board import board_names, board_path, load_board

PRIVATE = ("lovelace", "2031", "1924992000", "s3cret")


@pytest.fixture
def shared(tmp_path, monkeypatch, taken, capsys):
    """A study of a real rig, with something private wherever it could hide."""
    monkeypatch.chdir(tmp_path)
    write_model(shipped_model().model_copy(update={"origin": "lovelace"}), "lovelace.json")
    text = board_path("pi-guarded").read_text().replace('"pi-guarded"', '"lovelace rig"')
    own = '# s3cret\nmodel = "lovelace.json"\nbluetooth = "tcp-client:lovelace:1"\n'
    Path("mine.toml").write_text(own + text.replace("/dev/serial0", "/dev/lovelace"))
    seen = f"lovelace rig, {getpass.getuser()}@{platform.node()}: '/home/lovelace/a' /dev/spidev0.0"
    keep_report(load_board("mine.toml"), [Outcome("SPI", Verdict.FAIL, reason=seen)])
    marks = {"board": "lovelace rig", "taken_at": "2031-01-01", "key": "s3cret", "trip": "s3cret"}
    recording = replace(taken.recording, metadata=marks)
    cuffware.write_recording(recording, "lovelace 2031.csv")
    cuffware.write_recording(replace(recording, time_s=recording.time_s + 1924992000), "b.csv")
    Path("manifest.csv").write_text(
        "file,subject,group,phase,sbp,dbp,age,sex,arm_cm,note,before\n"
        "lovelace 2031.csv,Lovelace,lovelace,lovelace,150,95,97,Female,30,s3cret,s3cret\n"
        "b.csv,Lovelace,,,151,96,born 2031,s3cret,30,,\n"
        "gone.csv,x,,,120,80,,,,,\n"
    )
    assert run(["share", ".", "--board", "mine.toml", "-o", "study.zip"]) == 0
    return "".join(capsys.readouterr())


def contents(path):
    with zipfile.ZipFile(path) as archive:
        assert {each.date_time[0] for each in archive.infolist()} == {1980}
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_it_lists_what_it_holds_and_holds_nothing_private(shared):
    held = contents("study.zip")
    assert {"board.toml", "model.json", "doctor.txt", "s01-2.csv"} < held.keys()
    assert [name for name in [*held, "gone.csv"] if name not in shared] == []
    texts = [text.lower() for name, text in held.items() if name[0] != "s" and name != "model.json"]
    texts += [held["s01-1.csv"][:150], held["s01-2.csv"][:150], held["model.json"][:50], *held]
    assert [word for word in PRIVATE if any(word in text for text in texts)] == []
    assert held["doctor.txt"].startswith("FAIL  SPI. unnamed, USER@HOST: 'PATH' /dev/spidev0.0")
    assert "s01-1.csv,s01,rig01,150,95,90,30,f" in held["manifest.csv"]
    assert cuffware.__version__ in held["cuffware.json"]


def test_the_product_reads_it_as_it_read_the_study(shared, capsys):
    shutil.unpack_archive("study.zip", "opened/study")
    shutil.make_archive("repacked", "zip", "opened")
    before, *after = (
        cuffware.validate(each, estimator="combined").results[0].overall
        for each in ("manifest.csv", "study.zip", "repacked.zip")
    )
    assert after == [before] * 2
    assert run(["analyze", "study.zip"]) == 0
    assert capsys.readouterr().out.count("study.zip/s01-") == 2
    with pytest.raises(cuffware.InputError, match="holds 2 recordings"):
        cuffware.analyze("study.zip")


def test_a_damaged_or_later_zip_is_refused_with_its_cause(shared):
    raw = bytearray(Path("study.zip").read_bytes())
    raw[raw.index(b"s01-1.csv") + 500] ^= 0xFF
    Path("damaged.zip").write_bytes(raw)
    with zipfile.ZipFile("later.zip", "w") as later:
        later.writestr("cuffware.json", '{"format": 2}')
    for name, cause in (
        ("damaged.zip/s01-1.csv", "damaged"),
        ("later.zip", "Upgrade"),
        ("study.zip/none.csv", "holds no none.csv"),
    ):
        with pytest.raises(cuffware.InputError, match=cause):
            cuffware.analyze(name)


def test_an_entry_of_the_diary_is_shared_and_replayed(taken, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with cuffware.Diary() as diary:
        diary.add(taken, "Lovelace")
    assert run(["share", "1", "--reference", "148/96"]) == 0
    held = contents("cuffware-share.zip")
    assert "PASS  valve" in held["doctor.txt"]
    assert "taken_at" not in held["reading.csv"]
    assert cuffware.analyze("cuffware-share.zip").sbp == pytest.approx(taken.sbp, abs=1.5)
    again = cuffware.measure(patient="cuffware-share.zip", seed=1)
    assert (again.sbp, again.truth.sbp) == (pytest.approx(taken.sbp, abs=6), 148)


@pytest.mark.parametrize("name", board_names())
def test_a_shared_board_is_the_same_rig(name, tmp_path):
    [member] = board_members(board := load_board(name))
    (path := tmp_path / member.name).write_bytes(member.content)
    assert load_board(path) == board.model_copy(update={"serial": None, "web": None})
