"""A signal vents, and then takes its ordinary course."""

import signal
import sys

import pytest

import cuffware

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


class Interrupter:
    """Raises its signals at each frame of a cuff that holds air."""

    def __init__(self, *numbers):
        self.numbers, self.frames = numbers, []

    def __call__(self, frame):
        self.frames.append(frame)
        for number in self.numbers if max(frame.cuff_mmhg, default=0) > 60 else ():
            signal.raise_signal(number)


@pytest.fixture
def heard():
    """What the program's own handler of SIGTERM hears."""
    heard = []
    before = signal.signal(signal.SIGTERM, lambda number, _: heard.append(number))
    yield heard
    signal.signal(signal.SIGTERM, before)


def test_ctrl_c_ends_a_programs_loop_once_the_cuff_is_empty_and_the_result_stored():
    watch = Interrupter(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        [cuffware.measure(watch=watch, store=True, seed=1) for _ in range(3)]
    assert (watch.frames[-1].state, watch.frames[-1].cuff_mmhg[-1] < 5) == ("rest", True)
    with cuffware.Diary() as diary:
        assert [entry.reason for entry in diary.entries()] == ["Stopped by Ctrl-C."]


def test_a_programs_own_handler_hears_once_and_the_result_is_returned(heard):
    reading = cuffware.measure(watch=Interrupter(signal.SIGTERM), seed=1)
    assert (heard, reading.reason_code) == ([signal.SIGTERM], "stopped-by-sigterm")
    assert cuffware.measure(seed=1).status == "ok"


def test_ctrl_c_hides_no_other_signal(heard):
    with pytest.raises(KeyboardInterrupt):
        cuffware.measure(watch=Interrupter(signal.SIGINT, signal.SIGTERM), seed=1)
    assert heard == [signal.SIGTERM]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
