import re

import pytest

from hal.board import Board, board_names, board_path, load_board
from hal.errors import BoardError
from tests.hal.ticking import PI_BOARDS


@pytest.fixture
def edited(tmp_path):
    def load(old, new, board="pi-mcp3208"):
        text = board_path(board).read_text(encoding="utf-8")
        assert old in text
        (tmp_path / "mine.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
        return load_board(tmp_path / "mine.toml")

    return load


def test_the_shipped_boards_load_under_their_own_names():
    assert {"pi-ads1115", "pi-guarded", "pi-mpr-i2c", "sim"} < set(board_names())
    assert [load_board(name).name for name in board_names()] == board_names()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("pump = 12", "pump = 12\npmup = 1", "pins.pmup: unknown key"),
        ("gain = 1100", "gian = 1100", "sensor.ecg.gian: unknown key"),
        ("button = 27", "button = 13", "pins.valve and pins.button both use GPIO 13"),
        ("pump = 12", "pump = 6", "pins.pump: GPIO 6 boots high"),
        ("valve = 13", "valve = 14", "pins.valve: GPIO 14 belongs to the UART"),
        ("button = 27", "button = 10", "pins.button: GPIO 10 belongs to SPI"),
        ("pump = 12", "pump = 28", "pins.pump"),
        ("channel = 2", "channel = 0", "sensor.channel and sensor.ecg.channel both use channel 0"),
        ("mv_per_mmhg = 7.919", "mv_per_mmhg = 12", "sensor: it clips at 264 mmHg"),
        ("range_mmhg = 375", "range_mmhg = 259", "limits.max_cuff_mmhg = 300"),
        ("max_cuff_mmhg = 300", "max_cuff_mmhg = 301", "limits.max_cuff_mmhg"),
        ("max_cuff_mmhg = 300", "max_cuff_mmhg = nan", "limits.max_cuff_mmhg"),
        ("max_inflated_s = 180", "max_inflated_s = 181", "limits.max_inflated_s"),
        ("min_rest_s = 30", "min_rest_s = 29", "limits.min_rest_s"),
        ("sample_rate_hz = 250", "sample_rate_hz = 501", "sample_rate_hz: the mcp3208"),
        ('chip = "mcp3208"', 'chip = "mcp9999"', "sensor.chip: there is no driver for 'mcp9999'"),
        ('backend = "pi"', 'backend = "sim"', "pins: only a board with"),
        ("format = 1", "format = 2", "format"),
        ("format = 1", "format = 1\nFORMAT = 1", "'format' is given twice"),
        ("format = 1", "format = ", "not valid TOML"),
        ("format = 1", 'format = 1\n"\\u001b[2J" = 1', r"\x1b[2j: unknown key"),
        ("max_cuff_mmhg = 300", "max_cuff_mmhg = 301.5", "must be at most 300, not 301.5"),
        ("sample_rate_hz = 250", "sample_rate_hz = 49", "must be at least 50, not 49"),
        ('chip = "mcp3208"', "", "sensor.chip: missing"),
        ('chip = "mcp3208"', 'chip = "HX710B"', "would hide over-pressure"),
        ('chip = "mcp3208"', 'chip = "hx711"', "Buy an MPRLS0300YG"),
        ('name = "pi-mcp3208"', 'name = "a\\nb"', "control character"),
    ],
)
def test_a_mistake_is_refused_by_its_key_on_one_line(edited, old, new, words):
    with pytest.raises(BoardError, match=re.escape(words)) as caught:
        edited(old, new)
    assert str(caught.value).isprintable()


GUARD, PANEL = "[sensor.guard]\nchannel = 1\n", "[panel]\n"


@pytest.mark.parametrize(
    ("board", "old", "new", "words"),
    [
        ("pi-ads1115", "button = 27", "button = 3", "pins.button: GPIO 3 belongs to I²C"),
        ("pi-mpr", "heartbeat = 22", f"heartbeat = 2\n{PANEL}", "the panel's display uses"),
        ("pi-ads1115", "address = 0x48", "address = 48", "must be at least 0x48, not 0x30"),
        ("pi-ads1115", "reference_v = 2.5", "reference_v = 5", "5 V would harm an ADS1115"),
        ("pi-ads1115", "supply_channel = 3", "supply_channel = 0", "both use channel 0"),
        ("pi-ads1115", "mv_per_mmhg = 6.0", "mv_per_mmhg = 12", "clips at 200 mmHg"),
        ("pi-ads1115", "[serial]", f"{GUARD}{PANEL}[serial]", "at most 77 while the display"),
        ("pi-mpr-i2c", "# atmosphere_mmhg", "atmosphere_mmhg", "clips at 0 mmHg"),
    ],
)
def test_what_i2c_boards_refuse(edited, board, old, new, words):
    with pytest.raises(BoardError, match=re.escape(words)):
        edited(old, new, board)


def test_the_display_and_the_sensor_need_addresses_of_their_own():
    keys = load_board("pi-mpr-i2c").model_dump() | {"panel": {}}
    keys["sensor"]["address"] = 0x3C
    with pytest.raises(ValueError, match="address are the same"):
        Board.model_validate(keys)


def test_gpio_3_is_free_where_nothing_uses_i2c(edited):
    board = edited("heartbeat = 22", 'heartbeat = 3\n[panel]\ndisplay = "none"')
    assert (board.pins.heartbeat, board.bus, board.uses_i2c) == (3, "spi", False)


@pytest.mark.parametrize("name", PI_BOARDS)
def test_a_shipped_board_has_its_port_on_and_takes_the_page_and_the_panel(tmp_path, name):
    wiring, front_ends = board_path(name).read_text(encoding="utf-8").split("# [web]")
    text = wiring + "[web]" + re.sub(r"(?m)^# ", "", front_ends)
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    board = load_board(tmp_path / "mine.toml")
    assert (board.serial.port, board.panel.buzzer, board.uses_i2c) == ("/dev/serial0", 23, True)
    assert board.web


def test_a_pi_board_needs_its_wiring(edited):
    with pytest.raises(BoardError, match="pins: a Pi board needs"):
        edited('backend = "sim"', 'backend = "pi"', "sim")


def test_the_keys_for_a_host_a_model_and_bluetooth(edited, tmp_path):
    keys = 'model = "nets/a.json"\nbluetooth = "usb:0"\nserial.port = "/dev/ttyUSB0"\nformat = 1'
    board = edited("format = 1", keys, "sim")
    assert board.model == tmp_path.resolve() / "nets/a.json"
    assert board.bluetooth == "usb:0"
    assert (board.serial.port, board.serial.baud) == ("/dev/ttyUSB0", 115200)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encoding_line_ends_and_the_case_of_keys_do_not_matter(tmp_path, encoding):
    text = board_path("pi-mpr").read_text("utf-8").replace('"mpr"', '"MPR"') + "# ±3 mmHg\n"
    text = re.sub(r"(?m)^\[?\w+", lambda key: key[0].upper(), text).replace("\n", "\r\n")
    text = text.replace("= ", "=\N{NO-BREAK SPACE}")
    (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    assert load_board(tmp_path / "mine.toml") == load_board("pi-mpr")


def test_a_board_that_is_not_there_lists_those_that_are():
    with pytest.raises(BoardError, match="one of: pi-ads1115, pi-ads1220"):
        load_board("pi-mcp")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a." * 45_000 + "a = 1", "line 1 is over the limit of 50 dotted parts"),
        ("[" + "'#' . " * 15_000 + "a]", "limit of 50"),
        ("a = {" + '"".' * 30_000 + "a = 1}", "limit of 50"),
        ("a = " + "[" * 90_000, "nested too deeply"),
        ("".join(f"k{n} = 1\n" for n in range(9000)), r"and \d+ more"),
    ],
    ids=["key", "header", "inline", "brackets", "keys"],
)
def test_a_small_file_that_would_cost_much_is_refused_in_a_line(tmp_path, text, cause):
    (tmp_path / "board.toml").write_text(text)
    with pytest.raises(BoardError, match=cause) as refusal:
        load_board(tmp_path / "board.toml")
    assert len(str(refusal.value)) < 500
