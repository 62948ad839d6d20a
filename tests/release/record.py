"""Keeps what a release promises: run `python -m tests.release.record FOLDER` in its checkout."""

import asyncio
import json
import os
import shutil
import sys
import tempfile
from contextlib import chdir, suppress
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from pathlib import Path
from unittest.mock import patch

import serial
from bumble.link import LocalLink

import cuffware
from cuffware.appliance import pairings
from cuffware.bluetooth.outbox import Outbox
from cuffware.bluetooth.payloads import blood_pressure, cuff_pressure
from cuffware.bluetooth.peripheral import Peripheral
from cuffware.diary.folder import data_folder
from cuffware.options import parse_rig
from cuffware.results import as_json
from firmware.control.states import State
from firmware.link import messages
from firmware.link.framing import Deframer
from firmware.mode import Mode
from firmware.reading import Status
from firmware.safety.trip import Trip
from firmware.service import Service
from firmware.signal.quality import Flag
from hal.board import board_names, board_path, load_board
from hal.calibration import save_span, span_path
from tests.cuffware.bluetooth.phone import Phone, host_on
from tests.release.conversation import converse
from tests.release.promises import present_surface
from tests.release.using import interlock_on_disk, plain, run_line
from tests.served import served

_CHECKOUT = Path(cuffware.__file__).parents[1]
_THINNING = 5  # keeps the recordings small
_LIVE_THINNING = 40
_MORNING = datetime.fromisoformat("2025-03-01T07:30+01:00")
_DOUBTFUL_SCENES = (
    {"patient": "atrial-fibrillation"},  # its only doubt is the rhythm
    {"fault": "cuff-off@4"},
    {"patient": "weak-pulse"},
    {"patient": cuffware.Patient.named("weak-pulse", rhythm="fibrillation")},
)
_LATCHING_FAULTS = {
    "valve-stuck-closed": "valve-stuck-closed",  # traps air, and its trip always latches
    "hose-kinked": "hose-kinked@10",  # traps air
    "pump-stuck-on": "pump-stuck-on@4",  # traps none
}
_LIMITS = """format = 1
only = ["sensor *", "valve", "pump-rate", "bleed_rate", "Exhaust time"]
skip = ["sensor noise"]

[limits]
pump-rate = { low = 15 }
bleed-rate = { low = 3, high = 6 }
exhaust-time = { high = 6 }
"""


def stored_files(folder):
    """Gives what the release itself reads from each."""
    held = {"recordings": {}, "answers": {}}
    run_line(f"train --simulated 400 --output '{folder}/model.json'")
    (data_folder() / "diary.sqlite").unlink()
    with cuffware.Diary() as diary:
        for mode, suffix in (("inflation", ".csv"), ("deflation", ".edf")):
            taken = cuffware.measure(mode=mode, patient="135/85", seed=1)
            whole, path = taken.recording, folder / f"{mode}{suffix}"
            columns = [each[::_THINNING] for each in (whole.time_s, whole.cuff_mmhg, whole.ecg)]
            thinned = cuffware.Recording(*columns, {**whole.metadata, "note": '=Zoë, "50%"'})
            cuffware.write_recording(thinned, path)
            sums = [float(column.sum()) for column in columns]
            held["recordings"][path.name] = {
                "samples": len(thinned.time_s),
                "sums": sums,
                "metadata": thinned.metadata,
            }
            held["answers"][path.name] = {
                name: as_json(
                    cuffware.analyze(path, estimator=name, model=folder / "model.json").estimates
                )[name]
                for name in ("maa", "neural", "neural-paper")
            }
        diary.annotate(diary.add(replace(taken, recording=thinned), "Zoë", _MORNING), "=tea; 茶")
        for scene in _DOUBTFUL_SCENES:
            diary.add(replace(cuffware.measure(seed=1, **scene), recording=None), "Zoë", _MORNING)
    held |= _diary_and_exports(folder)

    (folder / "boards").mkdir()
    held["boards"] = {name: load_board(name).model_dump(mode="json") for name in board_names()}
    for name in board_names():
        shutil.copy(board_path(name), folder / "boards")
    save_span(board := load_board("pi-mcp3208"), 1.0234)
    shutil.copy(span_path(board), folder / "calibration.json")
    asyncio.run(_pair_a_phone())
    shutil.copy(data_folder() / "bluetooth.json", folder)
    held["pairings"] = _pair_browsers(folder)
    held["interlocks"] = _latch_trips(folder)
    held["payloads"] = _leave_a_reading_unsent(folder, taken)
    return held | _rig_limits_and_reports(folder)


def _diary_and_exports(folder):
    Path("monitor.csv").write_text("date,time,systolic,diastolic\n2025-03-02,08:00,141,88\n")
    run_line("history add 128/82 --pulse 66 --irregular --user Zoë --at '2025-03-01 19:05'")
    run_line("history import monitor.csv --user Zoë")
    run_line(f"analyze '{folder}/inflation.csv' --store --user Zoë")
    for suffix in (".csv", ".json", ".fhir.json"):
        run_line(f"history --export '{folder}/export{suffix}'")
    averages = list(map(json.loads, run_line("history --averages --json")[1].splitlines()))
    with cuffware.Diary() as diary:
        entries = plain(diary.entries())
    shutil.copy(data_folder() / "diary.sqlite", folder)
    return {"entries": entries, "averages": averages}


def _pair_browsers(folder):
    """The second of the three is then shut out."""
    names = ("Zoë's phone", "A lost phone", "A tablet")
    tokens = [pairings.pair(pairings.offer_code(in_person=True), name) for name in names]
    pairings.revoke(2)
    shutil.copy(data_folder() / "pairings.sqlite", folder)
    return {"browsers": pairings.browsers(), "tokens": tokens}


def _latch_trips(folder):
    (folder / "interlock").mkdir()
    kept, held = Path(os.environ["XDG_STATE_HOME"], "cuffware/interlock.json"), {}
    for name, fault in (_LATCHING_FAULTS | {"clear": ()}).items():
        with interlock_on_disk():
            taken = cuffware.measure(board="pi-guarded", simulate=True, seed=1, fault=fault)
        shutil.move(kept, folder / f"interlock/{name}.json")
        held[name] = {"trip": taken.trip, "reason": taken.reason}
    return held


def _leave_a_reading_unsent(folder, taken):
    outbox = Outbox(simulated=False, tell=print)
    outbox.load()
    outbox.add(payload := blood_pressure(taken, _MORNING))
    shutil.copy(data_folder() / "bluetooth-unsent.json", folder)
    return {
        "measurement": as_json(taken),
        "taken_at": _MORNING.isoformat(),
        "blood_pressure": payload.hex(),
        "cuff_pressure_at_120": cuff_pressure(120).hex(),
    }


def _rig_limits_and_reports(folder):
    """A person writes a limits file, so this one has every key that the manual gives."""
    run_line("doctor --board pi-guarded --simulate --seed 1 --rig ramp-b --save-rig rig.toml")
    Path("limits.toml").write_text(_LIMITS)
    with served("--board", "pi-guarded", speed=40) as (port, _):
        run_line(f"bench --port {port} --limits limits.toml --reports saved")
    [report] = Path("saved").glob("*.json")
    shutil.copy(report, folder / "bench-report.json")
    for name in ("rig.toml", "limits.toml", "validated.csv"):
        shutil.copy(name, folder)
    [result] = cuffware.validate("validated.csv").results
    return {
        "rig": dict(parse_rig("rig.toml", 0)),
        "pairs": [[pair.reference.sbp, pair.measured.sbp] for pair in result.pairs],
    }


async def _pair_a_phone():
    link, screen = LocalLink(), []
    await Peripheral(host_on(link), simulated=False, tell=screen.append).start()
    phone = Phone(link, screen)
    await phone.connect()
    await phone.link.pair()
    await phone.subscribe()


def transcript():
    """Each command of the release's host, with its device's reply and a few of its reports."""
    sent, received = bytearray(), bytearray()

    class Tapped(serial.Serial):
        def write(self, data):
            sent.extend(data)
            return super().write(data)

        def read(self, size=1):
            received.extend(data := super().read(size))
            return data

    with (
        served("--board", "pi-mpr", speed=40) as (port, _),
        patch("serial.Serial", Tapped),
        cuffware.connect(port) as cuff,
    ):
        converse(cuff)
    commands = {each["id"]: each for each in map(json.loads, Deframer().feed(bytes(sent)))}
    exchanges, unasked = [], []
    for number, report in enumerate(map(json.loads, Deframer().feed(bytes(received)))):
        if "to" not in report and (report["type"] != "live" or number % _LIVE_THINNING == 0):
            unasked.append(report)
        with suppress(KeyError):  # a repeated command is answered twice
            command = commands.pop(report["to"])
            exchanges.append({"command": command, "reports": unasked, "reply": report})
            unasked = []
    return [merged for _, same in groupby(exchanges, _news) for merged in _merged(list(same))]


def _news(exchange):
    reply = exchange["reply"]
    polled = exchange["command"]["type"] == "status"
    return (reply["started"], reply["finished"]) if polled else reply["to"]


def _merged(polls):
    """The first and the last of a run of polls, with all the reports that came meanwhile."""
    reports = [report for each in polls[1:] for report in each["reports"]]
    return [polls[0], *([polls[-1] | {"reports": reports}] if polls[1:] else [])]


def vocabulary():
    """The keys that the release's device accepts, and the words that its host can parse."""
    kinds = messages.Command.__args__
    enums = {"state": State, "trip": Trip, "flags": Flag, "status": Status, "mode": Mode}
    return {
        "keys": {kind.model_fields["type"].default: list(kind.model_fields) for kind in kinds},
        "words": {key: list(enum) for key, enum in (enums | {"service": Service}).items()},
    }


def main(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        os.environ.update({f"XDG_{kind}_HOME": scratch for kind in ("DATA", "CONFIG", "STATE")})
        promises = "".join(f"{line}\n" for line in sorted(present_surface(_CHECKOUT)))
        (folder / "surface.txt").write_text(promises, encoding="utf-8")
        for name, content in (("contents", stored_files(folder)), ("vocabulary", vocabulary())):
            (folder / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")
        (folder / "transcript.jsonl").write_text(
            "".join(f"{json.dumps(exchange)}\n" for exchange in transcript())
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
