"""The panel, through luma's real driver onto a model of the chip."""

import base64
import io
import json
import threading
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image

from cuffware.appliance.page.simulated_panel import SimulatedPanel
from cuffware.appliance.panel.__main__ import run
from cuffware.appliance.panel.devices import Buzzer, Display
from cuffware.appliance.panel.screen import HEIGHT, WIDTH, Screen, _wrapped
from cuffware.appliance.panel.sound import Sound
from firmware.advice import on_fault, on_no_reading, on_numbers
from firmware.doubts import Doubt, Reason
from firmware.endings import Cause
from hal.board import board_path, load_board
from hal.errors import BoardError, HardwareError
from sim.display import Ssd1306
from tests.cuffware.appliance import wired
from tests.hal.fake_pi import wait_until


@pytest.fixture(scope="module")
def moments():
    return wired.moments()


def lit(chip):
    return [[chip.is_lit(x, y) for x in range(WIDTH)] for y in range(HEIGHT)]


def picture(now, code=None, age_s=0):
    screen = Screen()
    screen.image(now, code, 0)
    return screen.image(now, code, age_s)


def test_the_page_shows_the_pixels_that_reach_the_chip(moments):
    chip = Ssd1306()
    display = Display(0x3C, lambda: chip)
    for now in moments.values():
        display.show(picture(now))
        png = base64.b64decode(SimulatedPanel().seen(now).partition(",")[2])
        assert np.array(Image.open(io.BytesIO(png))).tolist() == lit(chip)
    assert len({picture(now).tobytes() for now in moments.values()}) == len(moments)


@pytest.mark.parametrize(
    ("moment", "key", "other"),
    [
        ("reading", "sbp", 131),
        ("reading", "dbp", 61),
        ("reading", "heart_rate", 99),
        ("reading", "simulated", False),
        ("doubted", "tone", "good"),
        ("doubted", "verdict", "Very high"),
        ("doubted", "marks", ["not trusted"]),
    ],
)
def test_every_part_of_a_reading_shows(moments, moment, key, other):
    now = moments[moment]
    assert picture(now) != picture(now | {"result": now["result"] | {key: other}})


def test_the_largest_numbers_fit(moments):
    result = moments["reading"]["result"] | {"sbp": 288, "dbp": 188}
    left, _, right, _ = (
        picture(moments["reading"] | {"result": result}).crop((0, 14, WIDTH, 50)).getbbox()
    )
    assert 0 < left < right < WIDTH


def test_the_numbers_take_turns_with_the_advice_and_with_a_failure_to_store(moments):
    def screens(now):
        return len({picture(now, age_s=age_s).tobytes() for age_s in range(0, 60, 2)})

    assert [screens(moments[name]) for name in ("reading", "doubted", "very-high")] == [1, 2, 3]
    assert screens(moments["reading"] | {"unstored": "The disk is full."}) == 2


def test_each_short_piece_of_advice_fits_one_screen():
    every = [on_numbers(*each, trusted=True, doubt_codes=()) for each in ((200, 120), (80, 50))]
    every += [on_numbers(120, 80, trusted=False, doubt_codes=[doubt]) for doubt in Doubt]
    every += [*(on_no_reading(code, "") for code in Reason), *map(on_fault, Cause)]
    assert max(len(list(_wrapped(text))) for each in every for text in each.brief) == 4


def test_the_wait_after_a_stop_counts_down_and_then_the_reading_is_back(moments):
    stopped = moments["stopped"]
    assert picture(stopped) != picture(stopped | {"wait_s": 3})
    assert picture(stopped | {"wait_s": 0}) == picture(moments["very-high"])


def test_a_hold_that_cleared_nothing_is_answered_and_then_the_warning_is_back(moments):
    trapped = moments["trapped"] | {"alarm": False}
    refused = trapped | {"not_cleared": "Too soon to clear."}
    assert picture(refused) != picture(trapped) == picture(refused, age_s=10)


def test_a_reading_gives_way_and_the_display_goes_dark_but_a_fault_stays(moments):
    assert picture(moments["reading"], age_s=200) == picture(moments["ready"])
    assert picture(moments["reading"], age_s=700).getbbox() is None
    assert picture(moments["fault"], age_s=7000).getbbox()
    assert picture(moments["fault"], age_s=7) != picture(moments["fault"])


@pytest.mark.parametrize(
    ("age_s", "shown_on"),
    [(0, ["ready"]), (60, ["ready", "reading", "doubted", "very-high", "stopped", "fault"])],
)
def test_a_pairing_code_hides_no_news(moments, age_s, shown_on):
    code = picture(moments["ready"], "1234 5678")
    assert [k for k, now in moments.items() if picture(now, "1234 5678", age_s) == code] == shown_on


def test_a_panel_that_starts_late_does_not_show_an_old_reading_as_new(moments):
    assert picture(moments["reading"] | {"result_age_s": 3600}) == picture(moments["ready"])


@pytest.mark.parametrize(
    ("moment", "changes", "beeps"),
    [("reading", {}, 1), ("fault", {}, 3), ("trapped", {"alarm": False}, 3), ("trapped", {}, 200)],
)
def test_the_beeps_in_a_minute(moments, moment, changes, beeps):
    sound, now = Sound(), moments[moment] | changes
    assert not sound.is_on(moments["pumping"], 0)
    levels = [False, *(sound.is_on(now, 3.005 + step / 100) for step in range(5990))]
    assert sum(after > before for before, after in pairwise(levels)) == beeps


def test_a_display_that_was_unplugged_is_set_up_again(moments):
    chip, image = Ssd1306(), picture(moments["reading"])
    display = Display(0x3C, lambda: chip)
    display.show(image)
    chip.plugged_in = False
    with pytest.raises(HardwareError, match=r"0x3c.*does not answer"):
        display.show(image)
    chip.plugged_in = True
    display.show(image)
    assert lit(chip) == np.array(image).tolist()


def test_a_hung_display_does_not_silence_the_alarm(moments):
    released, levels = threading.Event(), []

    class Heard(Buzzer):
        def sound(self, on):
            levels.append(on)

    def statuses():
        yield json.dumps(moments["trapped"])
        wait_until(lambda: True in levels)

    run(statuses(), Display(0x3C, lambda: released.wait() and Ssd1306()), Heard(23))
    released.set()
    wait_until(lambda: levels[-1] is False)


def test_a_dead_display_is_told_of_once(moments, capsys):
    chip, tries = Ssd1306(0x3D), []
    write = chip.write_i2c_block_data
    chip.write_i2c_block_data = lambda *given: tries.append(given) or write(*given)

    def statuses():
        yield json.dumps(moments["ready"])
        wait_until(lambda: len(tries) > 2)

    run(statuses(), Display(0x3C, lambda: chip), None)
    assert capsys.readouterr().err.count("does not answer") == 1


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("[panel]\nbuzzer = 12", "both use GPIO 12"),
        ("[panel]\nbuzzer = 4", "boots high"),
        ("[panel]\naddress = 0x48", "0x3d"),
        ('[web]\naddress = "pi:http"', "HOST:PORT"),
        ('[web]\naddress = "pi:65536"', "HOST:PORT"),
    ],
)
def test_a_bad_front_end_in_a_board_file_is_refused(tmp_path, section, words):
    (tmp_path / "mine.toml").write_text(f"{board_path('pi-guarded').read_text()}\n{section}")
    with pytest.raises(BoardError, match=words):
        load_board(tmp_path / "mine.toml")
