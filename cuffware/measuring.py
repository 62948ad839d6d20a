"""`cuffware.measure`: take one reading, on hardware or on the simulator."""

from collections.abc import Iterable
from pathlib import Path

from cuffware.backend import Scene, open_backend
from cuffware.monitor import Monitor, Watch
from cuffware.options import parse_method, parse_mode
from cuffware.results import Measurement
from hal.board import load_board


def measure(
    *,
    board: str | Path = "sim",
    simulate: bool = False,
    mode: str = "inflation",
    estimator: str | None = None,
    ratio2: str = "robust",
    patient: str | None = None,
    heart_rate: float | None = None,
    seed: int | None = None,
    fault: str | Iterable[str] = (),
    speed: float | None = None,
    virtual_patient: str | None = None,
    watch: Watch | None = None,
) -> Measurement:
    """Run one cycle of the cuff. The arguments are the options of `cuffware measure`.

    A fault or a poor signal gives a result with a status and a reason. A bad argument raises
    InputError, a bad board file BoardError, and hardware that will not open HardwareError.
    """
    method, sweep = parse_method(estimator, ratio2), parse_mode(mode)
    faults = [fault] if isinstance(fault, str) else list(fault)
    scene = Scene(simulate, patient, heart_rate, seed, faults, speed)
    with open_backend(load_board(board), scene) as backend:
        monitor = Monitor(backend)
        cycle = monitor.run(monitor.plan_measurement(sweep, method, virtual_patient), watch)
        return monitor.conclude(cycle, method)
