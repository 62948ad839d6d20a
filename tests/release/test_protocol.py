"""A release's own conversation over the serial line, with this version in each of the two parts."""

import base64
import json
import sys
import time
import zlib
from collections import deque
from contextlib import closing

import pytest
import serial

import cuffware
from firmware.control.states import State
from firmware.link import messages
from firmware.link.framing import Deframer, frame
from firmware.mode import Mode
from firmware.reading import Status
from firmware.safety.trip import Trip
from firmware.signal.quality import Flag
from tests.marks import long_except
from tests.release.conversation import converse
from tests.release.promises import RELEASES
from tests.served import served

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def transcript(release):
    return list(map(json.loads, (release / "transcript.jsonl").read_text().splitlines()))


def vocabulary(release):
    return json.loads((release / "vocabulary.json").read_text())


def framed(message):
    return frame(json.dumps(message).encode())


def shapes(value, path=""):
    """Each value's path and JSON type. Which estimators refuse is no promise."""
    if isinstance(value, dict) and not path.endswith(".refusals"):
        return {each for key, item in value.items() for each in shapes(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {(path, list)}
    return {(path, object if value is None else float if type(value) is int else type(value))}


def missing(then, now):
    """What an old host would look for in vain. Where it found null, anything will do."""
    paths = {path for path, _ in now}
    return [
        path
        for path, kind in then - now
        if kind is not object or not any(f"{each}.".startswith(f"{path}.") for each in paths)
    ]


class OldHost:
    def __init__(self, wire):
        self.unasked = set()
        self._wire, self._deframer = wire, Deframer()

    def ask(self, command):
        self._wire.write(framed(command))
        reply, give_up_s = None, time.monotonic() + 30
        while reply is None:
            assert time.monotonic() < give_up_s
            received = self._wire.read(self._wire.in_waiting or 1)
            for report in map(json.loads, self._deframer.feed(received)):
                if "to" in report:
                    reply = report
                else:
                    self.unasked |= shapes(report, report["type"])
        return reply

    def recording(self, command, length):
        text = ""
        while len(text) < length:
            text += self.ask(command | {"type": "recording", "offset": len(text)})["text"]
        return zlib.decompress(base64.b64decode(text))


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
@pytest.mark.parametrize("release", long_except(RELEASES[-1:], RELEASES), ids=lambda it: it.name)
def test_an_old_host_works_with_a_new_device(release):
    exchanges = transcript(release)
    with served("--board", "pi-mpr") as (port, _), closing(serial.Serial(port, timeout=1)) as wire:
        host, recordings = OldHost(wire), []
        for command, then in ((each["command"], each["reply"]) for each in exchanges):
            now, give_up_s = host.ask(command), time.monotonic() + 30
            while now.get("finished", 0) < then.get("finished", 0):
                assert time.monotonic() < give_up_s
                now = host.ask(command)
            for key in ("to", "type", "cycle", "protocol"):
                assert now.get(key) == then.get(key)
            assert missing(shapes(then), shapes(now)) == []
            if "sbp" in now.get("result", ()):
                assert now["result"]["status"] == "ok"
                recordings.append(host.recording(command, now["recording_length"]))

    reports = [report for each in exchanges for report in each["reports"]]
    assert {report["type"] for report in reports} == {"live", "finished"}
    assert not any(missing(shapes(each, each["type"]), host.unasked) for each in reports)
    assert [(each[0], len(each) % 16) for each in recordings] == [(2, 1)] * 3


@each_release
def test_a_new_device_uses_no_word_that_an_old_host_cannot_parse(release):
    words = vocabulary(release)["words"]
    trips = [messages.FIRST_HOSTS_TRIPS.get(trip, trip) for trip in Trip]
    sent = {"state": State, "trip": trips, "flags": Flag, "status": Status, "mode": Mode}
    for key, values in sent.items():
        assert set(values) <= set(words[key])


@each_release
def test_a_new_device_takes_every_key_that_an_old_host_may_send(release):
    kinds = {kind.model_fields["type"].default: kind for kind in messages.Command.__args__}
    for name, keys in vocabulary(release)["keys"].items():
        assert set(keys) <= kinds[name].model_fields.keys()


class OldDevice:
    """Stands in for pyserial's port. It answers from the transcript, and refuses a new key."""

    def __init__(self, release):
        self.to_come = deque(transcript(release))
        self._keys = vocabulary(release)["keys"]
        self._status = next(e["reply"] for e in self.to_come if e["reply"]["type"] == "status")
        self._outbox = b""

    @property
    def in_waiting(self):
        return len(self._outbox)

    def read(self, size):
        if not self._outbox:
            time.sleep(0.02)  # as a port does, or the host would spin
        sent, self._outbox = self._outbox[:size], self._outbox[size:]
        return sent

    def write(self, data):
        [command] = map(json.loads, Deframer().feed(data))
        reply = self._reply(command)
        self._outbox += framed(reply | {"to": command["id"]})

    def close(self):
        pass

    def _reply(self, command):
        if unknown := command.keys() - self._keys.get(command["type"], ()):
            return {"type": "refused", "reason": f"{unknown}: Extra inputs are not permitted."}
        # Hosts may poll more often or less. In all else they must say what the release said.
        while command["type"] != "status" and self.to_come[0]["command"]["type"] == "status":
            self._next()
        if command["type"] == "status":
            polled = self.to_come and self.to_come[0]["command"]["type"] == "status"
            return self._next()["reply"] if polled else self._status
        exchange, sender = self._next(), {"host": "", "id": 0}
        assert command | sender == exchange["command"] | sender
        return exchange["reply"]

    def _next(self):
        exchange = self.to_come.popleft()
        self._outbox += b"".join(map(framed, exchange["reports"]))
        if exchange["reply"]["type"] == "status":
            self._status = exchange["reply"]
        return exchange


@each_release
def test_a_new_host_works_with_an_old_device(release, monkeypatch):
    device = OldDevice(release)
    monkeypatch.setattr(serial, "Serial", lambda *_, **__: device)
    with cuffware.connect("old") as cuff:
        identity, (first, manometer, *series), frames = converse(cuff)
    sent = [each["reply"]["result"] for each in transcript(release) if "result" in each["reply"]]
    assert (identity.board, bool(frames), bool(device.to_come)) == ("pi-mpr", True, False)
    assert manometer.values == sent.pop(1)["values"]
    for measurement, result in zip([first, *series], sent, strict=True):
        assert (measurement.sbp, measurement.truth.sbp) == (result["sbp"], result["truth"]["sbp"])
        assert measurement.recording.cuff_mmhg.max().round(1) == result["peak_mmhg"]
