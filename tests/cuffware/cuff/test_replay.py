"""A recording as a patient."""

import json
import sys
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import cuffware
from benchmarks.replay import replayed
from cuffware.cli import run
from cuffware.cuff.client import Client
from cuffware.cuff.patients import find_patient
from cuffware.cuff.recorded_patient import patient_from
from cuffware.cuff.serial_exchange import Line
from firmware.link.messages import MAX_UPLOAD_LENGTH
from firmware.link.upload import name_of
from sim.pneumatics import compliance_ml_per_mmhg
from sim.replay import Pulse, RecordedPatient, ReplayedArm
from tests import synthetic
from tests.closed_loop import monitoring
from tests.firmware.link.test_session import Host
from tests.release.promises import RELEASES
from tests.release.test_protocol import OldDevice
from tests.served import served


@pytest.fixture(scope="module")
def arm(tmp_path_factory):
    """Its path is longer than any name that a request can carry."""
    path = tmp_path_factory.mktemp("replay") / f"{'long ' * 15}arm.csv"
    cuffware.write_recording(synthetic.sweep(), path)
    return path


def assert_reads_like(replay, path):
    original = cuffware.analyze(path)
    assert (replay.sbp, replay.dbp) == pytest.approx((original.sbp, original.dbp), abs=3)
    assert replay.heart_rate == pytest.approx(original.heart_rate, abs=1)


@pytest.mark.parametrize("board", ["sim", "pi-mcp3208"])
def test_a_replay_has_the_recordings_pulses_and_no_truth(arm, board):
    replay = cuffware.measure(patient=arm, mode="deflation", board=board, simulate=True, seed=1)
    assert_reads_like(replay, arm)
    heights = (each.oscillogram.envelope.height_mmhg for each in (replay, cuffware.analyze(arm)))
    assert next(heights) == pytest.approx(next(heights), rel=0.08)
    assert (replay.simulated, replay.truth.sbp, replay.truth.heart_rate) == (True, None, None)
    assert "Beyond that they fade" in replay.notes[0]


def beats_mmhg(patient, cuff_mmhg, seconds=8):
    arm = ReplayedArm(patient, Random(0))
    volume_ml = [arm.volume_ml(time_s, cuff_mmhg) for time_s in np.arange(0, seconds, 0.005)]
    return np.array(volume_ml) / compliance_ml_per_mmhg(patient.cuff_ml_per_mmhg, cuff_mmhg)


def two_pulses(intervals_s):
    shape = np.interp(np.arange(81), (0, 10, 80), (0, 1, 0))
    pulses = [Pulse(cuff_mmhg=at, shape_mmhg=tuple(h * shape)) for at, h in ((120, 2), (80, 4))]
    return RecordedPatient(pulses=pulses, intervals_s=intervals_s)


@pytest.mark.parametrize(
    ("cuff_mmhg", "height_mmhg"), [(80, 4), (110, 2.5), (155, 2 / np.e), (300, 0.012), (0, 0)]
)
def test_pulses_follow_the_pressure_and_fade_beyond_the_recording(cuff_mmhg, height_mmhg):
    assert beats_mmhg(two_pulses([0.8]), cuff_mmhg).max() == pytest.approx(height_mmhg, rel=0.03)


@pytest.mark.parametrize(("heart_rate", "stretch"), [(None, 1), (150, 0.5)])
def test_the_rhythm_is_kept_at_any_rate(heart_rate, stretch):
    mmhg = beats_mmhg(find_patient(two_pulses([0.5, 1.1]), heart_rate, seed=0), 80)
    intervals_s = 0.005 * np.diff(np.flatnonzero((mmhg[:-1] < 2) & (mmhg[1:] >= 2)))
    pairs_s = np.sort([intervals_s[:-1], intervals_s[1:]], axis=0).T
    assert np.abs(pairs_s - stretch * np.array([0.5, 1.1])).max() < 0.011


def test_an_ecg_keeps_its_distance_from_the_pulse():
    original = cuffware.measure(patient="transit-delay", mode="deflation", estimator="ptt", seed=1)
    patient = patient_from(original.recording)
    replay = cuffware.measure(patient=patient, mode="deflation", estimator="ptt", seed=1)
    assert (replay.sbp, replay.dbp) == pytest.approx((original.sbp, original.dbp), abs=8)


def test_the_truth_is_printed_and_drawn_whether_known_or_not(arm, tmp_path, capsys):
    known = tmp_path / "known"
    known.write_text(f"# reference: 124/81\n{arm.read_text()}")
    for path, truth in ((arm, "unknown."), (known, "124/81 mmHg.")):
        assert run(["measure", "--patient", str(path), "--plot", str(tmp_path / "a.svg")]) == 0
        assert f"The truth is {truth}" in capsys.readouterr().out


def test_a_file_that_cannot_be_a_patient_is_refused(tmp_path):
    cuffware.write_recording(synthetic.sweep(height_mmhg=0), tmp_path / "bottle.csv")
    misnamed = replace(synthetic.sweep(), metadata={"reference": "high"})
    cuffware.write_recording(misnamed, tmp_path / "high.csv")
    for name, cause in (("bottle", "no pulses"), ("high", "124/81"), ("absent", "no such file")):
        with pytest.raises(cuffware.InputError, match=f"{name}.csv.*{cause}"):
            cuffware.measure(patient=str(tmp_path / f"{name}.csv"))


def test_half_a_sweep_says_that_its_replay_may_be_a_guess():
    assert "no reading by itself" in patient_from(synthetic.sweep(from_mmhg=105)).notes[1]


def test_a_virtual_patient_on_this_computer(arm):
    replay = cuffware.measure(virtual_patient=str(arm), mode="deflation", seed=1)
    assert_reads_like(replay, arm)
    assert replay.truth.sbp is None
    assert "replayed" in replay.notes[0]


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
@pytest.mark.long
def test_a_served_patient_and_an_uploaded_one(arm, tmp_path):
    other = tmp_path / "other.csv"
    cuffware.write_recording(synthetic.sweep(bpm=90), other)
    with served("--patient", str(arm), speed=1000) as (port, _), cuffware.connect(port) as cuff:
        assert_reads_like(cuff.measure(mode="deflation"), arm)
        [uploaded] = cuff.series(1, mode="deflation", virtual_patient=other)
    assert_reads_like(uploaded, other)
    assert "replayed" in uploaded.notes[0]


def test_a_released_device_is_said_to_be_too_old(arm):
    class Released(OldDevice):
        def _reply(self, command):
            reason = f"type: Input tag {command['type']!r} found using 'type' does not match"
            return {"type": "refused", "reason": reason}

    with pytest.raises(cuffware.InputError, match="too old"):
        Client(Line(Released(RELEASES[0]), "old")).measure(virtual_patient=arm)


@pytest.fixture
def host():
    with monitoring() as (monitor, world):
        yield Host(monitor, world)


def test_a_device_opens_no_file_that_a_host_names(host, arm, monkeypatch):
    monkeypatch.chdir(arm.parent)
    (arm.parent / "a.csv").write_bytes(arm.read_bytes())
    assert "Unknown patient" in host.ask("start", virtual_patient="a.csv")["reason"]


def test_an_upload_is_whole_checked_and_bounded(host):
    text = two_pulses([0.8]).model_dump_json()
    assert host.ask("upload", text=text[:100])["length"] == 100
    assert "part is missing" in host.ask("start", virtual_patient=name_of(text))["reason"]
    assert "not a patient" in host.ask("start", virtual_patient=name_of(text[:100]))["reason"]
    assert "from offset 0" in host.ask("upload", offset=101, text="x")["reason"]
    for offset in range(0, MAX_UPLOAD_LENGTH + 1, 8000):
        reply = host.ask("upload", offset=offset, text="x" * 8000)
    assert "at most" in reply["reason"]

    host.ask("upload", text=text[:100])
    for _ in range(2):
        assert host.ask("upload", offset=100, text=text[100:])["length"] == len(text)
    assert host.ask("start", virtual_patient=name_of(text))["type"] == "accepted"
    assert "busy" in host.ask("upload", text="x")["reason"]


@pytest.fixture
def manifest(tmp_path):
    for name, sweep in (("down", synthetic.sweep()), ("up", synthetic.sweep(40, 180))):
        cuffware.write_recording(sweep, tmp_path / f"{name}.csv")
    (tmp_path / "set.csv").write_text("file,sbp,dbp\ndown.csv,125,80\nup.csv,,\ngone.csv,,\n")
    return tmp_path / "set.csv"


def test_a_trial_replays_each_recording_in_its_own_direction(manifest, capsys):
    assert run(["trial", "--manifest", str(manifest), "--jobs", "1", "--json"]) == 2
    study = json.loads(capsys.readouterr().out)
    [result] = study["results"]
    assert (study["patients"], study["mode"], result["simulated"]) == (2, None, True)
    assert [row["file"] for row in study["skipped"]] == ["gone.csv"]
    assert [score["read"] for score in result["by_phase"].values()] == [1, 1]
    assert result["by_phase"]["deflation"]["all_readings"]["sbp"]["reference_mean"] == 125


def test_a_trials_mode_and_count_hold_when_given(manifest, capsys):
    manifest.write_text("file\ndown.csv\nup.csv\n")
    study = cuffware.trial(1, manifest=manifest, mode="inflation", jobs=1)
    assert (study.patients, list(study.results[0].by_phase)) == (1, ["inflation"])
    assert study.median_peak_above_sbp_mmhg is None
    options = ["--mode", "inflation", "--patients", "1", "--plot", str(manifest.parent / "a.svg")]
    assert run(["trial", "--manifest", str(manifest), *options]) == 0
    assert "in inflation mode" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["bleed-a-01", "ramp-a-02", "ramp-b-17", "manual-a-03"])
def test_a_real_arm_reads_in_closed_loop_as_its_file_does(recordings, name):
    path = recordings / f"{name}.csv"
    original = cuffware.analyze(path)
    replay = replayed(original, seed=1)
    assert (replay.sbp, replay.dbp) == pytest.approx((original.sbp, original.dbp), abs=4)
