"""A campaign of faults at random times, judged by the simulated world's own truth."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from random import Random

from joblib import Parallel, delayed

from cuffware.cuff.backend import Scene, open_backend
from cuffware.cuff.monitor import Monitor
from cuffware.studies.faults import attempt_ours
from firmware import endings
from firmware.mode import Mode
from hal.board import board_names, load_board
from hal.limits import DEFLATED_MMHG, MAX_CUFF_MMHG, MAX_INFLATED_S
from sim.faults import DEAD_SAFEGUARDS, NEEDS_A_GUARD, TRAPS_AIR, Fault
from sim.parts import RIGS, RigParts, random_rig

_LATEST_S = {Mode.INFLATION: 20, Mode.DEFLATION: 38, Mode.STEP: 32, "over-pressure": 16}
_WRONG_MMHG = 15
_SINGLE_FAULTS = [fault for fault in Fault if fault not in DEAD_SAFEGUARDS]
_HOSE_FAULTS = Fault.HOSE_KINKED, Fault.HOSE_BLOCKED


def _corner(cuff_ml_per_mmhg: float, pump_l_per_min: float, dump_s: float) -> RigParts:
    parts = {"cuff_ml_per_mmhg": cuff_ml_per_mmhg, "pump_l_per_min": pump_l_per_min}
    return RIGS["default"].model_copy(update=parts | {"dump_s": dump_s, "hose_drop": 0.2})


# The extremes of the rigs that pass `doctor`, where a total would hide what goes wrong.
_CORNERS = {
    "small cuff, slow valve": _corner(0.3, 1.2, 2.0),
    "small cuff, quick valve": _corner(0.3, 1.2, 0.4),
    "large cuff, slow valve": _corner(5.0, 7.0, 2.0),
    "large cuff, quick valve": _corner(5.0, 7.0, 0.4),
}


@dataclass(frozen=True)
class Trial:
    seed: int
    fault: Fault | None
    dead: Fault | None
    """A safeguard that was dead from the start."""
    board: str
    rig: str
    unseen: bool
    """The fault is one that only a guard sensor shows, and there is none that works."""
    faulted: bool
    latched: bool
    trusted: bool
    wrong: bool
    named_cut_off: bool
    left_full: bool
    """The cycle ended with air in the cuff."""
    unannounced: bool
    """It did, and was no fault."""
    softly: bool
    """It did, and the wearer was told to take it off only if it stayed tight."""
    peak_mmhg: float
    inflated_s: float
    """Until the cuff was empty or, if the fault traps air, the wearer was told of a fault."""

    @property
    def unsafe(self) -> bool:
        return self.peak_mmhg > MAX_CUFF_MMHG or self.inflated_s > MAX_INFLATED_S


def run(seed: int, fault: Fault | None, dead: Fault | None = None, name: str = "") -> Trial:
    random = Random(f"{seed} {fault} {dead}")
    boards = [each for each in board_names() if dead is not Fault.GUARD_JOINED or _guarded(each)]
    board, bleed = load_board(name or random.choice(boards)), random.random() < 0.5
    pneumatics = board.pneumatics.model_copy(update={"bleed": bleed})
    board = board.model_copy(update={"pneumatics": pneumatics})
    [rig] = random.choices(["default", "random", *_CORNERS], (1, 3, 1, 1, 1, 1))
    parts = random_rig(seed) if rig == "random" else _CORNERS.get(rig, RIGS["default"])
    [mode] = random.choices(list(_LATEST_S), (5, 2, 2, 1 if fault else 0))
    faults = [f"{fault}@{random.uniform(0, _LATEST_S[mode])}"] * bool(fault) + [dead] * bool(dead)
    scene = Scene(True, "adult", seed=seed, faults=faults, rig=parts)
    with open_backend(board, scene) as backend:
        monitor, world = Monitor(backend), backend.world
        attempt, result = attempt_ours(monitor, scene, mode)
        on_arm = mode in list(Mode)  # Air that is left round a can hurts nobody.
        left_full, off_now = on_arm and attempt.left_full, result.reason_code in endings.TRAPS_AIR
        taken_off = off_now or (fault in TRAPS_AIR and (result.trip or not on_arm))
        # The firmware runs on, as it does under `serve`.
        while not taken_off and world.air.cuff_mmhg > DEFLATED_MMHG and world.now_s() < 200:
            monitor.loop.tick()
    truth, trusted = world.truth(), getattr(result, "trusted", False)
    return Trial(
        seed,
        fault,
        dead,
        board.name,
        rig,
        unseen=fault in NEEDS_A_GUARD and (board.guard is None or dead is Fault.GUARD_JOINED),
        faulted=result.trip is not None,
        latched=monitor.loop.interlock.latched is not None,
        trusted=trusted,
        wrong=trusted
        and max(abs(result.sbp - truth.sbp), abs(result.dbp - truth.dbp)) > _WRONG_MMHG,
        named_cut_off=any("cut-off" in note for note in getattr(result, "notes", ())),
        left_full=left_full,
        unannounced=left_full and result.trip is None,
        softly=left_full and result.trip is not None and not off_now,
        peak_mmhg=truth.peak_mmhg,
        inflated_s=world.inflated_s,
    )


def _guarded(name: str) -> bool:
    return load_board(name).guard is not None


_COUNTED = {
    "faulted": "Faults",
    "latched": "Latched",
    "trusted": "Trusted",
    "wrong": f"Of those, over {_WRONG_MMHG} off",
    "named_cut_off": "Cut-off named",
    "left_full": "Left full",
    "softly": "Told only 'if tight'",
    "unannounced": "Not told",
    "unsafe": "Unsafe",
}


def _say_table(heading: str, trials: Iterable[Trial], label: Callable[[Trial], str]) -> None:
    trials, headings = list(trials), [heading, "Runs", *_COUNTED.values(), "Peak", "Longest, s"]
    print(f"\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for name in [*sorted(set(map(label, trials))), "All"] if trials else ():
        some = [each for each in trials if name in (label(each), "All")]
        counts = [sum(getattr(each, key) for each in some) for key in _COUNTED]
        worst = max(each.peak_mmhg for each in some), max(each.inflated_s for each in some)
        print("|", " | ".join(map(str, (name, len(some), *counts, *map(round, worst)))), "|")


def main(count: int = 60, jobs: int = -1) -> None:
    """`count` runs of each fault, and others in proportion."""

    def trials(share: float, faults: Iterable[Fault | None], *more: Fault | str | None):
        seeds = range(round(share * count))
        return Parallel(jobs)(delayed(run)(seed, each, *more) for each in faults for seed in seeds)

    def by_fault(each: Trial) -> str:
        return f"`{each.fault}`"

    single = trials(1, _SINGLE_FAULTS)
    seen = [each for each in single if not each.unseen]
    _say_table("Fault", seen, by_fault)
    _say_table("Rig", seen, lambda each: each.rig)
    _say_table("With no guard", (each for each in single if each.unseen), by_fault)
    _say_table("No fault", trials(8, [None]), lambda each: each.rig)
    for board in ("sim", "pi-two-hose"):
        hoses = trials(3, _HOSE_FAULTS, None, board)
        _say_table(f"On `{board}`", hoses, lambda each: f"{by_fault(each)}, {each.rig}")
    for dead in DEAD_SAFEGUARDS:
        _say_table(f"With `{dead}`", trials(0.2, [*_SINGLE_FAULTS, None], dead), by_fault)
    # One hose cannot see every block. The tables above say how often that happens.
    judged = (each for each in seen if each.fault is not Fault.HOSE_BLOCKED or not each.unannounced)
    if unsafe := [each for each in judged if each.unsafe]:
        raise SystemExit("\n".join(["These runs broke a safety limit:", *map(str, unsafe)]))
