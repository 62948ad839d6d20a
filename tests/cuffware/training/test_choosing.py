"""The options that choose an estimator, a model and a height."""

import json

import pytest

import cuffware
from cuffware.cli import run
from firmware.estimators.model import shipped_model
from firmware.estimators.registry import ESTIMATORS
from tests.firmware.estimators.measured import swept


def spoiled(*path, value):
    model = part = shipped_model().model_dump(mode="json")
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return json.dumps(model).encode()


BAD_MODELS = {
    "empty": b"",
    "not valid JSON": b"\x80\x04\x95pickle",
    "(not valid JSON)": b"[" * 100_000,
    "format": spoiled("format", value=3),
    "must be below 1": spoiled("inflation", "ratios", "systolic", value=1.5),
    "biases.0": spoiled("deflation", "network", "layers", 0, "biases", 0, value=float("nan")),
    "input_sds.0": spoiled("deflation", "network", "input_sds", 0, value=0),
    "do not fit": spoiled("deflation", "network", "layers", 0, "weights", 3, value=[1.0]),
    "number of inputs": spoiled(
        "inflation", "network", value=shipped_model().inflation.paper_network.model_dump()
    ),
    "unknown key": spoiled("\x1b[31m", value=1),
}


@pytest.mark.parametrize("cause", BAD_MODELS)
def test_a_bad_model_is_one_clear_line(cause, tmp_path, capsys):
    (tmp_path / "bad.json").write_bytes(BAD_MODELS[cause])
    assert run(["measure", "--model", str(tmp_path / "bad.json")]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line.split("bad.json")[1]
    assert "\x1b" not in line


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"estimator": "maa:a1"}, "systolic ratio and then its diastolic"),
        ({"estimator": "slope:a1"}, "Only maa and harmonic"),
        ({"estimator": "harmonic:a9"}, "Unknown harmonic variant"),
        ({"estimator": "harmonic:a1:a2"}, "only one of"),
        ({"height": 6}, "height in cm"),
        ({"height": float("nan")}, "height in cm"),
        ({"model": "nowhere.json"}, "no such file"),
    ],
)
def test_a_bad_choice_is_named(options, cause):
    with pytest.raises(cuffware.InputError, match=cause):
        cuffware.analyze(swept()[0], **options)


def test_a_harmonic_variant_is_chosen_by_name():
    usual, spelled_out, other = (
        cuffware.analyze(swept()[0], estimator=name)
        for name in ("harmonic", "harmonic:rescale:a0:per-pulse", "Harmonic:DC")
    )
    assert usual.sbp == spelled_out.sbp != other.sbp
    assert other.estimator == "harmonic:dc"


def test_a_height_may_be_in_metres_or_centimetres():
    shapes = {cuffware.analyze(swept()[0], estimator="all", height=h).shape for h in (1.8, 180)}
    assert [shape.stiffness_index_m_per_s > 0 for shape in shapes] == [True]


def test_one_command_shows_every_method_and_the_help_names_them(capsys):
    assert run(["measure", "--estimator", "all", "--height", "175", "--seed", "1"]) == 0
    shown = capsys.readouterr().out
    assert all(word in shown for word in (*ESTIMATORS, "m/s", "Compliance"))
    run(["analyze", "--help"])
    helped = "".join(capsys.readouterr().out.split())
    assert all(name in helped for name in ESTIMATORS)
