"""Faults injected into the whole closed loop, judged by the world's own truth."""

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from firmware.control.loop import Loop
from firmware.control.plan import Plan
from firmware.control.states import State
from firmware.mode import Mode
from firmware.safety.diagnosis import TAKE_IT_OFF
from firmware.service import Service, script_for
from hal.board import board_names, load_board
from sim.faults import Fault, Injection
from sim.population import random_patient
from sim.rig import open_rig
from sim.world import World
from tests.closed_loop import finish, has_let_go, looping, run, tick_until

WORDS = {
    Fault.LEAK: "probably a leak",
    Fault.CUFF_OFF: "probably loose or its hose is off",
    Fault.HOSE_KINKED: "kinked",
    Fault.PUMP_DEAD: "pump is probably dead",
    Fault.PUMP_STUCK_ON: "stuck on",
    Fault.VALVE_STUCK_OPEN: "stuck open",
    Fault.VALVE_STUCK_CLOSED: "stuck closed",
    Fault.SENSOR_FROZEN: "frozen",
    Fault.SENSOR_UNPLUGGED: "does not answer",
    Fault.SENSOR_NAN: "not a number",
    Fault.SENSOR_DRIFT: "drift",
    Fault.LOOP_STALL: "stalled",
}
TRAPS_AIR = {Fault.HOSE_KINKED, Fault.VALVE_STUCK_CLOSED}


@pytest.mark.parametrize("fault", WORDS)
@pytest.mark.parametrize(("mode", "at_s"), [(Mode.INFLATION, 1.0), (Mode.DEFLATION, 7.0)])
def test_each_fault_is_noticed_named_and_let_go_of(fault, mode, at_s):
    with looping(fault=fault, at_s=at_s) as (loop, world):
        cycle = run(loop, mode=mode)
        assert has_let_go(world)
    assert cycle.trip
    assert WORDS[fault] in cycle.cut_short
    assert (TAKE_IT_OFF in cycle.cut_short) == (fault in TRAPS_AIR)
    assert world.truth().peak_mmhg < 250
    assert world.truth().final_mmhg < 15 or fault in TRAPS_AIR


@pytest.mark.parametrize("state", [State.MEASURE_FALLING, State.VENT])
def test_a_kink_is_not_taken_for_an_empty_cuff(state):
    with looping() as (loop, world):
        loop.start(Plan(Mode.DEFLATION))
        tick_until(loop, lambda: loop.state is state)
        world.schedule([Injection(0.1, Fault.HOSE_KINKED)])
        assert TAKE_IT_OFF in finish(loop).cut_short


def test_a_cuff_that_stays_full_after_some_other_trip_is_to_come_off():
    with looping(fault=Fault.VALVE_STUCK_CLOSED) as (loop, _):
        cycle = run(loop, script=script_for(Service.OVER_PRESSURE, None, None))
    assert "reached its limit" in cycle.cut_short
    assert TAKE_IT_OFF in cycle.cut_short


@pytest.mark.parametrize("board", board_names())
@pytest.mark.parametrize("fault", [Fault.SENSOR_FROZEN, Fault.SENSOR_UNPLUGGED, Fault.SENSOR_NAN])
def test_sensor_faults_are_noticed_through_every_driver(board, fault):
    with looping(board, fault=fault, at_s=3.0) as (loop, world):
        assert "sensor" in run(loop).cut_short.lower()
        assert has_let_go(world)
    assert world.truth().peak_mmhg < 60


def test_the_warning_is_shown_at_the_trip_and_not_only_at_the_end():
    with looping(fault=Fault.HOSE_KINKED, at_s=6.0) as (loop, _):
        loop.start(Plan())
        while not ((frame := loop.tick()) and frame.warning):
            assert loop.now_s < 7
    assert TAKE_IT_OFF in frame.warning


class AnyCommandsAndOneFault(RuleBasedStateMachine):
    """The fault comes whenever it likes. A person who is told to take the cuff off does so."""

    @initialize(seed=st.integers(0, 999))
    def open(self, seed):
        board = load_board("sim")
        self.world = World(board, random_patient(seed), seed=seed)
        self.opened = open_rig(board, self.world)
        self.loop = Loop(self.opened.__enter__())
        self.faulted = self.taken_off = self.on_can = False
        self.empty_at_s = 0.0

    @rule(mode=st.sampled_from(Mode), automatic=st.booleans(), wait_s=st.floats(0, 30))
    def start(self, mode, automatic, wait_s):
        if self.loop.start(Plan(mode), automatic=automatic):
            self.on_can = False
        self.wait(wait_s)

    @rule(service=st.sampled_from(Service), mmhg=st.floats(20, 300), wait_s=st.floats(0, 30))
    def service(self, service, mmhg, wait_s):
        if self.loop.start(Plan(script=script_for(service, mmhg, 180))):
            self.on_can = True
        self.wait(wait_s)

    @rule()
    def stop(self):
        self.loop.stop("Asked.")

    @rule(pressed=st.booleans())
    def button(self, pressed):
        self.world.button_pressed = pressed

    @precondition(lambda self: not self.faulted)
    @rule(fault=st.sampled_from(Fault), after_s=st.floats(0, 20))
    def inject(self, fault, after_s):
        self.faulted = True
        self.world.schedule([Injection(after_s, fault)])

    @rule(seconds=st.floats(0, 20))
    def wait(self, seconds):
        until_s = self.loop.now_s + seconds
        while self.loop.now_s < until_s:
            self.tick()

    def tick(self):
        if (frame := self.loop.tick()) and TAKE_IT_OFF in (frame.warning or ""):
            self.taken_off = True
        cuff_mmhg = self.world.air.cuff_mmhg
        if cuff_mmhg <= 15 or self.taken_off:
            self.empty_at_s = self.loop.now_s
        # A service mode pumps to the limit with no pulses to go by, so nothing there shows drift.
        assert cuff_mmhg <= 300 or (self.on_can and Fault.SENSOR_DRIFT in self.world.faults)
        assert self.loop.now_s - self.empty_at_s <= 180
        assert self.loop.busy or has_let_go(self.world)

    def teardown(self):
        if hasattr(self, "loop"):
            while self.loop.busy:
                self.tick()
            assert self.world.air.cuff_mmhg <= 15 or self.taken_off
            self.opened.__exit__(None, None, None)


TestAnyCommandsAndOneFault = AnyCommandsAndOneFault.TestCase
TestAnyCommandsAndOneFault.settings = settings(
    max_examples=30,
    stateful_step_count=8,
    phases=[Phase.generate],  # shrinking takes minutes
)
