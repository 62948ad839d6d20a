"""The firmware's end of the service. Its caller never waits for the radio or for the disk."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from functools import partial
from threading import Event, Lock, Thread
from typing import TYPE_CHECKING, Self

from cuffware.bluetooth import payloads
from cuffware.bluetooth.outbox import Outbox
from cuffware.bluetooth.radio import Radio
from cuffware.diary import Diary, clock
from cuffware.errors import InputError
from hal.errors import HardwareError
from hal.text import printable

if TYPE_CHECKING:
    from cuffware.results import Measurement
    from firmware.control.cycle import Frame

_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 2.0, 60.0  # It doubles, for each try costs a small Pi seconds.

_WRONG_DEVICE = "Not sent over Bluetooth: simulated and real readings never share a device."
_UNMARKABLE = "Not sent over Bluetooth: the reading is not trusted, and an app could not tell."


def _to_standard_error(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def _time_if_known() -> datetime | None:
    """As the diary dates the reading, or by the clock alone if the diary cannot be opened."""
    with suppress(InputError), Diary() as diary:
        return diary.now()
    return None if clock.is_set(clock.stamp()) is False else datetime.now()


class BloodPressureService:
    """Offers readings over one of bumble's transports, such as `usb:0`, while the block lasts.

    With `simulated` it is another device, which passes on simulated readings and no others.
    `tell` is called on another thread with each line for the user, such as a pairing code.
    A radio that will not open raises, unless `retry`: then the block begins at once, and a radio
    that fails, now or later, is told of once and tried again until it works.
    """

    def __init__(
        self,
        transport: str,
        *,
        simulated: bool = False,
        tell: Callable[[str], None] = _to_standard_error,
        retry: bool = False,
    ) -> None:
        self._transport, self._simulated, self._tell = transport, simulated, tell
        self._retry = retry
        self._radio: Radio | None = None
        self._starting = Lock()  # so that no radio is started behind the back of `__exit__`
        self._closing = Event()
        self._keeper = Thread(target=self._keep_on_air if retry else self._listen, daemon=True)
        # Whatever touches the outbox, or the radio that has been given it, runs on this thread.
        self._clerk = ThreadPoolExecutor(max_workers=1)
        self._outbox = Outbox(simulated=simulated, tell=tell)
        self._supplied: Radio | None = None
        self._later(self._outbox.load)

    def __enter__(self) -> Self:
        if not self._retry:
            self._open()
        self._keeper.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._clerk.submit(self._closing.set).result()  # after the last reading has been offered
        with self._starting:
            if self._radio:
                self._radio.close()
        self._keeper.join()
        self._clerk.shutdown()

    def show(self, frame: Frame) -> None:
        """Offer the live cuff pressure. A newer one replaces any that is still unsent."""
        if frame.cuff_mmhg and self._radio:
            self._radio.show(payloads.cuff_pressure(frame.cuff_mmhg[-1]))

    def announce(self, measurement: Measurement) -> None:
        """Offer a result, unless a client would take it for something that it is not."""
        if measurement.simulated != self._simulated:
            self._later(self._tell, _WRONG_DEVICE)
        elif measurement.sbp is not None:
            self._later(self._post, measurement)

    def _later(self, job: Callable[..., None], *arguments: object) -> None:
        with suppress(RuntimeError):  # The block has ended.
            self._clerk.submit(job, *arguments)

    def _post(self, measurement: Measurement) -> None:
        if not (payload := payloads.blood_pressure(measurement, _time_if_known())):
            self._tell(_UNMARKABLE)
            return
        self._outbox.add(payload)
        if self._supplied:
            self._supplied.offer(payload)

    def _supply(self, radio: Radio) -> None:
        self._supplied = radio
        radio.offer(*self._outbox.waiting)

    def _open(self) -> None:
        with self._starting:
            if self._closing.is_set():
                raise HardwareError("Bluetooth has been closed.")
            self._radio = Radio(self._transport, simulated=self._simulated)
        self._radio.await_ready()
        self._later(self._supply, self._radio)

    def _until_it_ends(self) -> str:
        assert self._radio
        return self._radio.listen(self._tell, partial(self._later, self._outbox.remove))

    def _listen(self) -> None:
        reason = self._until_it_ends()
        if not self._closing.is_set():
            self._tell(f"{reason} The cuff works on; restart cuffware to get it back.")

    def _keep_on_air(self) -> None:
        pause_s, told = _FIRST_PAUSE_S, False
        while not self._closing.is_set():
            try:
                self._open()
            except (HardwareError, InputError, OSError) as error:
                reason = str(error)
            else:
                if told:
                    self._tell("Bluetooth is working now.")
                told, opened_s = False, time.monotonic()
                reason = self._until_it_ends()
                if time.monotonic() - opened_s > _LONGEST_PAUSE_S:
                    pause_s = _FIRST_PAUSE_S
            if not (told or self._closing.is_set()):
                self._tell(f"{reason.rstrip('.')}. The cuff works on, and will keep trying.")
                told = True
            self._closing.wait(pause_s)
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)
