from contextlib import nullcontext

import pytest

from firmware.control.loop import Loop
from firmware.control.stops import ButtonReader, Stops
from firmware.safety.interlock import Interlock
from sim.faults import Fault
from tests.cuffware.appliance.machine import explore

EXAMPLES = {None: 14, Fault.VALVE_SWITCH_SHORTED: 6}


def test_a_few_uses_keep_the_four_rules():
    explore(None, 2)


@pytest.mark.long
@pytest.mark.parametrize("fault", [None, *Fault])
def test_any_use_and_one_fault_keep_the_four_rules(fault):
    explore(fault, EXAMPLES.get(fault, 2))


def heartbeat_after_a_trip(patch):
    patch.setattr(Loop, "_renew_lease", lambda loop, **_: loop._rig.lease.renew())


def button_only_on_its_edge(patch):
    def poll(reader, now_s, poll=ButtonReader.poll):
        reader.touched = reader.down = vars(reader).get("really_down", False)
        gesture = poll(reader, now_s)
        reader.really_down, reader.touched, reader.down = reader.down, False, False
        return gesture

    def allow_start(stops, now_s, allow_start=Stops.allow_start):
        with patch.context() as blind:
            blind.setattr(stops._button, "is_pressed", lambda: False)
            allow_start(stops, now_s)

    patch.setattr(ButtonReader, "poll", poll)
    patch.setattr(Stops, "allow_start", allow_start)


def deaf_during_storage(patch):
    patch.setattr(Stops, "listening", lambda _: nullcontext())
    patch.setattr("tests.host._PATIENCE_S", 0.0)


def no_rest(patch):
    patch.setattr(Interlock, "arm_is_tired", False)


@pytest.mark.long
@pytest.mark.parametrize(
    ("undo", "fault", "words"),
    [
        (heartbeat_after_a_trip, Fault.VALVE_SWITCH_SHORTED, "squeezed too long"),
        (button_only_on_its_edge, None, "pumped (with the button down|just after a stop)"),
        (deaf_during_storage, None, "just after a stop"),
        (no_rest, None, "no rest"),
    ],
)
def test_the_same_search_finds_a_safeguard_that_is_taken_out(undo, fault, words, monkeypatch):
    undo(monkeypatch)
    with pytest.raises(AssertionError, match=words):
        explore(fault, 100)  # It stops at the first that it finds.
