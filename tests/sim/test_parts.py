"""A rig file means what it says, and the presets show what their recordings do."""

import math

import numpy as np
import pytest

import cuffware
from cuffware.cli import run
from cuffware.options import parse_rig
from sim.parts import RIGS, random_rig
from sim.pneumatics import Air
from tests.marks import long


def air_at(mmhg, parts):
    air = Air(parts.plumbing())
    air.cuff_ml_per_mmhg = 1.4
    sensed(air, 0.1, 0.0, dump_open=False)
    air.cuff_mmhg = air.line_mmhg = mmhg
    return air


def sensed(air, seconds, duty, *, dump_open):
    trace_mmhg = []
    for _ in range(round(seconds / 0.005)):
        air.step(0.005, duty, float(not dump_open), 0.0)
        trace_mmhg.append(air.sensor_mmhg)
    return np.array(trace_mmhg)


@pytest.mark.parametrize(
    ("name", "drop", "dump_s"),
    [("bleed-a", 0.24, 0.44), ("ramp-a", 0.18, 0.68), ("ramp-b", 0.17, 1.8), ("ecg-a", 0.3, 1.2)],
)
def test_a_preset_drops_dumps_and_rebounds_as_its_rig_did(name, drop, dump_s):
    air = air_at(150.0, RIGS[name])
    trace_mmhg = sensed(air, 0.06, 0.0, dump_open=True)
    assert 1 - air.sensor_mmhg / air.cuff_mmhg == pytest.approx(drop, abs=0.02)
    assert sensed(air, 0.1, 0.0, dump_open=False)[-1] > trace_mmhg[-1] + 10
    trace_mmhg = sensed(air_at(150.0, RIGS[name]), 5, 0.0, dump_open=True) / (1 - drop)
    assert np.argmax(trace_mmhg < 150 / math.e) * 0.005 == pytest.approx(dump_s, rel=0.15)


def test_the_bleed_and_the_pumps_offset_are_as_given():
    parts = RIGS["small-cuff"].model_copy(update={"pump_offset_mmhg": 8, "hose_drop": 0})
    bled_mmhg = sensed(air_at(100.0, parts), 0.2, 0.0, dump_open=False)
    assert (100 - bled_mmhg[-1]) / 0.2 == pytest.approx(parts.bleed_mmhg_per_s, rel=0.05)
    sensed(air := air_at(0.0, parts), 0.4, 1.0, dump_open=False)
    assert air.sensor_mmhg - air.cuff_mmhg == pytest.approx(8, abs=0.5)


def test_a_pump_that_has_stalled_needs_more_to_start_again():
    air = air_at(0.0, RIGS["stalling-pump"])
    tops_mmhg = [sensed(air, 0.5, duty, dump_open=False)[-1] for duty in (0.7, 0.8, 0.9)]
    assert [mmhg > 1 for mmhg in tops_mmhg] == [False, False, True]


def test_random_rigs_cover_the_range():
    rigs = [random_rig(seed) for seed in range(200)]
    cuffs = [rig.cuff_ml_per_mmhg for rig in rigs]
    assert 0.3 <= min(cuffs) < 0.35 < 4.5 < max(cuffs) <= 5
    assert 20 < sum(rig.pump_stall_duty == 0.75 for rig in rigs) < 60
    assert random_rig(7) == parse_rig("Random", 7) != random_rig(8)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 1\ncuff = 2", "cuff: unknown key"),
        ("format = 1\nhose_drop = 24", "hose_drop"),
        ("format = 1\ndump_s = nan", "dump_s"),
        ("format = 2", "format"),
        ("dump_s = 1,5", "not valid TOML"),
        (None, "one of: random, default, bleed-a"),
    ],
)
def test_a_bad_file_is_refused_with_its_key(text, words, tmp_path):
    if text:
        (tmp_path / "rig.toml").write_text(text)
    with pytest.raises(cuffware.InputError, match=words):
        cuffware.measure(rig=tmp_path / "rig.toml")


@pytest.mark.parametrize(
    ("board", "rig"),
    [long("sim", "ramp-b"), long("pi-mcp3008", "random"), ("sim", "stalling-pump")],
)
def test_doctor_recovers_a_rig_and_the_file_simulates_it(board, rig, tmp_path, capsys):
    true, path = parse_rig(rig, 3), tmp_path / "mine.toml"
    options = ["--board", board, "--simulate", "--rig", rig, "--seed", "3"]
    run(["doctor", *options, "--save-rig", str(path), "--pump-flow", str(true.pump_l_per_min)])
    fitted = parse_rig(path, 0)
    for key in ("cuff_ml_per_mmhg", "pump_shutoff_mmhg", "bleed_mmhg_per_s", "dump_s"):
        assert getattr(fitted, key) == pytest.approx(getattr(true, key), rel=0.2)
    assert fitted.pump_stall_duty == pytest.approx(true.pump_stall_duty, abs=0.06)
    assert ("min_pump_duty" in capsys.readouterr().out) == (rig == "stalling-pump")
    assert cuffware.measure(rig=path, seed=1).status == "ok"


def test_a_rig_that_faults_is_not_described(tmp_path, capsys):
    assert run(["doctor", "--fault", "cuff-off", "--save-rig", str(tmp_path / "x.toml")]) == 1
    assert "not written" in capsys.readouterr().err
    assert not (tmp_path / "x.toml").exists()
