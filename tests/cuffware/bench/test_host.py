from dataclasses import replace
from types import SimpleNamespace

import pytest

import sim.chips
from cuffware.bench.checks import DOCTOR, JITTER
from cuffware.bench.host import bus_time
from cuffware.cli import run
from cuffware.diary import clock
from hal.board import load_board
from hal.front_ends import Panel
from sim.world import World


@pytest.mark.parametrize(
    ("bus_s", "panel", "verdict"),
    [(0.0012, Panel(), "pass"), (0.003, Panel(), "fail"), (0.003, None, "pass")],
)
def test_a_slow_bus_fails_if_it_leaves_the_display_no_time(bus_s, panel, verdict):
    """The six transfers of an ADS1115, at 400 kHz and at 160."""
    board = load_board("pi-ads1115").model_copy(update={"panel": None})
    with sim.chips.open_rig(board, World(board, None, seed=1)) as rig:

        def read_mmhg():
            rig.clock.sleep_until(rig.clock.now_s() + bus_s)
            return rig.pressure.read_mmhg()

        fitted = board.model_copy(update={"panel": panel})
        found = bus_time(replace(rig, board=fitted, pressure=SimpleNamespace(read_mmhg=read_mmhg)))
    assert (found.verdict, found.value) == (verdict, pytest.approx(2.8 + 1000 * bus_s))


def test_doctor_warns_of_jitter_and_a_clock_that_is_not_set_and_still_passes(monkeypatch, capsys):
    monkeypatch.setitem(DOCTOR, JITTER, replace(DOCTOR[JITTER], measure=lambda _: 3.0))
    monkeypatch.setattr(clock, "is_set", lambda _: False)
    assert run(["doctor", "--seed=1"]) == 0
    said = capsys.readouterr().out
    assert ("WARN  clock" in said, "WARN  sampling jitter: 3 ms" in said) == (True, True)
