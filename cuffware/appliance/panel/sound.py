"""When the buzzer sounds."""

import math

from cuffware.appliance.status import CuffStatus

_BEEP_S = 0.15
_FAULT_BEEPS = 3


class Sound:
    """One beep for a result and three for a fault. The alarm beeps without end."""

    def __init__(self) -> None:
        self._heard: tuple[bool, int | None] | None = None
        self._began_s, self._beeps = -math.inf, 0

    def is_on(self, now: CuffStatus, now_s: float) -> bool:
        faulty, finished = bool(now["fault"]), now["result"]["cycle"] if now["result"] else None
        was_faulty, had_finished = self._heard or (faulty, finished)
        if faulty and not was_faulty:
            self._began_s, self._beeps = now_s, _FAULT_BEEPS
        elif finished and finished != had_finished and not faulty:
            self._began_s, self._beeps = now_s, 1
        self._heard = faulty, finished
        since_s = now_s if now["alarm"] else now_s - self._began_s
        return (now["alarm"] or since_s < 2 * _BEEP_S * self._beeps) and (
            since_s % (2 * _BEEP_S) < _BEEP_S
        )
