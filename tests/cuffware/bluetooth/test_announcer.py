"""The whole way: control loop, pipe, the radio's process, a virtual adapter and a client."""

import asyncio
import os
import signal
import socket
import struct

import pytest
from bumble.controller import Controller
from bumble.core import AdvertisingData
from bumble.link import LocalLink
from bumble.transport.tcp_server import open_tcp_server_transport_with_socket

import cuffware
from cuffware.bluetooth import BloodPressureService, announcer, radio
from cuffware.bluetooth.outbox import Outbox
from cuffware.diary.folder import data_folder
from firmware.control.cycle import Frame
from firmware.control.states import State
from tests.cuffware.bluetooth.phone import CUFF_PRESSURE, MEASUREMENT, Phone, run, until
from tests.cuffware.readings import reading


def test_a_paired_phone_follows_a_measurement_and_a_hung_radio_blocks_nothing(monkeypatch):
    monkeypatch.setattr(radio, "_STOP_S", 0.1)

    async def follow(bluetooth, phone):
        await phone.connect()
        name = phone.advertisement.data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
        assert name == "cuffware SIMULATED"
        await phone.link.pair()
        await phone.subscribe()
        measurement = await asyncio.to_thread(cuffware.measure, seed=1, watch=bluetooth.show)
        bluetooth.announce(reading(200, 100))  # a real one, which this device may not pass on
        bluetooth.announce(measurement)
        await until(lambda: phone.received[MEASUREMENT] and "never share" in phone.screen[-1])
        (payload,) = phone.received[MEASUREMENT]
        assert struct.unpack("<xHH9xH2x", payload) == tuple(
            map(round, (measurement.sbp, measurement.dbp, measurement.heart_rate))
        )
        bluetooth.show(Frame(0.0, State.INFLATE, (250.0, 251.0)))
        await until(lambda: b"\x00\xfb\x00\xff\x07\xff\x07" in phone.received[CUFF_PRESSURE])

    async def scenario():
        link, screen = LocalLink(), []
        listener = socket.create_server(("127.0.0.1", 0))
        async with await open_tcp_server_transport_with_socket(listener) as (source, sink):
            Controller("adapter", source, sink, link)
            transport = f"tcp-client:127.0.0.1:{listener.getsockname()[1]}"
            bluetooth = BloodPressureService(transport, simulated=True, tell=screen.append)
            await asyncio.to_thread(bluetooth.__enter__)
            try:
                await follow(bluetooth, Phone(link, screen))
                if os.name == "posix":
                    bluetooth._radio.process.send_signal(signal.SIGSTOP)
                for _ in range(20_000):  # several times what a pipe holds
                    bluetooth.show(Frame(0.0, State.INFLATE, (100.0,)))
            finally:
                await asyncio.to_thread(bluetooth.__exit__)
        assert bluetooth._radio.process.returncode is not None

    run(scenario())


def unsent():
    outbox = Outbox(simulated=False, tell=pytest.fail)
    outbox.load()
    return list(outbox.waiting)


@pytest.mark.long
def test_a_reading_outlasts_a_restart_a_missing_adapter_and_a_lost_one(monkeypatch, tmp_path):
    monkeypatch.setattr(announcer, "_FIRST_PAUSE_S", 0.01)
    with BloodPressureService(f"file:{tmp_path / 'absent' / 'adapter'}", retry=True) as bluetooth:
        bluetooth.announce(reading(131, 84))
    [payload] = unsent()
    kept = data_folder() / "bluetooth-unsent.json"
    assert os.name != "posix" or kept.stat().st_mode & 0o077 == 0

    async def scenario():
        link, screen = LocalLink(), []
        with socket.socket() as listener:
            listener.bind(("127.0.0.1", 0))
            transport = f"tcp-client:127.0.0.1:{listener.getsockname()[1]}"
            with BloodPressureService(transport, tell=screen.append, retry=True):
                await until(lambda: screen)
                listener.listen()
                source, sink = await open_tcp_server_transport_with_socket(listener)
                Controller("adapter", source, sink, link)
                await until(lambda: len(screen) == 2)
                sink.transport.close()  # The adapter is pulled out, and put back.
                await until(lambda: len(screen) == 4)
                phone = Phone(link, screen)
                await phone.connect()
                await phone.link.pair()
                await phone.subscribe()
                await until(lambda: not unsent())
                sink.transport.close()
                await until(lambda: "gone" in screen[-1])
        assert phone.received[MEASUREMENT] == [payload]
        assert [line[:21] for line in screen[:4]] == [
            *("Cannot open Bluetooth", "Bluetooth is working "),
            *("The Bluetooth adapter", "Bluetooth is working "),
        ]

    run(scenario())


def test_a_clock_that_is_not_set_dates_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr("cuffware.diary.clock.is_set", lambda _: False)
    with BloodPressureService(f"file:{tmp_path / 'absent' / 'adapter'}", retry=True) as bluetooth:
        bluetooth.announce(reading(120, 80))
    assert unsent() == [bytes.fromhex("14 7800 5000 5d00 4800 0000")]


def test_a_failure_that_lasts_is_told_once(monkeypatch):
    tries, screen = [], []
    monkeypatch.setattr(announcer, "_FIRST_PAUSE_S", 0.001)
    monkeypatch.setattr(radio, "find_spec", tries.append)
    with BloodPressureService("", tell=screen.append, retry=True):
        run(until(lambda: len(tries) > 3))
    assert len(screen) == 1


@pytest.mark.parametrize("content", ["{", "[]", '{"cuffware_format": 2, "readings": []}'])
def test_an_unreadable_outbox_is_told_of_and_left_untouched(content):
    (path := data_folder() / "bluetooth-unsent.json").write_text(content)
    screen = []
    outbox = Outbox(simulated=False, tell=screen.append)
    outbox.load()
    outbox.add(b"reading")
    assert (list(outbox.waiting), len(screen), path.read_text()) == ([b"reading"], 1, content)


def test_a_transport_that_will_not_open_costs_one_line(tmp_path):
    with (
        pytest.raises(cuffware.HardwareError, match=r"^Cannot open Bluetooth on 'file:.*usb:0.*$"),
        BloodPressureService(f"file:{tmp_path / 'absent' / 'adapter'}"),
    ):
        pass


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setattr(radio, "find_spec", lambda _: None)
    with (
        pytest.raises(cuffware.InputError, match=r"cuffware\[bluetooth]"),
        BloodPressureService(""),
    ):
        pass
