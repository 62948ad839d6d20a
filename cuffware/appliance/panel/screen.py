"""What the panel shows: 128 by 64 pixels. A simulation's page draws them with this code too."""

from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from cuffware.appliance.status import CuffStatus, ShownResult
from cuffware.diary.entry import DEFAULT_USER
from firmware.advice import Tone

WIDTH, HEIGHT = 128, 64

_RESULT_STAYS_S = 180
_NEWS_STAYS_S = 30
_DARK_AFTER_S = 600  # an OLED burns in
_SMALL, _LINE = 10, 12
_LINES_OF_TEXT = 4
_READING_TIME_S = 6  # for one screenful: a dozen words, at a slow reader's 120 a minute
_NUMBERS_STAY_S = 8
_TURNS_S = 10  # for an acknowledged alarm and then the way to clear it
_DOING = {"zero": "Keep still", "vent": "Letting air out", "service": "Being tested"}


class Screen:
    def __init__(self) -> None:
        self._subject: object = None
        self._since_s = 0.0

    def image(self, now: CuffStatus, code: str | None, now_s: float) -> Image.Image:
        """`code` is a pairing code that is waiting to be typed."""
        subject = now["cycle"], now["busy"], now["fault"], bool(now["wait_s"]), now["not_cleared"]
        if subject != self._subject:
            self._subject, self._since_s = subject, now_s
        image = Image.new("1", (WIDTH, HEIGHT))
        _draw(ImageDraw.Draw(image), now, code, now_s - self._since_s)
        return image


def _draw(pen: ImageDraw.ImageDraw, now: CuffStatus, code: str | None, age_s: float) -> None:
    result, wait_s = now["result"], 0 if now["busy"] else now["wait_s"]
    # By its own age too, for this process may have started long after it.
    if result and max(age_s, now["result_age_s"]) > _RESULT_STAYS_S:
        result = None
    # Anyone on the network can ask for a code, so it must not hide news.
    news = now["busy"] or now["alarm"] or ((result or now["fault"]) and age_s < _NEWS_STAYS_S)
    if code and not news:
        _heading(pen, "Pairing code")
        _centred(pen, code, 26, 20)
    elif now["not_cleared"] and age_s < _TURNS_S / 2:
        # To someone who holds the button to get out, the way out matters more.
        heading = "TAKE THE CUFF OFF" if now["take_off"] else "FAULT"
        _message(pen, heading, [now["not_cleared"]], 0)
    elif now["take_off"] and (now["alarm"] or now["busy"] or age_s % _TURNS_S < _TURNS_S / 2):
        pen.rectangle((0, 0, WIDTH, HEIGHT), fill=1)
        _centred(pen, "TAKE THE", 6, 21, fill=0)
        _centred(pen, "CUFF OFF", 32, 21, fill=0)
    elif now["take_off"]:
        _message(pen, "TAKE THE CUFF OFF", [now["clearing"] or ""], 0)
    elif now["fault"] and (said := now["fault_advice"]):
        heading = f"FAULT. Wait {wait_s} s" if wait_s and not now["latched"] else "FAULT"
        texts = [*said["brief"], now["clearing"] or "", f"Details: {now['fault']}"]
        _message(pen, heading, texts, age_s)
    elif wait_s:
        _heading(pen, "Stopped. Wait")
        _centred(pen, f"{wait_s} s", 13, 36)
        _centred(pen, "Do not press yet", 52, _SMALL, bold=False)
    elif now["waiting"]:
        _message(pen, "Wait", [f"{now['waiting']} Then it starts. Press to stop."], 0)
    elif now["to_come"] and now["result"] and not result:
        _message(pen, "Series", ["More readings will follow. Press to stop them."], 0)
    elif now["busy"] and not now["result"]:
        _heading(pen, _DOING.get(now["state"], "Measuring"), now["user"])
        _centred(pen, _whole(now["cuff_mmhg"]), 13, 36)
        _centred(pen, "mmHg. Press to stop", 52, _SMALL, bold=False)
    elif result:
        _result(pen, result, age_s, unstored=bool(now["unstored"]))
    elif age_s < _DARK_AFTER_S:
        _heading(pen, "Ready", now["usual_user"])
        _centred(pen, "Press to start", 30, 14)
        _centred(pen, "Diary is not storing" if now["unstored"] else "", 52, _SMALL, bold=False)


def _result(pen: ImageDraw.ImageDraw, result: ShownResult, age_s: float, *, unstored: bool) -> None:
    """The numbers and the advice take turns, and the advice has the numbers above it."""
    if result["sbp"] is None:
        _message(pen, result["verdict"], result["brief"], age_s)
        return
    numbers = f"{_whole(result['sbp'])}/{_whole(result['dbp'])}"
    advice = result["brief"] + ["Not stored yet. Write it down, and leave the cuff on."] * unstored
    advice_s = age_s % (_NUMBERS_STAY_S + _READING_TIME_S * len(advice)) - _NUMBERS_STAY_S
    if advice_s >= 0:
        _message(pen, numbers + " SIM" * result["simulated"], advice, advice_s)
        return
    pulse = f"pulse {_whole(result['heart_rate'])}"
    _heading(pen, pulse, "SIMULATED" if result["simulated"] else result["user"])
    _centred(pen, numbers, 13, 27)
    warns = result["tone"] in (Tone.CAUTION, Tone.URGENT)
    pen.rectangle((0, 42, WIDTH, 52), fill=int(warns))
    verdict = result["verdict"].upper() if warns else result["verdict"]
    _centred(pen, verdict, 41, _SMALL, fill=int(not warns))
    marks = ", ".join(mark.removesuffix(" pulse") for mark in result["marks"])
    _centred(pen, next(_wrapped(marks or "mmHg")).rstrip(","), 52, _SMALL, bold=False)


def _message(pen: ImageDraw.ImageDraw, heading: str, texts: list[str], age_s: float) -> None:
    """Each text begins a screenful."""
    screens = [
        lines[first : first + _LINES_OF_TEXT]
        for lines in (list(_wrapped(text)) for text in texts if text)
        for first in range(0, len(lines), _LINES_OF_TEXT)
    ]
    turn = int(age_s / _READING_TIME_S) % len(screens)
    _heading(pen, heading, f"{turn + 1}/{len(screens)}" if len(screens) > 1 else "")
    for row, line in enumerate(screens[turn]):
        pen.text((0, 14 + row * _LINE), line, font=_font(_SMALL, False), fill=1)


def _wrapped(text: str) -> Iterator[str]:
    line = ""
    for word in text.split():
        if line and _font(_SMALL, False).getlength(f"{line} {word}", "1") > WIDTH:
            yield line
            line = ""
        line = f"{line} {word}".strip()
    yield line


def _heading(pen: ImageDraw.ImageDraw, left: str, right: str = "") -> None:
    bold, plain = _font(_SMALL, True), _font(_SMALL, False)
    right = "" if right == DEFAULT_USER else right
    while right and plain.getlength(right, "1") > WIDTH - bold.getlength(f"{left} ", "1"):
        right = right[:-1]
    pen.text((0, -1), left, font=bold, fill=1)
    pen.text((WIDTH, -1), right, font=plain, fill=1, anchor="ra")
    pen.line((0, _LINE, WIDTH, _LINE), fill=1)


def _centred(
    pen: ImageDraw.ImageDraw, text: str, top: int, size: int, *, bold: bool = True, fill: int = 1
) -> None:
    pen.text((WIDTH // 2, top), text, font=_font(size, bold), fill=fill, anchor="ma")


def _whole(value: float | None) -> str:
    return "-" if value is None else f"{value:.0f}"


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    """Matplotlib's own, found without the cost of importing it."""
    matplotlib = find_spec("matplotlib")
    assert matplotlib
    assert matplotlib.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    path = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf" / name
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)
