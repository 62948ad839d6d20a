"""`cuffware serve` and its front ends as real processes, over loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

import cuffware
from cuffware.appliance import pairings
from cuffware.appliance.child import Child
from cuffware.appliance.page.access import REQUESTS_AT_ONCE
from cuffware.appliance.page.app import routes
from cuffware.appliance.page.live import COMMANDS_AT_ONCE, MOST_PAGES, LiveLink
from cuffware.cli import run
from firmware.link.port import Port
from hal.board import board_path
from tests.cuffware.appliance.stage import staged
from tests.cuffware.appliance.visitor import request, visit
from tests.cuffware.appliance.wired import finished
from tests.hal.fake_pi import wait_until
from tests.served import served, served_page

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="finds processes through /proc")


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folders = {"XDG_DATA_HOME": str(tmp_path_factory.mktemp("diary"))}
    with served_page(speed=1, env=os.environ | folders) as (url, _):
        yield url


def children(process):
    return Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "[::1]:8120"}, 200),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, 403),
        ({"Host": "localhost.example"}, 403),
        ({"Host": "[:"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Authorization": None}, 403),
    ],
)
def test_who_may_ask(url, headers, status):
    assert request(url, "/api/users", **headers)[0] == status


@pytest.mark.parametrize("keys", [{"origin": "http://127.0.0.1:1"}, {"token": None}])
def test_who_may_not_open_the_live_link(url, keys):
    with pytest.raises(InvalidStatus, match="403"), visit(url, **keys):
        pass


@pytest.mark.parametrize(
    ("route", "body", "status", "words"),
    [
        ("entries", b" " * 9000, 413, "8192"),
        ("entries", b"[", 400, "no sense"),
        ("entries", {"user": "\n"}, 400, "name"),
        ("download", {"user": "Ann", "suffix": "/../x"}, 400, ".csv"),
        ("download", {"user": "Ann"}, 400, "no readings in this period"),
        ("week/download", {"user": "Ann"}, 400, "no readings in this week"),
        ("week", {"user": "Ann", "first_day": "9999-12-31"}, 400, "year"),
        ("clock/set", {"utc": "1970-06-01T00:00Z", "zone": "", "offset_min": 0}, 400, "year"),
        ("signal", {"number": 1}, 400, "no entry"),
        ("figure", {"number": 10**30}, 400, "no entry"),
        ("change", {"number": 1, "note": "", "user": "Ann"}, 400, "no entry"),
    ],
)
def test_a_bad_request_is_refused_in_words(url, route, body, status, words):
    found, answer = request(url, f"/api/{route}", body)
    assert (found, words in answer["refused"]) == (status, True)


def test_no_file_but_the_pages_own_is_served(url):
    assert request(url, "/", method="GET")[0] == 200
    assert request(url, "/../access.py", method="GET")[0] == 404


def test_the_limits_on_pages_and_commands_never_hold_back_a_stop(url):
    with ExitStack() as held:
        first, second, *_ = (held.enter_context(visit(url)) for _ in range(MOST_PAGES))
        with visit(url) as extra, pytest.raises(ConnectionClosed, match="open already"):
            extra.socket.recv(60)
        second.socket.send("x" * 2000)
        with pytest.raises(ConnectionClosed, match="1009"):
            second.watch_until(lambda _: False)
        first.command("start", mode="inflation", user="Ann")
        first.watch_until(lambda now: now["busy"])
        for word in ["here"] * 10 * COMMANDS_AT_ONCE + ["stop"]:
            first.command(word)
        assert first.watch_until(finished)["result"]["advice"] == ["Stopped on the page."]


def test_from_elsewhere_nothing_opens_without_a_pairing():
    with staged("0.0.0.0") as stage:
        url = stage.url
        paths = {route.path for route in routes(LiveLink(None, needs_pairing=True)).routes}
        for path in paths - {"", "/api/live", "/api/pairing", "/api/pairing/offer"}:
            assert request(url, path, {"user": "Ann"})[0] == 401
        assert request(url, "/api/pairing/../users")[0] in (404, 405)
        with pytest.raises(InvalidStatus, match="403"), visit(url):
            pass
        wait_until(lambda: request(url, "/api/pairing/offer")[1]["has_panel"])
        _, token = request(url, "/api/pairing", {"code": pairings.waiting_code(), "name": "Mine"})
        with visit(url, token) as paired:
            paired.watch_until(lambda now: now["state"] == "idle")
            pairings.revoke(1)
            with pytest.raises(ConnectionClosed, match="1008"):
                paired.watch_until(lambda _: False)
        statuses = (request(url, "/api/welcome")[0] for _ in range(20 * REQUESTS_AT_ONCE))
        assert 429 in statuses
        assert request(url, "/api/stop")[0] == 401  # which is past the limit on rate


@pytest.mark.long
def test_front_ends_that_the_board_names_are_retried_and_the_cuff_works_meanwhile(tmp_path):
    log, cable_path = tmp_path / "log", tmp_path / "ttyUSB0"
    with socket.create_server(("127.0.0.1", 0)) as taken, log.open("w") as errors:
        port = taken.getsockname()[1]
        url = f"http://127.0.0.1:{port}"
        (tmp_path / "mine.toml").write_text(
            f'bluetooth = "serial:{tmp_path}/absent"\n{board_path("sim").read_text()}\n[panel]\n'
            f'[serial]\nport = "{cable_path}"\n[web]\naddress = "127.0.0.1:{port}"'
        )
        command = ["-m", "cuffware", "serve", "--board", tmp_path / "mine.toml", "--speed", "10"]
        with subprocess.Popen([sys.executable, *command], stderr=errors) as process:
            try:
                troubles = ("serial port", "cannot listen", "absent")
                wait_until(lambda: all(words in log.read_text() for words in troubles))
                taken.close()
                with closing(Port("pty", 115200)) as cable:
                    cable_path.symlink_to(cable.name)
                    wait_until(lambda: cable.read() or _is_open(cable.name, process))
                wait_until(lambda: _is_listening(port))
                with visit(url) as page:
                    page.command("click")
                    assert page.watch_until(finished)["result"]["trusted"]
            finally:
                process.terminate()
    assert (log.read_text().count("cannot listen"), process.returncode) == (1, 0)
    assert "cycle 1, from the button, for default: 1" in log.read_text()


def _is_open(device, process):
    for descriptor in Path(f"/proc/{process.pid}/fd").iterdir():
        with suppress(FileNotFoundError):  # closed since it was listed
            if descriptor.readlink() == Path(device):
                return True
    return False


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.parametrize("web", ["nonsense", "taken"])
def test_an_address_on_the_command_line_must_open(web, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = str(taken.getsockname()[1]) if web == "taken" else web
        assert run(["serve", "--web", address]) == 2
    assert address in capsys.readouterr().err


@pytest.mark.long
def test_a_killed_page_comes_back_and_none_outlives_the_firmware(tmp_path):
    (tmp_path / "mine.toml").write_text(f'{board_path("sim").read_text()}\n[web]\naddress = "0"')
    with served("--board", tmp_path / "mine.toml", speed=1, front_end=["--web"]) as (url, process):
        assert url.startswith("http://127.0.0.1:")  # though --web was given no value
        wait_until(lambda: children(process))
        os.kill(int(children(process)[0]), signal.SIGKILL)
        with visit(url) as page:
            page.watch_until(lambda now: now["state"] == "idle")
            process.kill()
            with pytest.raises(ConnectionClosed):
                page.watch_until(lambda _: False)


@pytest.mark.long
def test_the_page_inherits_no_capability_and_the_firmware_keeps_its_own():
    capable = ["unshare", "--user", "--keep-caps"]  # as systemd's AmbientCapabilities would
    if subprocess.run([*capable, "true"], check=False).returncode:
        pytest.skip("this kernel allows no user namespaces")
    with served_page(speed=1, under=capable) as (_, process):
        wait_until(lambda: children(process))
        assert [_has_capabilities(pid) for pid in (process.pid, *children(process))] == [
            True,
            False,
        ]


def _has_capabilities(pid):
    status = Path(f"/proc/{pid}/status").read_text()
    return any(int(mask, 16) for mask in re.findall(r"Cap(?:Amb|Prm):\s*(\w+)", status))


def test_a_hung_child_is_never_waited_for_and_is_replaced():
    warnings, settings = [], '{"display": "none", "address": 0, "buzzer": null, "simulated": true}'
    with closing(Child("panel", lambda: ([settings], []), warnings.append)) as child:

        def still_runs_after(statuses, waiting):
            for number in range(statuses):
                child.tell({"fault": f"{number:1000}"})
                child.exchange()
                if waiting and number % 300 == 0:
                    wait_until(lambda: child.exchange() or child._unheard == 0)
            return child.running

        wait_until(lambda: child.revive(time.monotonic()) or child.running)
        assert still_runs_after(1000, waiting=True)
        child._process.send_signal(signal.SIGSTOP)
        assert not still_runs_after(1000, waiting=False)
        assert ["has hung" in each for each in warnings] == [True]
        wait_until(lambda: child.revive(time.monotonic()) or child.running)


@pytest.mark.parametrize("name", ["page", "panel"])
def test_a_front_ends_process_imports_nothing_heavy(name):
    program = f"import sys, cuffware.appliance.{name}.__main__; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"numpy", "scipy", "matplotlib"}.isdisjoint(loaded)


def test_a_reading_goes_to_its_user_and_is_stored_once_on_one_machine():
    with served("--store", "--user", "Bo", speed=1000) as (port, _):
        cuffware.measure(port=port, user="Ann", store=True)
        cuffware.measure(port=port, store=True)
    with cuffware.Diary() as diary:
        assert [entry.user for entry in diary.entries()] == ["Ann", "Bo"]


@pytest.mark.long
def test_a_reading_is_stored_though_nobody_reads_the_output_any_more():
    with served_page("--store", speed=30) as (url, process), visit(url) as page:
        process.stdout.close()
        page.command("click")
        page.watch_until(finished)
    with cuffware.Diary() as diary:
        assert len(diary.entries()) == 1
