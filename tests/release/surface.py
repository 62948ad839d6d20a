"""The public surface that docs/usage.md defines, as one line for each promise.

A later version keeps a release's promises if its own lines include all of the release's.
"""

import ast
import csv
import inspect
import json
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import typer

import cuffware
from cuffware.bench import pytest_plugin
from cuffware.bench.checks import BENCH
from cuffware.bench.typed import vocabulary
from cuffware.cli import app, choices
from firmware.safety.trip import Trip
from firmware.service import Service
from firmware.signal.quality import Flag
from hal.board import Board, board_names
from hal.pi.links import I2cLink, SpiLink
from hal.sensor import sensor_kinds
from tests.release.using import run_line

_KEPT_MODULES = ("cuffware.bluetooth", "cuffware.diary", "cuffware.files", "hal.interfaces")
_KEPT_NAMES = {
    "cuffware.cli": ["main"],
    "cuffware.errors": ["InputError", "LinkError"],
    "cuffware.results": ["Measurement", "as_json", "from_json"],
}
_SERIAL_METHODS = (
    *("identity", "status", "measure", "series", "service"),
    *("result", "recording", "stop", "clear"),
)
_MANIFEST = "file,subject,group,sbp,dbp,map,hr\n" + "".join(
    f"arm-{number}.csv,p{number},rig,{118 + number},{76 + number},93,72\n" for number in range(10)
)
# In order, for the later ones read what the earlier ones write.
_COMMAND_LINES = """
    measure --seed 1 --mode deflation --estimator all --height 175 --store --save arm.csv --json
    measure --seed 1 --repeat 2 --json
    measure --seed 1 --fault cuff-off@4 --json
    measure --seed 1 --virtual-patient 120/80 --json
    measure --mode sideways
    measure --board missing.toml
    analyze arm.csv --estimator all --json
    analyze arm.csv --estimator all --all-sweeps --csv analyzed.csv --json
    analyze flat.csv --json
    analyze missing.csv --json
    history --json
    history --averages --json
    history --export diary.json
    history --export diary.csv
    history --export diary.fhir.json
    history add 128/82 --pulse 66 --user Ann
    history add 82/128
    history import diary.csv
    history import missing.csv
    history assign 1 Ann
    history analyze 1 --json
    history annotate 1 note
    history save 1 again.edf
    history delete 99
    validate manifest.csv --estimator maa
    validate gappy.csv --estimator maa --json
    validate gappy.csv --estimator maa --csv validated.csv
    trial --patients 3 --jobs 1 --json
    trial --patients 1 --jobs 1 --csv tried.csv
    train manifest.csv
    service manometer --seconds 0.5 --json
    service hold --seconds 1 --json
    service leak --seconds 1 --json
    service exhaust --json
    service over-pressure --json
    service pump-rate --json
    service jitter --seconds 0.5 --json
    service hold --fault pump-dead --json
    doctor --seed 1
    doctor --seed 1 --fault pump-dead
    calibrate --seconds 1 --reference 202
    clear
    pair
    pair --list
    pair --revoke 99
    --version
"""
_SERIAL_COMMAND_LINES = """
    bench --port {port} --limits limits.toml --serial-number 42 --operator Ann --json
    bench --port {port} --limits missing.toml
    clear --port {port}
"""
_LIMITS = 'format = 1\nonly = ["sensor *", "valve"]\n[limits]\nvalve = { high = 0.01 }\n'


def names(pages):
    """Each public name, with its arguments and attributes."""
    homes = {"cuffware": cuffware.__all__, **_KEPT_NAMES}
    homes |= {module: import_module(module).__all__ for module in _KEPT_MODULES}
    public = {(module, name) for module, own in homes.items() for name in own}
    for module, name in public | set(_imported_by_examples(pages)):
        imported = __import__(module, fromlist=[name])
        yield from described(f"{module}.{name}", getattr(imported, name))
    yield from described(
        "harmonic.parameters", import_module("firmware.estimators.harmonic").parameters
    )


def choices_and_keys():
    """The names that a user passes or gets, and the keys of the files that a user writes."""
    kinds = {
        "board": board_names(),
        "check": BENCH,
        "console word": vocabulary(),
        "estimator": choices.estimators(),
        "fault": choices.faults(),
        "flag": Flag,
        "mode": choices.modes(),
        "patient": choices.patients(),
        "rig": choices.rigs(),
        "rig key": cuffware.RigParts.model_fields,
        "service": Service,
        "trip": Trip,
        "board key": _schema_keys(Board),
    }
    for chip, kind in sensor_kinds().items():
        kinds[f"key of sensor {chip}"] = _schema_keys(kind)
    for kind, each in kinds.items():
        yield from (f"{kind}: {name}" for name in each)


def _schema_keys(section):
    schema = section.model_json_schema()

    def below(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for alternative in (*node.get("anyOf", ()), *node.get("allOf", ())):
            yield from below(alternative, path)
        for key, inner in node.get("properties", {}).items():
            yield f"{path}{key}"
            yield from below(inner, f"{path}{key}.")

    return below(schema, "")


def given_to_own_code():
    """A driver's link, and the options of the `cuff` fixture."""
    yield from _members("spi link", SpiLink)
    yield from _members("i2c link", I2cLink)
    options = []
    group = SimpleNamespace(addoption=lambda name, **keys: options.append((name, keys)))
    pytest_plugin.pytest_addoption(SimpleNamespace(getgroup=lambda *_: group))
    yield from (f"pytest {name}: default {keys.get('default')}" for name, keys in options)
    variables = re.findall(r'environ.get\("(\w+)"', inspect.getsource(pytest_plugin))
    yield from (f"pytest reads {name}" for name in variables)


def over_a_serial_line(port):
    with cuffware.connect(port) as cuff:
        for name in _SERIAL_METHODS:
            yield from described(f"connect().{name}", getattr(cuff, name))
        for name in ("identity", "status"):
            yield from (f"connect().{name}().{key}" for key, _ in getattr(cuff, name)())
        yield from _attributes("connect().service()", cuff.service("jitter", seconds=0.5))
    Path("limits.toml").write_text(_LIMITS)
    yield from _run(_SERIAL_COMMAND_LINES, port=port)
    yield from (f"bench saves {path.suffix}" for path in Path("bench-reports").iterdir())


def results():
    """The attributes of what the functions give back. Run `outputs` first, in the same folder."""
    frames = []
    measurement = cuffware.measure(seed=1, estimator="all", height=175, watch=frames.append)
    oscillogram = measurement.oscillogram
    given = {
        "measure()": measurement,
        "watch": next(frame for frame in frames if frame.provisional),
        "validate()": cuffware.validate("gappy.csv", estimator="maa"),
        "trial()": cuffware.trial(3, jobs=1),
        "train()": cuffware.train("manifest.csv", "trained.json"),
    }
    for label, value in given.items():
        yield from _attributes(label, value)
    study = cuffware.trial([cuffware.Patient()], estimator="maa", jobs=1)
    tables = {
        "recording.table()": measurement.recording.table(),
        "beat_table()": measurement.beat_table(),
        "validate().table()": given["validate()"].table(),
        "trial().table()": study.table(),
        "trial().summary()": study.summary(),
    }
    for label, table in tables.items():
        yield from (f"{label} has {column}" for column in table)
    [result] = study.results
    yield from described("trial().results[].worst", result.worst)
    yield from described("trial().results[].pairs[].error", result.pairs[0].error)
    yield from _attributes("trial().results[].pairs", tuple(result.pairs))
    demand = measurement.outputs[0][1]
    yield from (f"demand.{key}" for key in ("pump_duty", "valve_duty") if hasattr(demand, key))
    for part in ("beats", "envelope", "sweep"):
        yield from _members(f"oscillogram.{part}", type(getattr(oscillogram, part)))


def commands(command=None, label="cuffware"):
    command = command or typer.main.get_command(app)
    yield f"command {label}"
    needed = [each.name for each in command.params if each.required]
    yield f"command {label} needs {len(needed)}"
    for each in command.params:
        kind = "flag" if getattr(each, "is_flag", False) else f"default {each.default}"
        for spelling in each.opts if each.param_type_name == "option" else ():
            yield f"command {label} {spelling}: {kind}"
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{label} {name}")


def outputs():
    """Exit codes and JSON keys. It writes in the current folder, and in the diary."""
    Path("manifest.csv").write_text(_MANIFEST)
    Path("gappy.csv").write_text(f"{_MANIFEST}missing.csv,p0,rig,120,80,,\n")
    Path("flat.csv").write_text("time_s,cuff_mmhg\n" + "".join(f"{n / 50},0\n" for n in range(99)))
    recording = cuffware.measure(mode="deflation", seed=1).recording
    for number in range(10):
        cuffware.write_recording(recording, f"arm-{number}.csv")

    yield from _run(_COMMAND_LINES)
    for label, name in (("export", "diary.json"), ("FHIR export", "diary.fhir.json")):
        yield from (f"{label}: {key}" for key in keys(json.loads(Path(name).read_text())))
    for name in ("analyzed.csv", "validated.csv", "tried.csv", "diary.csv"):
        with Path(name).open(encoding="utf-8-sig") as file:
            yield from (f"{name} has {column}" for column in next(csv.reader(file)))


def _run(lines, **blanks):
    for line in map(str.strip, lines.strip().splitlines()):
        status, output = run_line(line.format(**blanks))
        yield f"cuffware {line}: exits {status}"
        for printed in output.splitlines() if "--json" in line else ():
            yield from (f"cuffware {line}: {key}" for key in keys(json.loads(printed)))


def keys(value, path=""):
    """The path of every key in some JSON. Which estimators refuse is no promise."""
    if isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(".refusals"):
        for key, item in value.items():
            inner = f"{path}.{'*' if path.endswith('.estimates') else key}"
            yield inner
            yield from keys(item, inner)


def _imported_by_examples(pages):
    for page in pages:
        for block in re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text(encoding="utf-8")):
            for node in ast.walk(ast.parse(block)):
                if isinstance(node, ast.ImportFrom):
                    yield from ((node.module, alias.name) for alias in node.names)


def described(label, value):
    yield label
    if inspect.isclass(value) and issubclass(value, Exception):
        yield from (f"{label} is a {base.__name__}" for base in value.__mro__[1:-2])
    elif getattr(value, "_is_protocol", False):
        # Users implement these, so one more method would be one more thing required of them.
        yield f"{label} needs {sorted(name for name in vars(value) if name[0] != '_')}"
        yield from _members(label, value)
    elif callable(value):
        yield from _arguments(label, value)
        yield from _members(label, value) if inspect.isclass(value) else ()


def _members(label, kind):
    for name in {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}:
        if not name.startswith("_") or name in ("__enter__", "__len__"):
            member = inspect.getattr_static(kind, name, None)
            yield from described(f"{label}.{name}", member if inspect.isfunction(member) else None)


def _arguments(label, function):
    parameters = inspect.signature(function).parameters.values()
    needed = [
        each.name
        for each in parameters
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    # A call that gives an argument goes on working if that argument becomes optional.
    optional = [
        each.name
        for each in parameters
        if each.default is not each.empty and each.kind is each.POSITIONAL_OR_KEYWORD
    ]
    yield from (f"{label} needs {needed + optional[:count]}" for count in range(len(optional) + 1))
    for position, each in enumerate(parameters):
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{label}({each.name}) comes at {position}"
        yield f"{label}({each.name})"
        if isinstance(each.default, str | float | int | tuple | None):
            yield f"{label}({each.name}={each.default!r})"


def _attributes(path, value):
    if isinstance(value, tuple):
        for item in value:
            yield from _attributes(f"{path}[]", item)
    elif is_dataclass(value):
        for field in fields(value):
            yield f"{path}.{field.name}"
            if field.repr:  # the others are not in the JSON
                yield from _attributes(f"{path}.{field.name}", getattr(value, field.name))
