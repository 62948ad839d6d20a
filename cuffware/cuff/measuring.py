"""`cuffware.measure`: take one reading, on hardware, on the simulator or over a serial line."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from cuffware.cuff.backend import Scene, open_backend
from cuffware.cuff.device import Device, Watch
from cuffware.cuff.interrupts import signals_postponed
from cuffware.cuff.monitor import Monitor
from cuffware.cuff.own_controller import (
    Controller,
    check_simulated,
    measure_with,
    say_what_a_controller_ignores,
)
from cuffware.cuff.patients import Who
from cuffware.cuff.rereading import stand_in
from cuffware.diary import parse_user
from cuffware.diary.backlog import Backlog
from cuffware.diary.faults import keep_fault
from cuffware.errors import InputError, checks_types, no_effect
from cuffware.options import start_request
from cuffware.options.methods import NameOrFunction, say_if_height_is_unused
from cuffware.options.scene import WhichRig
from cuffware.results import Measurement
from firmware.link.messages import Start
from hal.board import DEFAULT_BAUD, load_board


@checks_types
def measure(
    *,
    board: str | Path = "sim",
    simulate: bool = False,
    port: str | None = None,
    mode: str = "inflation",
    estimator: NameOrFunction | None = None,
    ratio2: str = "robust",
    model: str | Path | None = None,
    height: float | None = None,
    patient: Who | None = None,
    heart_rate: float | None = None,
    rig: WhichRig | None = None,
    seed: int | None = None,
    fault: str | Iterable[str] = (),
    speed: float | None = None,
    virtual_patient: Who | None = None,
    user: str | None = None,
    store: bool = False,
    watch: Watch | None = None,
    controller: Controller | None = None,
) -> Measurement:
    """Run one cycle of the cuff. The arguments are the options of `cuffware measure`.

    `estimator` may be your own function, `patient` a Patient or a Recording, and `rig` RigParts.
    `controller` is your own function, to drive a simulated rig in place of our firmware.

    A fault or a poor signal gives a result with a status and a reason. A bad argument raises
    InputError, a bad board file BoardError, and hardware that will not open HardwareError.
    Ctrl-C vents the cuff, and then raises KeyboardInterrupt.

    Examples:
        >>> reading = cuffware.measure(patient="150/95", mode="deflation", seed=1)
        >>> print(reading.status, reading.trusted, round(reading.sbp, -1))
        ok True 150.0
        >>> print(cuffware.measure(fault="pump-dead").reason_code)
        pump-dead
    """
    user = None if user is None else parse_user(user)
    faults = [fault] if isinstance(fault, str) else list(fault)
    scene = Scene(simulate, patient, heart_rate, seed, faults, speed, rig)
    if controller:
        check_simulated(described := load_board(board), simulate=simulate, port=port)
        say_what_a_controller_ignores(
            mode=mode != "inflation",
            estimator=estimator,
            model=model,
            height=height,
            virtual_patient=virtual_patient,
            store=store or user,
            watch=watch,
        )
        return measure_with(controller, described, scene)
    scene = scene.around(virtual_patient)
    request = start_request(mode, stand_in(estimator), ratio2, height, seed=seed, user=user)
    with signals_postponed(), open_device(board, scene, port, model) as device:
        who = device.admit(virtual_patient, heart_rate)
        request = request.model_copy(update={"virtual_patient": who})
        # A loop of one, so that the button is still heard while the diary is written.
        for measurement in device.readings(request, watch, estimator):
            if problem := keep_if_due(measurement, user, store=store):
                warnings.warn(problem, stacklevel=3)
    say_if_height_is_unused(estimator, height)
    say_what_was_unused(request, simulated=measurement.simulated, store=store)
    return measurement


def say_what_was_unused(request: Start, *, simulated: bool, store: bool) -> None:
    if request.user is not None and simulated and not store:
        no_effect("--user", "a simulated reading goes in this computer's diary only with --store")
    if request.seed is not None and not simulated:
        no_effect("--seed", "nothing was simulated")
    if request.every_s and request.count == 1:
        no_effect("--every", "it spaces the readings of a series, so add --repeat")


def keep_if_due(
    measurement: Measurement, user: str | None, *, store: bool, backlog: Backlog | None = None
) -> str | None:
    """The diary gets every real reading, and a simulated one on request. Says if that failed."""
    due = measurement.states and (store or not measurement.simulated)  # no states: never started
    if due and measurement.recording:
        keep_fault(measurement, measurement.recording)
    return (backlog or Backlog()).keep(measurement, user) if due else None


@contextmanager
def open_device(
    board: str | Path, scene: Scene, port: str | None, model: str | Path | None = None
) -> Iterator[Device]:
    """The cuff on `port` if there is one, or else the board. `model` overrides the board's."""
    if port is None:
        with open_monitor(board, scene, model) as monitor:
            yield monitor
        for each in monitor.faults_to_come:
            no_effect(f"--fault {each.fault}@{each.at_s:g}", "everything had ended by then")
        return
    if model is not None:
        raise InputError("With --port, the cuff uses its own model. Name it in its board file.")
    if scene.simulate or scene.described:
        raise InputError(
            "With --port, a simulation is described to 'cuffware serve' at the other end. "
            "For simulated pulses on that rig, use --virtual-patient."
        )
    from cuffware.cuff.client import connect

    serial = load_board(board).serial
    with connect(port, serial.baud if serial else DEFAULT_BAUD) as client:
        yield client


@contextmanager
def open_monitor(board: str | Path, scene: Scene, model: str | Path | None) -> Iterator[Monitor]:
    loaded = load_board(board)
    if model is not None:
        loaded = loaded.model_copy(update={"model": Path(model)})
    with open_backend(loaded, scene) as backend, closing(Monitor(backend)) as monitor:
        yield monitor
