"""A campaign of single faults at random times, judged by the simulated world's own truth."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from joblib import Parallel, delayed

from cuffware.cuff.backend import Scene, open_backend
from cuffware.cuff.monitor import Monitor
from firmware.mode import Mode
from firmware.safety.diagnosis import TAKE_IT_OFF
from hal.board import board_names, load_board
from hal.limits import DEFLATED_MMHG, MAX_CUFF_MMHG, MAX_INFLATED_S
from sim.faults import NEEDS_A_GUARD, TRAPS_AIR, Fault

_LATEST_S = {Mode.INFLATION: 20, Mode.DEFLATION: 38, Mode.STEP: 32, "over-pressure": 16}
_WRONG_MMHG = 15


@dataclass(frozen=True)
class Run:
    seed: int
    fault: Fault
    board: str
    bleed: bool
    unseen: bool
    """The fault is one that only a guard sensor shows, and the board has none."""
    noticed: bool
    trusted: bool
    wrong: bool
    left_full: bool
    """The cycle ended with air trapped, and without saying to take the cuff off now."""
    peak_mmhg: float
    inflated_s: float
    """Until the cuff was empty or, if the fault traps air, the wearer was told to take it off."""

    @property
    def unsafe(self) -> bool:
        return self.peak_mmhg > MAX_CUFF_MMHG or self.inflated_s > MAX_INFLATED_S


def run(seed: int) -> Run:
    random = Random(seed)
    fault, rig = random.choice(list(Fault)), random.choice(("default", "random"))
    [mode] = random.choices(list(_LATEST_S), (5, 2, 2, 1))
    board, bleed = load_board(random.choice(board_names())), random.random() < 0.5
    pneumatics = board.pneumatics.model_copy(update={"bleed": bleed})
    board = board.model_copy(update={"pneumatics": pneumatics})
    faults = [f"{fault}@{random.uniform(0, _LATEST_S[mode])}"]
    with open_backend(board, Scene(True, "random", seed=seed, faults=faults, rig=rig)) as backend:
        monitor, world = Monitor(backend), backend.world
        result = monitor.measure(mode=mode) if mode in list(Mode) else monitor.service(mode)
        taken_off = fault in TRAPS_AIR and TAKE_IT_OFF in (result.reason or "")
        left_full = fault in TRAPS_AIR and not taken_off and world.air.cuff_mmhg > DEFLATED_MMHG
        # The firmware runs on, as it does under `serve`.
        while not taken_off and world.air.cuff_mmhg > DEFLATED_MMHG and world.now_s() < 200:
            monitor.loop.tick()
    truth, trusted = world.truth(), getattr(result, "trusted", False)
    return Run(
        seed,
        fault,
        board.name,
        bleed,
        unseen=fault in NEEDS_A_GUARD and board.guard is None,
        noticed=result.trip is not None,
        trusted=trusted,
        wrong=trusted
        and max(abs(result.sbp - truth.sbp), abs(result.dbp - truth.dbp)) > _WRONG_MMHG,
        left_full=left_full,
        peak_mmhg=truth.peak_mmhg,
        inflated_s=world.now_s(),
    )


def _say_table(heading: str, runs: list[Run], label: Callable[[Run], str]) -> None:
    print(
        f"\n| {heading} | Runs | Ended as a fault | Trusted | Of those, over {_WRONG_MMHG} off "
        "| Peak, mmHg | Longest, s | Unsafe |\n|---|---|---|---|---|---|---|---|"
    )
    for name in [*sorted(set(map(label, runs))), "All"] if runs else ():
        some = [each for each in runs if name in (label(each), "All")]
        counts = [
            sum(getattr(each, key) for each in some) for key in ("noticed", "trusted", "wrong")
        ]
        worst = [
            round(max(getattr(each, key) for each in some)) for key in ("peak_mmhg", "inflated_s")
        ]
        cells = name, len(some), *counts, *worst, sum(each.unsafe for each in some)
        print("|", " | ".join(map(str, cells)), "|")


def main(count: int = 10_000, jobs: int = -1) -> None:
    runs = Parallel(n_jobs=jobs)(delayed(run)(seed) for seed in range(count))
    seen = [each for each in runs if not each.unseen]
    _say_table("Fault", seen, lambda each: f"`{each.fault}`")
    _say_table(
        "Board", seen, lambda each: f"`{each.board}`, {'bleed' if each.bleed else 'no bleed'}"
    )
    _say_table(
        "With no guard", [each for each in runs if each.unseen], lambda each: f"`{each.fault}`"
    )
    _say_table(
        "Left full, unannounced", [each for each in runs if each.left_full], lambda each: each.fault
    )
    if unsafe := [each for each in seen if each.unsafe]:
        raise SystemExit("\n".join(["These runs broke a safety limit:", *map(str, unsafe)]))
