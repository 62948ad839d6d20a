"""A rig's span calibration. It is kept in the user's own folder, so that reflashing keeps it."""

import re
from pathlib import Path
from typing import Literal

from platformdirs import user_config_path
from pydantic import ValidationError

from hal.board import Board
from hal.errors import BoardError
from hal.storage import write_durably
from hal.text import decode
from hal.wiring import Section

# The sensors are good to 2.5 %. An error four times that is a wrong part, and would hide pressure.
MIN_SPAN = 0.9
MAX_SPAN = 1.1

_MOST_BYTES = 10_000  # One has 40.
_CHECK_THE_GAUGE = "Check the reference gauge, and the [sensor] section of the board file."


class _SpanFile(Section):
    format: Literal[1]
    span: float


def span_path(board: Board, *, guard: bool = False) -> Path:
    stem = re.sub(r"[^\w-]", "_", board.name) + (".guard" if guard else "")
    return user_config_path("cuffware", appauthor=False) / "calibration" / f"{stem}.json"


def load_span(board: Board, *, guard: bool = False) -> float:
    """True pressure over the sensor's nominal pressure: 1 for a rig never calibrated."""
    path = span_path(board, guard=guard)
    cure = "Delete the file and run 'cuffware calibrate' again, with this board's --board."
    try:
        with path.open("rb") as file:
            span = _SpanFile.model_validate_json(decode(file.read(_MOST_BYTES))).span
    except FileNotFoundError:
        return 1.0
    except OSError as error:
        raise BoardError(f"Cannot read {str(path)!r}: {error.strerror}. {cure}") from error
    except ValidationError as error:
        raise BoardError(f"{str(path)!r} is not a calibration in format 1. {cure}") from error
    check_span(span, f"It is in {str(path)!r}. {cure}")
    return span


def save_span(board: Board, span: float, *, guard: bool = False) -> None:
    """Replace the span. Readings from an open rig already include the old one."""
    check_span(span)
    path = span_path(board, guard=guard)
    try:
        write_durably(path, _SpanFile(format=1, span=span).model_dump_json())
    except OSError as error:
        raise BoardError(
            f"Cannot save a span of {span:.4f} in {str(path)!r}: {error.strerror}. "
            "Make the folder writable and calibrate again."
        ) from error


def check_span(span: float, cure: str = _CHECK_THE_GAUGE) -> None:
    if not MIN_SPAN <= span <= MAX_SPAN:
        raise BoardError(
            f"A span of {span:.3f} is outside the plausible {MIN_SPAN} to {MAX_SPAN}. {cure}"
        )
