"""Both sides of every limit on when a cycle may begin, written out."""

import pytest

from firmware.endings import Cause
from firmware.safety.interlock import Interlock
from firmware.safety.trip import Trip
from hal.board import Limits

HAIR = 2**-20


class Memory:
    def __init__(self, text=None):
        self.text, self.writes = text, 0

    def recall(self):
        return self.text

    def keep(self, text):
        self.text, self.writes = text, self.writes + 1


def fresh(now_s=100.0, memory=None, **limits):
    return Interlock(Limits(**limits), memory, now_s)


def test_at_boot_only_the_rest_is_owed():
    interlock = fresh(0.0, min_rest_s=45)
    assert (interlock.refusal(0), interlock.lockout_left_s(0), interlock.arm_is_tired) == (
        None,
        0,
        False,
    )
    assert [interlock.rest_left_s(at_s) for at_s in (5, 45, 50)] == [40, 0, 0]


@pytest.mark.parametrize("by_wearer", [True, False])
def test_any_stop_locks_out_for_15_s_and_only_the_wearers_refuses(by_wearer):
    interlock = fresh()
    interlock.stop(101, by_wearer=by_wearer)
    assert [interlock.lockout_left_s(at_s) for at_s in (103, 116, 117)] == [13, 0, 0]
    refusals = [interlock.refusal(at_s) for at_s in (103, 116 - HAIR, 116, 117)]
    assert [bool(each) for each in refusals] == [by_wearer, by_wearer, False, False]
    if by_wearer:
        assert ("for 13 s" in str(refusals[0]), refusals[0].trip) == (True, None)


@pytest.mark.parametrize(
    ("spans_s", "tired"),
    [
        ([(200, 210), (211, 220)], False),
        ([(200, 210), (211, 220), (221, 230)], True),
        ([(101, 110), (111, 120)], False),
        ([(101, 110), (111, 120), (121, 130)], True),
        ([(200, 210), (211, 220), (221, 230), (231, 240)], True),
        ([(200, 210), (211, 220), (250 - HAIR, 260)], True),
        ([(200, 210), (211, 220), (250, 260), (261, 270)], False),
        ([(101, 191 - HAIR)], False),
        ([(101, 191)], True),
        ([(200, 260), (261, 291 - HAIR)], False),
        ([(200, 260), (261, 291)], True),
        ([(200, 330)], True),
        ([(200, 330), (360, 370)], False),
    ],
)
def test_three_readings_or_90_s_tire_an_arm_and_never_a_can(spans_s, tired):
    for on_arm in (True, False):
        interlock = fresh()
        for from_s, to_s in spans_s:
            interlock.squeezed(from_s, to_s, on_arm=on_arm)
        assert interlock.arm_is_tired == (tired and on_arm)
        assert interlock.rest_left_s(to_s + 1) == 29


def test_a_latch_outlasts_time_and_restarts_until_it_is_cleared():
    memory = Memory()
    fresh(memory=memory).latch(Trip.NO_EXHAUST, Cause.VALVE_STUCK_CLOSED, "It is stuck.")
    refusal = fresh(1e6, memory).refusal(1e6)
    assert (refusal.trip, "It is stuck." in str(refusal)) == (Trip.NO_EXHAUST, True)
    fresh(memory=memory).clear()
    later = fresh(memory=memory)
    assert (later.refusal(100), later.arm_is_tired) == (None, False)


@pytest.mark.parametrize(
    ("now_s", "rest_s", "lockout_s"),
    [(225.0, 25, 10), (220.0, 30, 15), (10.0, 20, 5), (200.0, 0, 0)],
)
def test_the_next_process_owes_the_same_or_after_a_reboot_counts_from_the_boot(
    now_s, rest_s, lockout_s
):
    first = fresh(memory=(memory := Memory()))
    first.begin()
    first.squeezed(100, 220, on_arm=True)
    first.stop(220, by_wearer=True)
    first.end()
    later = fresh(now_s, memory)
    assert (later.rest_left_s(now_s), later.lockout_left_s(now_s)) == (rest_s, lockout_s)
    assert (later.arm_is_tired, bool(later.refusal(now_s))) == (True, bool(lockout_s))


@pytest.mark.parametrize("damage", [None, "", "{", '{"format":2,"ended_s":0}', '{"ended_s":NaN}'])
def test_after_a_crash_or_damage_it_assumes_the_worst(damage):
    fresh(memory=(memory := Memory())).begin()
    later = fresh(500.0, memory if damage is None else Memory(damage))
    assert (later.arm_is_tired, later.rest_left_s(500), later.lockout_left_s(500)) == (True, 30, 15)
    assert ("damaged" in str(later.refusal(600))) == (damage is not None)


@pytest.mark.parametrize(("cause", "traps_air"), [(Cause.HOSE_BLOCKED, True), (Cause.LEAK, False)])
def test_a_latch_is_judged_by_its_cause_and_not_by_its_words(cause, traps_air):
    interlock = fresh(memory=(memory := Memory()))
    assert interlock.latched is None
    interlock.latch(Trip.COLLAPSE, cause, "take the cuff off now")
    latch = fresh(memory=memory).latched
    assert (latch, latch.traps_air) == ((Trip.COLLAPSE, cause, "take the cuff off now"), traps_air)


@pytest.mark.parametrize(
    ("words", "cause"),
    [("Air cannot get out: take the cuff off now.", "air-trapped"), ("It runs.", "unknown-fault")],
)
def test_a_latch_that_a_release_kept_has_only_its_words_to_go_by(words, cause):
    memory = Memory(f'{{"format":1,"ended_s":0,"latched":["surge","{words}"]}}')
    assert fresh(memory=memory).latched.cause == cause


def test_a_crash_does_not_clear_a_latch():
    interlock = fresh(memory=(memory := Memory()))
    interlock.begin()
    interlock.latch(Trip.UNASKED_RISE, Cause.PUMP_STUCK_ON, "It runs on.")
    refusal = fresh(memory=memory).refusal(100)
    assert (refusal.trip, refusal.reason_code) == (Trip.UNASKED_RISE, "pump-stuck-on")


def test_it_writes_only_what_is_new():
    interlock = fresh(memory=(memory := Memory()))
    for step in (interlock.begin, interlock.keep, interlock.end, interlock.keep, interlock.keep):
        step()
    interlock.begin()
    assert (memory.writes, '"format":1' in memory.text) == (3, True)
