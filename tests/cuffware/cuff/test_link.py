"""The host against a served firmware, over a real pseudo-terminal."""

import json
import random
import signal
import subprocess
import sys
from contextlib import closing

import pytest

import cuffware
from cuffware.cli import run
from cuffware.cuff.client import Client
from cuffware.cuff.serial_exchange import Line
from firmware.endings import StopReason
from firmware.link.port import Port, open_serial
from tests.hal.fake_pi import wait_until
from tests.noisy import NoisyWire
from tests.served import served

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")


@pytest.mark.long
def test_a_killed_host_is_missed_and_a_killed_device_is_too():
    """It comes first, or the shared device would keep a core busy while this one waits."""
    with served(speed=1) as (port, device):
        script = f"import cuffware; cuffware.measure(port={port!r}, watch=print)"
        with subprocess.Popen([sys.executable, "-uc", script], stdout=subprocess.PIPE) as host:
            assert any(b"inflate" in line for line in host.stdout)
            host.kill()
        with cuffware.connect(port) as cuff:
            wait_until(lambda: cuff.status().finished == 1)
            assert cuff.result(1).reason == StopReason.HOST_LOST.words
            with pytest.raises(cuffware.LinkError, match="vents by itself"):
                cuff.measure(watch=lambda _: device.send_signal(signal.SIGKILL))


@pytest.fixture(scope="module")
def port():
    with served("--patient", "150/95") as (path, _):
        yield path


def test_a_remote_measurement_looks_like_a_local_one(port, tmp_path, capsys):
    assert run(["measure", "--json"]) == 0
    local = json.loads(capsys.readouterr().out)
    saved, figure = tmp_path / "remote.csv", tmp_path / "remote.png"
    assert (
        run(["measure", "--port", port, "--json", "--save", str(saved), "--plot", str(figure)]) == 0
    )
    remote = json.loads(capsys.readouterr().out)
    assert remote.keys() == local.keys()
    assert (remote["sbp"], remote["dbp"]) == pytest.approx((150, 95), abs=10)
    assert (remote["simulated"], remote["truth"]["sbp"]) == (True, 150)
    again = cuffware.analyze(saved)
    assert (again.sbp, again.dbp, again.recording.simulated) == (remote["sbp"], remote["dbp"], True)
    assert figure.stat().st_size > 20_000


def test_a_series_with_live_frames_and_a_result_fetched_later(port):
    frames = []
    with cuffware.connect(port) as cuff:
        first, second = cuff.series(2, watch=frames.append)
        last = cuff.status().finished
    with cuffware.connect(port) as cuff:
        assert cuff.result(last) == second != first
    assert {"inflate", "measure-rising", "vent"} <= {frame.state for frame in frames}


def test_a_virtual_patient_has_its_own_truth(port):
    result = cuffware.measure(port=port, virtual_patient="110/70", mode="deflation", seed=2)
    assert (result.truth.sbp, result.simulated) == (110, True)
    assert (result.sbp, result.dbp) == pytest.approx((110, 70), abs=8)


def test_a_noisy_line_neither_loses_a_result_nor_measures_twice(port):
    with closing(open_serial(port, 115200, 0.02)) as wire:
        noisy = NoisyWire(wire, random.Random(1), damaged_share=0.2)
        client = Client(Line(noisy, port))
        client.greet(port)
        before = client.status().started
        assert client.measure().status == "ok"
        assert client.status().started == before + 1
    assert noisy.damaged > 0


def test_the_devices_refusal_is_an_input_error(port):
    with cuffware.connect(port) as cuff, pytest.raises(cuffware.InputError, match="estimator"):
        cuff.measure(estimator="guess")


def test_a_seed_that_could_have_no_effect_is_refused(port):
    with pytest.raises(cuffware.InputError, match="virtual patient"):
        cuffware.measure(port=port, seed=5)


def test_an_exception_in_the_host_stops_the_cuff(port):
    with cuffware.connect(port) as cuff:
        with pytest.raises(ZeroDivisionError):
            cuff.service("hold", seconds=135, watch=lambda _: 1 / 0)
        wait_until(lambda: cuff.status().state in ("rest", "idle"))
        assert "host" in cuff.result(cuff.status().finished).reason


def test_a_port_with_nothing_behind_it(monkeypatch):
    monkeypatch.setattr("cuffware.cuff.client._GREETING_S", 0.1)
    with (
        closing(Port("pty", 115200)) as silent,
        pytest.raises(cuffware.HardwareError, match="Nothing"),
    ):
        cuffware.measure(port=silent.name)


def test_a_devices_port_never_waits_and_is_found_again_after_unplugging(tmp_path):
    path, outbox = tmp_path / "ttyUSB0", bytearray(1_000_000)
    with closing(Port("pty", 115200)) as cable:
        path.symlink_to(cable.name)
        port = Port(str(path), 115200)
        for _ in range(100):
            port.write(outbox)
        assert (port.read(), port.lost, len(outbox) > 500_000) == (b"", False, True)
    port.read()
    with pytest.raises(cuffware.HardwareError, match="Cannot open"):
        port.reopen()
    assert port.lost
    with closing(Port("pty", 115200)) as cable, closing(port):
        path.unlink()
        path.symlink_to(cable.name)
        port.reopen()
        cable.write(bytearray(b"hello"))
        wait_until(lambda: port.read() == b"hello")
