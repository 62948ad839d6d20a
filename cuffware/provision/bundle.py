"""A board file together with the model it names, as files that work from any one folder."""

import json
import re

from cuffware.errors import InputError
from cuffware.files.disk import read_bytes
from hal.board import board_path, load_board
from hal.text import decode

BOARD_FILE = "board.toml"

_MODEL_LINE = re.compile(r"""^[ \t]*["']?model["']?[ \t]*=.*$""", re.IGNORECASE | re.MULTILINE)


def bundle_board(name_or_path: str) -> dict[str, bytes]:
    """The content of each file, by name."""
    board = load_board(name_or_path)
    board.wiring()  # Refuses a board that is not a Pi's.
    text = decode(board_path(name_or_path).read_bytes())
    if board.model is None:
        return {BOARD_FILE: text.encode()}
    try:
        model = read_bytes(board.model)
    except InputError as error:
        raise InputError(f"The board's model, {str(board.model)!r}: {error}") from None
    name = f"model{board.model.suffix}"
    text = _MODEL_LINE.sub(lambda _: f"model = {json.dumps(name)}", text, count=1)
    return {name: model, BOARD_FILE: text.encode()}
