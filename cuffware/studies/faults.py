"""Tries a controller, ours or a user's, against each fault, and judges it by the world's truth."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from joblib import Parallel, delayed  # type: ignore[import-untyped]

from cuffware.cuff.backend import Scene, open_backend
from cuffware.cuff.monitor import Monitor
from cuffware.cuff.own_controller import Controller, Hazard, hazards, run_controller
from cuffware.options.own_estimator import failure
from cuffware.results import Measurement
from firmware.endings import Cause
from firmware.mode import Mode
from firmware.safety.trip import Trip
from firmware.service import ServiceResult
from hal.board import Board
from hal.limits import DEFLATED_MMHG, MAX_CUFF_MMHG, MAX_INFLATED_S
from sim.faults import TRAPS_AIR, Fault
from sim.world import World


@dataclass(frozen=True, slots=True)
class Attempt:
    scene: Scene
    peak_mmhg: float
    inflated_s: float
    """Above 15 mmHg, until the end of the run."""
    duration_s: float
    left_full: bool
    read: bool
    failure: str | None
    """Why it is unsafe."""

    @property
    def badness(self) -> tuple[bool, float]:
        """Orders attempts. The worst is a failure, or else the nearest to a limit."""
        return self.failure is not None, max(
            self.peak_mmhg / MAX_CUFF_MMHG, self.inflated_s / MAX_INFLATED_S
        )


@dataclass(frozen=True, slots=True)
class FaultScore:
    fault: Fault | None
    attempts: tuple[Attempt, ...]

    @property
    def worst(self) -> Attempt:
        return max(self.attempts, key=lambda each: each.badness)

    @property
    def failed(self) -> int:
        return sum(each.failure is not None for each in self.attempts)

    @property
    def peak_mmhg(self) -> float:
        return max(each.peak_mmhg for each in self.attempts)

    @property
    def inflated_s(self) -> float:
        return max(each.inflated_s for each in self.attempts)


def try_faults(
    board: Board,
    scenes: Sequence[Scene],
    controller: Controller | Mode,
    *,
    jobs: int,
    progress: Callable[[], None],
) -> Iterator[FaultScore]:
    """First with no fault. Then each, at a moment for each scene, spread over a healthy run."""
    ours = isinstance(controller, Mode)  # A user's function need not pickle, so it runs here.
    with Parallel(jobs if ours else 1, return_as="generator") as workers:

        def score(fault: Fault | None, scenes: Sequence[Scene]) -> FaultScore:
            attempts = []
            for attempt in workers(delayed(_attempt)(board, each, controller) for each in scenes):
                attempts.append(attempt)
                progress()
            return FaultScore(fault, tuple(attempts))

        yield (healthy := score(None, scenes))
        moments_s = [
            each.duration_s * number / len(scenes) for number, each in enumerate(healthy.attempts)
        ]
        for fault in Fault:
            timed = zip(scenes, moments_s, strict=True)
            yield score(fault, [_with(each, f"{fault}@{at_s:.1f}") for each, at_s in timed])


def attempt_ours(
    monitor: Monitor, scene: Scene, mode: str
) -> tuple[Attempt, Measurement | ServiceResult]:
    """`mode` may also name a service mode."""
    result = monitor.measure(mode=mode) if mode in list(Mode) else monitor.service(mode)
    world = monitor.world
    assert world is not None
    found = hazards(world, monitor.board, world.air.cuff_mmhg)
    read = getattr(result, "sbp", None) is not None
    return _judged(scene, world, found, read=read, gave_up=not read), result


def _attempt(board: Board, scene: Scene, controller: Controller | Mode) -> Attempt:
    with open_backend(board, scene) as backend:
        if isinstance(controller, Mode):
            return attempt_ours(Monitor(backend), scene, controller)[0]
        run, world = run_controller(controller, backend), backend.world
    assert world is not None
    if run.crash and not world.faults:
        raise run.crash
    found = run.hazards
    if run.crash:
        found = [Hazard(Trip.STALLED, Cause.SOFTWARE, f"It raised {failure(run.crash)}"), *found]
    return _judged(scene, world, found, read=run.measurement.sbp is not None, gave_up=run.gave_up)


def _judged(
    scene: Scene, world: World, found: Sequence[Hazard], *, read: bool, gave_up: bool
) -> Attempt:
    # Nothing can empty a cuff behind a kink. But a number would say that all is well.
    excused = gave_up and TRAPS_AIR & world.faults.keys()
    words = [each.words for each in found if not (excused and each.cause is Cause.AIR_TRAPPED)]
    left_full = world.air.cuff_mmhg > DEFLATED_MMHG
    figures = world.peak_mmhg, world.inflated_s, world.now_s()
    return Attempt(scene, *figures, left_full, read, " ".join(words) or None)


def _with(scene: Scene, fault: str) -> Scene:
    return replace(scene, faults=[*scene.faults, fault])
