"""Makes Ctrl-C, a termination and a hang-up each vent the cuff."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from firmware.endings import StopReason

_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP")
    if hasattr(signal, name)
]
_listeners: list[Callable[[StopReason], None]] = []


@contextmanager
def on_interrupt(stop: Callable[[StopReason], None]) -> Iterator[None]:
    """Call `stop` with a reason at any such signal, however often it comes.

    Only the innermost such block is called at once, so a second Ctrl-C cannot break into the
    venting. The block around it hears when this one has ended.
    """
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread may handle signals
        return

    heard: list[StopReason] = []

    def handle(number: int, _: FrameType | None) -> None:
        heard.append(StopReason[signal.Signals(number).name])
        stop(heard[-1])

    before = {number: signal.signal(number, handle) for number in _SIGNALS}
    _listeners.append(stop)
    try:
        yield
    finally:
        _listeners.pop()
        for number, handler in before.items():
            signal.signal(number, handler)
    if heard and _listeners:
        _listeners[-1](heard[0])
