"""`cuffware trial --faults`."""

from collections.abc import Sequence

from cuffware.cli.terminal.faults import say_fault_scores
from cuffware.cli.terminal.progress import progress_bar
from cuffware.cli.user_code import load_function
from cuffware.cuff.backend import Scene
from cuffware.cuff.own_controller import Controller, check_controller
from cuffware.options import parse_mode, within
from cuffware.studies.faults import try_faults
from firmware.mode import Mode
from hal.board import load_board
from sim.faults import Fault

MOMENTS = 8


def run_fault_trial(
    *,
    controller: str | None,
    board: str,
    mode: str,
    patients: Sequence[str],
    moments: int | None,
    rig: str | None,
    faults: Sequence[str],
    seed: int,
    jobs: int | None,
    json: bool,
) -> bool:
    """Whether everything passed."""
    described, sweep = load_board(board), parse_mode(mode)
    moments = MOMENTS if moments is None else moments
    within("The number of patients", moments, 1, 1000)
    within("The number of jobs", 1 if jobs is None else jobs, 1, 256)
    own = load_function("Controller", controller) if controller else None
    if own:
        check_controller(own)
    who: Sequence[str | None] = patients or (None,)
    scenes = [
        Scene(True, who[number % len(who)], seed=seed + number, faults=faults, rig=rig)
        for number in range(moments)
    ]
    tried: list[Controller | Mode] = [own, sweep] if own else [sweep]
    with progress_bar("Trying faults", len(tried) * moments * (len(Fault) + 1)) as advance:
        scores, *ours = (
            list(try_faults(described, scenes, each, jobs=jobs or -1, progress=advance))
            for each in tried
        )
    options = ["--controller", controller] if controller else ["--mode", sweep]
    options += ["--board", board, "--simulate"] * (board != "sim") + ["--rig", rig or ""] * bool(
        rig
    )
    say_fault_scores(scores, ours[0] if ours else None, options, json=json)
    return not any(each.failed for each in scores)
