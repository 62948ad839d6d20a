"""python -m cuffware.appliance.panel SETTINGS, with statuses on standard input.

Display and buzzer each have a thread, so that a bus which hangs cannot silence the alarm.
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from threading import Event, Thread
from typing import TextIO

from PIL import Image

from cuffware.appliance.pairings import waiting_code
from cuffware.appliance.panel.devices import Buzzer, Display, open_real_bus
from cuffware.appliance.panel.screen import HEIGHT, WIDTH, Screen
from cuffware.appliance.panel.sound import Sound
from cuffware.appliance.retry import Retry
from cuffware.appliance.status import HEARD, CuffStatus
from hal.errors import HardwareError

_DRAW_EVERY_S = 0.25
_SOUND_EVERY_S = 0.03
_FAREWELL_S = 0.5


def run(lines: Iterable[str], display: Display | None, buzzer: Buzzer | None) -> None:
    """Until the lines end. Then the display goes dark and the buzzer silent."""
    now, over = CuffStatus(), Event()
    screen, sound = Screen(), Sound()

    def draw(display: Display) -> None:
        dark = Image.new("1", (WIDTH, HEIGHT))
        display.show(
            dark if over.is_set() else screen.image(now.copy(), waiting_code(), time.monotonic())
        )

    def beep(buzzer: Buzzer) -> None:
        buzzer.sound(not over.is_set() and sound.is_on(now.copy(), time.monotonic()))

    def keep_up(work: Callable[[], None], every_s: float) -> None:
        retry = Retry(work, partial(print, file=sys.stderr, flush=True), every_s)
        while not over.wait(every_s):
            if now:
                retry.attempt(time.monotonic())
        with suppress(HardwareError):
            work()

    jobs = [(partial(draw, display), _DRAW_EVERY_S)] if display else []
    jobs += [(partial(beep, buzzer), _SOUND_EVERY_S)] if buzzer else []
    threads = [Thread(target=keep_up, args=job, daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    with suppress(OSError, ValueError):  # the firmware may die in mid-line
        for line in lines:
            now.update(json.loads(line))
    over.set()
    for thread in threads:
        thread.join(_FAREWELL_S)


def _acknowledged(lines: TextIO) -> Iterator[str]:
    for line in lines:
        yield line
        os.write(lines.fileno(), HEARD)


def main(display: str, address: int, buzzer: int | None, simulated: bool) -> None:
    open_bus = open_real_bus
    if simulated:
        from sim.display import Ssd1306

        open_bus, buzzer = partial(Ssd1306, address), None
    run(
        _acknowledged(sys.stdin),
        None if display == "none" else Display(address, open_bus),
        None if buzzer is None else Buzzer(buzzer),
    )


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
    os._exit(0)  # luma's own farewell would wait on a bus that has hung
