"""Both sides of every limit on pumping blind, written out."""

import pytest

from firmware.safety.stuck_sensor import StuckSensorCheck
from firmware.safety.trip import Trip

TICK_S = 1 / 16  # so that the smoothing goes exactly half way at each tick
HAIR = 2**-20


class Levels:
    """Feeds whatever sample puts the smoothed level exactly where it is wanted."""

    def __init__(self, mmhg):
        self.stuck, self._mmhg, self._now_s = StuckSensorCheck(3.0, mmhg), mmhg, 3.0

    def go(self, mmhg, duty=1.0):
        sample_mmhg, self._mmhg = 2 * mmhg - self._mmhg, mmhg
        self._now_s += TICK_S
        return self.stuck.check(self._now_s, sample_mmhg, duty)

    def climb(self, step_mmhg, steps, duty=1.0):
        assert not any(self.go(self._mmhg + step_mmhg, duty) for _ in range(steps))
        return self

    def ticks_allowed(self, duty=1.0):
        trips = [self.go(self._mmhg, duty) for _ in range(200)]
        return trips.index(Trip.FROZEN) if any(trips) else None


@pytest.mark.parametrize(("duty", "ticks"), [(1, 12), (0.5, 24), (0, None)])
def test_at_first_it_allows_three_quarters_of_a_second_at_full_duty(duty, ticks):
    assert Levels(30).ticks_allowed(duty) == ticks


def test_below_30_it_doubts_and_does_not_trip():
    levels, doubts = Levels(30 - HAIR), []
    assert not levels.stuck.in_doubt
    for mmhg in [30 - HAIR] * 41 + [29]:
        assert levels.go(mmhg) is None
        doubts.append(levels.stuck.in_doubt)
    assert doubts == [False] * 12 + [True] * 15 + [False] * 13 + [True, False]


def test_a_doubt_ends_above_30():
    levels = Levels(20)
    assert levels.climb(0, 13).stuck.in_doubt
    assert (levels.go(40), levels.stuck.in_doubt) == (None, False)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("move_mmhg", "ticks"), [(0.4375, 1), (0.4375 + HAIR, 12)])
def test_only_a_true_move_counts(sign, move_mmhg, ticks):
    levels = Levels(100).climb(0, 10)
    levels.go(100 + sign * move_mmhg)
    assert levels.ticks_allowed() == ticks


@pytest.mark.parametrize(
    ("step_mmhg", "steps", "ticks"),
    [(2 + HAIR, 12, 12), (2 + HAIR, 13, 6), (2 + HAIR, 20, 6), (2, 40, 12), (0.5, 100, 30)],
)
def test_then_it_allows_half_of_what_the_last_twelve_marks_took(step_mmhg, steps, ticks):
    assert Levels(50).climb(step_mmhg, steps).ticks_allowed() == ticks


def test_it_forgets_older_marks_and_follows_a_cuff_down_while_the_pump_is_off():
    levels = Levels(50).climb(0.5, 200).climb(-5, 20, duty=0).climb(3, 13)
    assert levels.ticks_allowed() == 6


def test_a_fall_under_the_pump_earns_no_marks():
    assert Levels(200).climb(3, 13).climb(-3, 20).climb(3, 10).climb(0, 1).ticks_allowed() == 5


@pytest.mark.parametrize(("marks", "ticks"), [(6, 12), (7, 6), (12, 11), (13, 12), (20, 12)])
def test_the_cuffs_size_is_the_last_six_of_its_first_thirteen_marks(marks, ticks):
    levels = Levels(0).climb(3, min(marks, 7))
    for _ in range(min(marks, 13) - 7):
        levels.climb(1.5, 2)
    assert levels.climb(3, max(marks - 13, 0)).stuck.fill_s == ticks * TICK_S


def test_a_move_is_from_the_highest_level_to_the_lowest():
    levels = Levels(100).climb(0, 8)
    assert not any(map(levels.go, (100.25, 100.125, 99.75)))
    assert levels.ticks_allowed() == 12
