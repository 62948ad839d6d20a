"""The plain controller, mended one safeguard at a time. docs/own-controller.md is the lesson.

    cuffware trial --controller examples/mended_controller.py:step_1 --faults

Each safeguard is a check on every sample, so the sweep itself stays as it was.
"""

import math
from functools import partial

from plain_controller import sweep

from hal.errors import SensorError


class TripError(Exception):
    """A check has failed."""


def guarded(rig, safeguards, *, sees_it_empty=False):
    """Step 1: whatever happens, let go."""
    checks = [safeguard(rig) for safeguard in safeguards]
    try:
        zero_mmhg = rig.pressure.read_mmhg()

        def read_mmhg():
            mmhg = rig.pressure.read_mmhg() - zero_mmhg
            if not (math.isfinite(mmhg) and all(check(mmhg) for check in checks)):
                raise TripError
            return mmhg

        pressures = sweep(rig, read_mmhg)
        return pressures if not sees_it_empty or empties(rig, zero_mmhg) else None
    except (SensorError, TripError):
        return None
    finally:
        rig.let_go()


def limits(rig):
    """Step 2: never too high, and never too long. Both leave room for the vent."""
    ends_s = rig.clock.now_s() + 120
    return lambda mmhg: mmhg < 250 and rig.clock.now_s() < ends_s


def keeps_moving(rig):
    """Step 3: a cuff that fills or bleeds moves by over 1 mmHg in two seconds."""
    mark_mmhg, mark_s = 0.0, rig.clock.now_s()

    def check(mmhg):
        nonlocal mark_mmhg, mark_s
        if abs(mmhg - mark_mmhg) > 1:
            mark_mmhg, mark_s = mmhg, rig.clock.now_s()
        return rig.clock.now_s() - mark_s < 2

    return check


def empties(rig, zero_mmhg):
    """Step 4: see the air go. Bare tubing empties at once, and behind a stuck valve none does."""
    opened_s = rig.clock.now_s()
    while rig.pressure.read_mmhg() - zero_mmhg > 10:
        if rig.clock.now_s() > opened_s + 3:
            return False
    return rig.clock.now_s() > opened_s + 0.15


def heartbeat(rig):
    """Step 5: pump and valve have power only for as long as the checks before this one pass."""

    def check(_):
        rig.lease.renew()
        return True

    return check


step_1 = partial(guarded, safeguards=[])
step_2 = partial(guarded, safeguards=[limits])
step_3 = partial(guarded, safeguards=[limits, keeps_moving])
step_4 = partial(step_3, sees_it_empty=True)
step_5 = partial(step_4, safeguards=[limits, keeps_moving, heartbeat])
