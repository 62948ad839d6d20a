"""The I²C drivers against literal bytes, and in what only their own wiring can do."""

import errno

import numpy as np
import pytest

from firmware.control.cycle import Plan
from hal.board import Board, load_board
from hal.errors import SensorError
from hal.pi.atmosphere import AboveAtmosphere
from sim.chips.rig import wire_bus
from sim.faults import Fault, Injection
from sim.world import World
from tests.closed_loop import finish, looping, run, tick_until
from tests.hal.ticking import inflate, simulated, tick

ADAFRUIT = {"range_mmhg": 1292.9, "transfer_function": "a", "atmosphere_mmhg": 760}


def changed(name, sensor=None, **keys):
    board = load_board(name).model_dump()
    return Board.model_validate(board | keys | {"sensor": board["sensor"] | (sensor or {})})


class ScriptedI2c:
    """Answers each read in turn, and the last for ever."""

    def __init__(self, *replies):
        self.replies = list(replies)
        self.transfers = []
        self.refuses_writes = False

    def transfer(self, address, write, read):
        if write and self.refuses_writes:
            raise OSError(errno.EIO, "Input/output error")
        self.transfers.append((address, write.hex(" "), read))
        if not read:
            return b""
        return bytes.fromhex(self.replies.pop(0) if len(self.replies) > 1 else self.replies[0])


def opened(board, bus, world=None):
    return board.sensor.open(bus, world or World(board, None, seed=0)).pressure


def test_ads1115_transfers():
    i2c = ScriptedI2c("c3 e3", "1f 40", "f3 e3", "4e 20")  # 1 V of 2.5, which is 20 kPa
    assert opened(load_board("pi-ads1115"), i2c).read_mmhg() == pytest.approx(150, abs=0.02)
    assert i2c.transfers == [
        *[(0x48, "01 c3 e3", 0), (0x48, "", 2), (0x48, "00", 2)],
        *[(0x48, "01 f3 e3", 0), (0x48, "", 2), (0x48, "00", 2)],
    ]


@pytest.mark.parametrize(
    ("replies", "words"),
    [
        (["43 e3"], "configuration reads 43 e3"),  # still converting
        (["85 83"], "configuration reads 85 83"),  # reset by a brown-out
        (["c3 e3", "1f 40", "f3 e3", "00 2c"], "supply reads 0.01 V on A3"),
        (["c3 e3", "1f 40", "f3 e3", "7f ff"], "supply reads 4.10 V on A3"),
        (["c3 e3", "ff fe", "f3 e3", "4e 20"], "reads 0.00 V, which is a supply rail"),
    ],
)
def test_ads1115_refuses_what_cannot_be_a_pressure(replies, words):
    with pytest.raises(SensorError, match=words):
        opened(load_board("pi-ads1115"), ScriptedI2c(*replies)).read_mmhg()


def test_a_wandering_supply_makes_no_pulses():
    with simulated("pi-ads1115") as (rig, world):
        inflate(rig, world, 200)
        tick(rig, 1)
        errors_mmhg = tick(rig, 2, lambda: rig.pressure.read_mmhg() - world.sensed_mmhg(10))
    assert errors_mmhg.std() < 0.06  # Against the chip's own reference it would be 0.7.


@pytest.mark.parametrize("from_mmhg", [0, 40, 120])
def test_the_divider_drains_an_open_wire_which_is_then_named(from_mmhg):
    with looping("pi-ads1115") as (loop, world):
        loop.start(Plan())
        tick_until(loop, lambda: world.air.cuff_mmhg >= from_mmhg)
        world.schedule([Injection(0, Fault.SENSOR_WIRE_OPEN)])
        assert "Check each wire" in finish(loop).cut_short
        assert loop.interlock.refusal(loop.now_s + 60) is None
    assert world.truth().peak_mmhg < from_mmhg + 4


def test_a_guard_on_a_spare_channel_catches_a_low_span():
    board = changed("pi-ads1115", {"guard": {"channel": 1}})
    with looping(board, fault=Fault.SENSOR_SPAN_LOW) as (loop, _):
        assert "disagree" in run(loop).cut_short


def test_mpr_transfers():
    i2c = ScriptedI2c("40 20 00 00")  # 12.5 %, the middle of function B
    assert opened(load_board("pi-mpr-i2c"), i2c).read_mmhg() == pytest.approx(150, abs=0.01)
    assert i2c.transfers == [(0x18, "aa 00 00", 0), (0x18, "", 4), (0x18, "aa 00 00", 0)]


def test_an_mpr_that_missed_its_command_is_asked_again_before_it_is_read():
    board, i2c = load_board("pi-mpr-i2c"), ScriptedI2c("40 20 00 00")
    sensor = opened(board, i2c, world := World(board, None, seed=0))
    sensor.read_mmhg()
    world.sleep_until(world.now_s() + 0.009)
    i2c.refuses_writes = True
    with pytest.raises(SensorError, match="address 0x18"):
        sensor.read_mmhg()
    i2c.refuses_writes, i2c.transfers = False, []
    sensor.read_mmhg()
    assert i2c.transfers[0] == (0x18, "aa 00 00", 0)


@pytest.mark.parametrize("name", ["pi-ads1115", "pi-mpr-i2c"])
def test_a_display_that_never_stops_writing_costs_no_sample(name):
    with looping(changed(name, panel={})) as (loop, _):
        cycle = run(loop)
    assert (cycle.trip, cycle.timing.missed, cycle.timing.glitches) == (None, 0, 0)
    assert (np.diff(cycle.recording.cuff_mmhg) == 0).mean() < 0.01


def test_an_absolute_part_reads_from_the_atmosphere():
    board = changed("pi-mpr-i2c", ADAFRUIT)
    with simulated(board) as (rig, world):
        assert abs(tick(rig, 0.3).mean()) < 0.2
        inflate(rig, world, 280)
        tick(rig, 0.4)
        assert rig.pressure.read_mmhg() == pytest.approx(world.air.cuff_mmhg, abs=0.8)


def test_the_count_of_a_real_breakout_in_open_air_is_an_atmosphere():
    reply = "40 8b a9 62"  # forum.espruino.com/conversations/361758: 720 mmHg
    assert opened(changed("pi-mpr-i2c", ADAFRUIT), ScriptedI2c(reply)).read_mmhg() == 0


def test_a_cuff_that_is_still_emptying_is_not_taken_for_the_atmosphere():
    board = changed("pi-mpr-i2c", ADAFRUIT)
    world = World(board, None, seed=0)
    world.air.cuff_mmhg = 150
    sensor = opened(board, wire_bus(board, world), world)
    world.sleep_until(world.now_s() + 10)
    assert abs(sensor.read_mmhg()) < 1


@pytest.mark.parametrize("reply", ["40 19 99 9a", "40 a0 00 00"])  # a gauge part; 90 mmHg trapped
def test_an_atmosphere_that_cannot_be_one_is_refused(reply):
    with pytest.raises(SensorError, match=r"sensor\.atmosphere_mmhg is 760"):
        opened(changed("pi-mpr-i2c", ADAFRUIT), ScriptedI2c(reply))


class Hours:
    time_s = 0.0

    def now_s(self):
        return self.time_s

    def sleep_until(self, deadline_s):
        self.time_s = max(self.time_s, deadline_s)


class Barometer:
    mmhg = 760.0

    def read_mmhg(self):
        return self.mmhg


def test_the_zero_follows_a_storm_and_neither_a_full_cuff_nor_a_failing_sensor():
    clock, air = Hours(), Barometer()
    sensor = AboveAtmosphere(air, 760, clock)

    def after(seconds, mmhg_per_s):
        for _ in range(seconds):
            clock.time_s += 1
            air.mmhg += mmhg_per_s
            mmhg = sensor.read_mmhg()
        return mmhg

    assert after(3 * 3600, -8 / 3600) == pytest.approx(0, abs=0.01)
    assert after(180, 1) == pytest.approx(180, abs=0.1)
    assert after(20, -10) == pytest.approx(-20, abs=0.1)
