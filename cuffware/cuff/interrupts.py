"""Ctrl-C, a termination or a hang-up first vents the cuff, and then takes its ordinary course."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType

from firmware.endings import StopReason

_SIGNALS = {
    getattr(signal, reason.name): reason
    for reason in StopReason
    if reason.name in signal.Signals.__members__
}
_listeners: list[Callable[[StopReason], None]] = []
_postponements: list[ExitStack] = []


@contextmanager
def on_interrupt(stop: Callable[[StopReason], None], *, consume: bool = False) -> Iterator[None]:
    """Call `stop` at any such signal, however often it comes.

    Only the innermost such block is called at once, so a second Ctrl-C cannot break into the
    venting. When the block ends the signal is raised again, for the block around it or for the
    handler that the program had. With `consume` it is not, for `stop` was its whole meaning.
    """
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread may handle signals
        return

    heard: set[int] = set()

    def handle(number: int, _: FrameType | None) -> None:
        heard.add(number)
        stop(_SIGNALS[number])

    before = {number: signal.signal(number, handle) for number in _SIGNALS}
    _listeners.append(stop)
    try:
        yield
    finally:
        _listeners.pop()
        for number, handler in before.items():
            signal.signal(number, handler)
        if heard and not consume:
            _raise_again(heard)


@contextmanager
def signals_postponed() -> Iterator[None]:
    """A signal that has stopped the cuff waits for the end of this block, which keeps the result.

    The block must start no cycle after one that was stopped.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with ExitStack() as postponement:
        _postponements.append(postponement)
        try:
            yield
        finally:
            _postponements.pop()


def _raise_again(numbers: set[int]) -> None:
    if _postponements and not _listeners:
        _postponements[0].enter_context(on_interrupt(lambda _: None))
    with suppress(OSError, ValueError, AttributeError):  # A signal ends Python with no flush.
        sys.stdout.flush()
    # Ctrl-C comes last, since its exception would hide the others.
    for number in sorted(numbers, key=lambda each: each == signal.SIGINT):
        signal.raise_signal(number)
