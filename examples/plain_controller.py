"""A cuff's controller as most people first write it. It reads well, and it is not safe.

cuffware measure --controller examples/plain_controller.py:controller
cuffware trial --controller examples/plain_controller.py:controller --faults
"""

import numpy as np


def controller(rig):
    zero_mmhg = rig.pressure.read_mmhg()
    return sweep(rig, lambda: rig.pressure.read_mmhg() - zero_mmhg)


def sweep(rig, read_mmhg):
    """Fill the cuff, and record it as the bleed lets it down. Each read waits for a new sample."""
    rig.valve.close()
    rig.pump.drive(1.0)
    while read_mmhg() < 190:
        pass
    rig.pump.drive(0.0)
    samples_mmhg = []
    while (mmhg := read_mmhg()) > 45:
        samples_mmhg.append(mmhg)
    rig.valve.open()
    return pressures(np.array(samples_mmhg), round(rig.board.sample_rate_hz))


def pressures(cuff_mmhg, per_second):
    """Where the pulses have shrunk to a fixed share of their largest, on either side of it."""
    if len(cuff_mmhg) < 10 * per_second:
        return None

    def smoothed(values, seconds):
        return np.convolve(values, np.ones(seconds * per_second) / (seconds * per_second), "same")

    inner = slice(3 * per_second, -2 * per_second)  # The smoothing spoils both ends.
    level_mmhg = smoothed(cuff_mmhg, 1)
    size = smoothed(np.abs(cuff_mmhg - level_mmhg), 3)[inner]
    if size[0] > 0.45 * size.max():  # It began below systolic.
        return None
    sbp = level_mmhg[inner][size > 0.45 * size.max()].max()
    dbp = level_mmhg[inner][size > 0.8 * size.max()].min()
    return sbp, dbp
