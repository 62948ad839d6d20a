"""Every safeguard that a rig may have, and what a board risks without it."""

from collections.abc import Iterator
from typing import NamedTuple

from hal.board import Board


class Safeguard(NamedTuple):
    name: str
    fitted: bool | None
    """None if no board file can say."""
    words: str

    def __str__(self) -> str:
        state = {True: "FITTED", False: "ABSENT", None: "BY HAND"}[self.fitted]
        return f"{state:8} {self.name}: {self.words}"


def safeguards(board: Board) -> Iterator[Safeguard]:
    def optional(name: str, fitted: bool, does: str, risk: str) -> Safeguard:
        return Safeguard(name, fitted, does if fitted else risk)

    yield Safeguard("safety gate", True, "It checks every command to pump and valve.")
    yield Safeguard("guardian", True, "It vents the cuff if the firmware crashes or hangs.")
    yield optional(
        "hardware cut-off",
        board.has_cut_off,
        "It takes the power from pump and valve when the heartbeat stops.",
        "The board has no heartbeat pin. A shorted MOSFET or a frozen kernel could keep the "
        "cuff tight, and the pump running.",
    )
    yield optional(
        "guard sensor",
        board.guard is not None,
        "It checks the main sensor.",
        "A sensor that drifts or reads low would go unseen. It would give wrong readings, and "
        "let the cuff pass its limit.",
    )
    yield optional(
        "guard's own hose",
        board.pneumatics.guard_hose,
        "It shows the air behind a kink or a block.",
        "A hose that is blocked outright may leave air in the cuff unannounced.",
    )
    yield Safeguard("button", None, "Press it during a reading. The cuff must empty.")
    yield Safeguard("relief valve", None, "It alone limits the pressure if both sensors read low.")
