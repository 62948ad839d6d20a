import math

import pytest

from hal.board import load_board
from hal.calibration import load_span, save_span, span_path
from hal.errors import BoardError

BOARD = load_board("pi-mcp3208")


@pytest.fixture(autouse=True)
def _private_on_every_system(tmp_path, monkeypatch):
    monkeypatch.setattr("hal.calibration.user_config_path", lambda *_, **__: tmp_path)


def test_each_board_keeps_its_own_span():
    save_span(BOARD, 1.02)
    assert (load_span(BOARD), load_span(load_board("pi-mpr"))) == (1.02, 1.0)


@pytest.mark.parametrize("span", [0.89, 1.11, math.nan, math.inf, -1.0])
def test_an_implausible_span_is_refused_and_the_old_one_kept(span):
    save_span(BOARD, 0.9)
    with pytest.raises(BoardError, match="plausible"):
        save_span(BOARD, span)
    assert load_span(BOARD) == 0.9


@pytest.mark.parametrize(
    "text", ["", "[]", '{"format": 2, "span": 1}', '{"format": 1, "span": 0.5}', '{"span": 1}']
)
def test_a_damaged_file_is_an_error_and_not_a_span_of_one(text):
    save_span(BOARD, 1.1)
    span_path(BOARD).write_text(text)
    with pytest.raises(BoardError, match="cuffware calibrate"):
        load_span(BOARD)


def test_a_boards_name_cannot_lead_out_of_the_folder():
    board = BOARD.model_copy(update={"name": "../../elsewhere"})
    assert span_path(board).parent == span_path(BOARD).parent
