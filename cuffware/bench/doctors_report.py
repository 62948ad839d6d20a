"""`doctor`'s last report on a board, kept so that it can be shared without pumping again."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_state_path

from cuffware.bench.outcome import Outcome
from hal.board import Board
from hal.storage import write_durably


def keep_report(board: Board, outcomes: Iterable[Outcome]) -> None:
    with suppress(OSError):  # It has been printed, and `share` says if there is none.
        write_durably(_path(board), "\n".join(map(str, outcomes)))


def kept_report(board: Board) -> str | None:
    with suppress(OSError):
        return _path(board).read_text(encoding="utf-8", errors="replace")
    return None


def _path(board: Board) -> Path:
    name = hashlib.sha256(board.name.encode()).hexdigest()[:12]  # A board's name is any text.
    return user_state_path("cuffware", appauthor=False) / f"doctor-{name}.txt"
