"""Whether the computer that a rig is wired to keeps up with it."""

import statistics

from cuffware.bench.outcome import Outcome, Verdict
from hal.buses import DISPLAY_TRANSFER_S
from hal.errors import SensorError
from hal.interfaces import Rig
from hal.sensor import I2cSensor

_NAME = "bus time"
_TICKS = 50
_TOO_SLOW = (
    "The sensor cannot be read at this sample_rate_hz. Flash again and reboot, which holds the "
    "bus's clock at its speed, or lower the rate."
)


def bus_time(rig: Rig) -> Outcome:
    """What one sample's transfers really take. Pump and valve stay off."""
    board, clock = rig.board, rig.clock
    if board.sensor is None:
        return Outcome(_NAME, Verdict.SKIP, reason="This board has no bus.")
    room_s = tick_s = 1 / board.sample_rate_hz
    if isinstance(board.sensor, I2cSensor) and board.has_display:  # which is silent just now
        room_s -= board.sensor.transfers_per_tick * DISPLAY_TRANSFER_S
    taken_s = []
    for _ in range(_TICKS):
        clock.sleep_until(clock.now_s() + tick_s)  # so that no read waits for a conversion
        began_s = clock.now_s()
        try:
            for sensor in filter(None, (rig.pressure, rig.guard)):
                sensor.read_mmhg()
        except SensorError as error:  # The sensor's own checks, which come next, will fail.
            return Outcome(_NAME, Verdict.SKIP, reason=str(error))
        taken_s.append(clock.now_s() - began_s)
    ms, most_ms = (round(1000 * each, 2) for each in (statistics.median(taken_s), room_s))
    if ms > most_ms:
        return Outcome(_NAME, Verdict.FAIL, ms, "ms a sample", high=most_ms, reason=_TOO_SLOW)
    return Outcome(_NAME, Verdict.PASS, ms, "ms a sample", high=most_ms)
