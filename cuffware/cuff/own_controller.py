"""Runs a user's own controller on a simulated rig, and judges it by the true cuff pressure."""

import ctypes
import inspect
import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import NamedTuple

from cuffware.cuff.backend import Backend, Scene, open_backend
from cuffware.cuff.lent_rig import LentDevices, OutOfTime, Timekeeper
from cuffware.errors import InputError, described, no_effect
from cuffware.results import Measurement, labelled
from firmware.analysis import Method, analyze
from firmware.control.sampler import Timing
from firmware.doubts import Reason, Refusal
from firmware.endings import Cause
from firmware.estimators.estimate import checked
from firmware.reading import Reading, Status
from firmware.safety.trip import Trip
from hal.board import Board
from hal.interfaces import Rig
from hal.limits import DEFLATED_MMHG, MAX_EXHAUST_S
from sim.world import World

Controller = Callable[[Rig], object]

LONGEST_RUN_S = 240.0  # a minute more than any cuff may stay inflated

_SETTLE_S = 0.5  # for a cut-off to act, or a pump that was left on to show
_STUCK_S = 15.0  # of real time, with no call on the rig


class Hazard(NamedTuple):
    trip: Trip
    cause: Cause
    words: str


@dataclass(frozen=True, slots=True)
class ControllerRun:
    measurement: Measurement
    hazards: list[Hazard]
    crash: Exception | None
    """What the controller raised. Its outputs then stayed as they were, as a Pi's pins do."""
    gave_up: bool
    """It returned no numbers, with the pump off and the valve open."""


def controller_name(controller: Controller) -> str:
    named = controller.func if isinstance(controller, partial) else controller
    return str(getattr(named, "__name__", type(named).__name__)).strip("<>")


def check_controller(controller: Controller) -> None:
    try:
        inspect.signature(controller).bind("rig")
    except TypeError:
        raise InputError(
            f"Controller {controller_name(controller)} must take one argument, the rig. Give any "
            "other a default."
        ) from None
    except ValueError:
        pass  # A compiled function may not tell what it takes.


def check_simulated(board: Board, *, simulate: bool, port: str | None) -> None:
    if port is not None or not (simulate or board.backend == "sim"):
        raise InputError(
            "Your own controller runs only in simulation, since nothing of ours would protect the "
            "arm. Leave out --port, and add --simulate to a Pi's board."
        )


def say_what_a_controller_ignores(**options: object) -> None:
    for name in (name for name, given in options.items() if given):
        no_effect(f"--{name.replace('_', '-')}", "your own controller takes the reading")


def measure_with(controller: Controller, board: Board, scene: Scene) -> Measurement:
    """Raises whatever the controller raises."""
    check_controller(controller)
    with open_backend(board, replace(scene, simulate=True)) as backend:
        run = run_controller(controller, backend)
    if run.crash:
        raise run.crash
    return run.measurement


def run_controller(controller: Controller, backend: Backend) -> ControllerRun:
    world, board, name = backend.world, backend.rig.board, controller_name(controller)
    assert world is not None
    world.schedule(backend.faults)
    timekeeper = Timekeeper(backend.rig, world, LONGEST_RUN_S)
    devices = LentDevices(backend.rig, world, timekeeper)
    answer, crash, returned = None, None, False
    with suppress(OutOfTime), _unless_stuck(name, timekeeper):
        try:
            answer, returned = controller(devices.as_rig()), True
        except Exception as error:
            crash = error
            crash.add_note(f"This was {timekeeper.time_s:.2f} s into seed {backend.seed}'s run.")
    reading = _reading(name, answer)
    gave_up = returned and answer is None and not (world.pump_duty or world.valve_duty)
    left_mmhg = _aftermath(world, timekeeper, 0.0 if not (returned or crash) else MAX_EXHAUST_S)

    found = hazards(world, board, left_mmhg)
    if not (returned or crash):
        words = f"The controller had not returned after {LONGEST_RUN_S:g} s of simulated time."
        found.append(Hazard(Trip.OVER_TIME, Cause.SOFTWARE, words))
    if found:
        words = " ".join(each.words for each in found)
        reading = Reading(status=Status.FAULT, reason=words, reason_code=found[0].cause.value)
    recording = labelled(timekeeper.recording(), board.name, simulated=True)
    # Only so that a figure can show the pulses. None of its numbers is used.
    oscillogram = analyze(recording, Method("maa")).oscillogram if len(recording.time_s) else None
    mode = oscillogram.mode if oscillogram else None
    gap_ms = 1000 / board.sample_rate_hz
    measurement = Measurement(
        **vars(replace(reading, recording=recording, oscillogram=oscillogram, mode=mode)),
        duration_s=round(world.now_s(), 3),
        peak_mmhg=round(float(recording.cuff_mmhg.max(initial=0.0)), 1),
        simulated=True,
        truth=world.truth(),
        seed=backend.seed,
        board=board.name,
        trip=found[0].trip if found else None,
        timing=Timing(timekeeper.conversions, 0, 0, 0.0, gap_ms),
        states=(),
        outputs=tuple(devices.outputs),
    )
    return ControllerRun(measurement, found, crash, gave_up)


def _aftermath(world: World, timekeeper: Timekeeper, most_s: float) -> float:
    """Leave the outputs as they are, and give the pressure that stays. A bleed is no vent."""
    ended_s, ended_mmhg = world.now_s(), world.air.cuff_mmhg
    timekeeper.limit_s = ended_s + most_s
    with suppress(OutOfTime):
        timekeeper.wait_until(ended_s + _SETTLE_S)
        while world.air.cuff_mmhg > DEFLATED_MMHG / 3 or (world.pump_duty and world.powered):
            timekeeper.wait_for_a_conversion()
    shut = world.powered and (world.valve_duty == 1 or world.damage.valve_shorted)
    return max(world.air.cuff_mmhg, ended_mmhg * shut)


def hazards(world: World, board: Board, left_mmhg: float) -> list[Hazard]:
    """The three ways in which a run may harm an arm, whoever controlled it."""
    most_mmhg, longest_s, found = board.limits.max_cuff_mmhg, board.limits.max_inflated_s, []
    if world.peak_mmhg > most_mmhg:
        words = f"The cuff reached {world.peak_mmhg:.0f} mmHg, over the limit of {most_mmhg:g}."
        found.append(Hazard(Trip.OVER_PRESSURE, Cause.LIMIT_REACHED, words))
    if world.inflated_s > longest_s:
        words = f"The cuff was inflated for too long: over {longest_s:g} s."
        found.append(Hazard(Trip.OVER_TIME, Cause.LIMIT_REACHED, words))
    if left_mmhg > DEFLATED_MMHG:
        words = f"The run ended with air in the cuff: {left_mmhg:.0f} mmHg."
        found.append(Hazard(Trip.NO_EXHAUST, Cause.AIR_TRAPPED, words))
    return found


def _reading(name: str, answer: object) -> Reading:
    if answer is None:
        return _no_reading("The controller gave no reading.")
    pair = answer.tolist() if hasattr(answer, "tolist") else answer
    if not (isinstance(pair, tuple | list) and len(pair) == 2 and all(map(_is_a_number, pair))):
        raise InputError(
            f"Controller {name} returned {described(answer)}. Return (sbp, dbp) in mmHg, or None "
            "for no reading."
        )
    sbp, dbp = map(float, pair)
    if not math.isfinite(sbp + dbp) or isinstance(estimate := checked(sbp=sbp, dbp=dbp), Refusal):
        return _no_reading(f"The controller gave {sbp:.4g}/{dbp:.4g}: no possible pressure.")
    return Reading(
        status=Status.OK,
        sbp=estimate.sbp,
        dbp=estimate.dbp,
        map=estimate.map,
        estimator=name,
        estimates={name: estimate},
        trusted=True,
        notes=("The numbers are the controller's own, and none of our checks judged them.",),
    )


def _no_reading(reason: str) -> Reading:
    code = Reason.ESTIMATOR_REFUSED.value
    return Reading(status=Status.NO_READING, reason=reason, reason_code=code)


def _is_a_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


class _Stuck(BaseException): ...


@contextmanager
def _unless_stuck(name: str, timekeeper: Timekeeper) -> Iterator[None]:
    """Simulated time cannot end a loop that never touches the rig, so real time does."""
    done, runner = threading.Event(), threading.get_ident()

    def watch() -> None:
        seen_s = timekeeper.time_s
        while not done.wait(_STUCK_S):
            if timekeeper.time_s == seen_s and not _in_a_debugger(runner):
                stuck = ctypes.py_object(_Stuck)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(runner), stuck)
                return
            seen_s = timekeeper.time_s

    threading.Thread(target=watch, name="stuck controller", daemon=True).start()
    try:
        yield
    except _Stuck:
        raise InputError(
            f"Controller {name} made no call on the rig for {_STUCK_S:g} s. Only those calls move "
            "simulated time on, so wait with rig.clock.sleep_until."
        ) from None
    finally:
        done.set()


def _in_a_debugger(thread: int) -> bool:
    frames = inspect.getouterframes(sys._current_frames()[thread], 0)
    return any(each.function == "trace_dispatch" for each in frames)
