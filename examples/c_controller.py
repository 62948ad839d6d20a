"""Compiles controller.c, and runs its `step` on the simulated cuff. It needs a C compiler.

cuffware trial --controller examples/c_controller.py:controller --faults
"""

import ctypes
import math
import subprocess
import tempfile
from pathlib import Path

from hal.errors import SensorError


class Outputs(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_bool) for name in ("pump_on", "valve_shut", "done")),
        *((name, ctypes.c_float) for name in ("sbp", "dbp")),
    )


with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    source, built = Path(__file__).with_name("controller.c"), f"{folder}/controller.so"
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", built, "-lm"], check=True)
    firmware = ctypes.CDLL(built)
firmware.step.argtypes, firmware.step.restype = (ctypes.c_float, ctypes.c_float), Outputs


def controller(rig):
    firmware.reset()  # Its variables would otherwise carry over from the run before.
    while True:
        try:
            mmhg = rig.pressure.read_mmhg()
        except SensorError:
            mmhg = math.nan
        outputs = firmware.step(mmhg, rig.clock.now_s())
        rig.pump.drive(outputs.pump_on)
        (rig.valve.close if outputs.valve_shut else rig.valve.open)()
        if outputs.done:
            return (outputs.sbp, outputs.dbp) if outputs.sbp else None
        rig.lease.renew()
