"""Dates and times as people and their apps write them. What could be two days is never guessed."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from enum import StrEnum
from functools import lru_cache
from zoneinfo import ZoneInfo


class Order(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"
    YEAR_FIRST = "year-first"


_MOST_CHARACTERS = 200
_YEARS = range(1900, 3000)  # Wide, so that a wrong clock's date can be named as that.
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_NOON = time(12)  # A day with no time then counts as neither morning nor evening.
_PARTS_OF_DAY = {
    **dict.fromkeys(("morning", "am", "morgens", "matin"), time(8)),
    **dict.fromkeys(("noon", "midday", "mittags"), _NOON),
    "afternoon": time(15),
    **dict.fromkeys(("evening", "night", "pm", "abends", "soir"), time(20)),
}
# English, German, French, Spanish, Italian, Dutch, Portuguese, Polish and Russian, unaccented.
_MONTHS = (
    "january januar janner janvier enero gennaio januari janeiro stycznia января",
    "february februar fevrier febrero febbraio februari fevereiro lutego февраля",
    "march marz maerz mrz mars marzo maart mrt marco marca марта",
    "april avril abril aprile kwietnia апреля",
    "may mai mayo maggio mei maio maja мая",
    "june juni juin junio giugno junho czerwca июня",
    "july juli juillet julio luglio julho lipca июля",
    "august aout agosto augustus sierpnia августа",
    "september septembre septiembre settembre setembro wrzesnia сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika октября",
    "november novembre noviembre novembro listopada ноября",
    "december dezember decembre diciembre dicembre dezembro grudnia декабря",
)
_FILLER = re.compile(
    r"st|nd|rd|th|er|of|at|the|t|um|uhr|h|hrs|a|as|las?|de|del|alle|ore|om|kl|r|[г年月日년월일]"
    r"|(mon|tue|wed|thu|fri|sat|sun)\w*"
)
_ZONES_H = {
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "jst": 9,
    "edt": -4,
    "est": -5,
    "cdt": -5,
    "cst": -6,
    "mdt": -6,
    "mst": -7,
    "pdt": -7,
    "pst": -8,
}
_HALF = r"[ap]\.?[ ]?m\b\.?"
_CLOCK = re.compile(
    rf"""(?P<before>午前|午後|上午|下午|오전|오후)?[ ]?(?<!\d)(?P<hour>\d\d?)
    (?: [:h時时](?P<minute>\d\d?)分?(?:[:.](?P<second>\d\d?)(?:[.,]\d+)?)? | (?=[ ]?{_HALF}) )
    (?!\d)[ ]?(?P<after>{_HALF})?
    [ ]?(?P<zone>(?:z|utc|gmt|{"|".join(_ZONES_H)})\b)?
    [ ]?(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?![-/.\d]))?""",
    re.VERBOSE,
)


def parse_moment(text: str, order: Order, zone: tzinfo | None = None) -> datetime:
    """`order` settles a date of three numbers. Raises ValueError.

    A time that gives no offset of its own is put on the clock of `zone`, or of this machine.
    """
    try:
        moment = _parse(plain(text[:_MOST_CHARACTERS]), order)
        if moment.year not in _YEARS:
            raise ValueError(text)
        if moment.tzinfo is UTC and not re.search(r"\+00:?00$", text):  # an instant, on no clock
            return moment.astimezone(zone)
        if moment.tzinfo:
            return moment
        return moment.replace(tzinfo=zone) if zone else moment.astimezone()
    except (OSError, OverflowError):
        raise ValueError(text) from None


@lru_cache
def parse_zone(text: str) -> tzinfo:
    """From `Asia/Tokyo`, `JST`, `UTC+0900`, `(GMT+09:00) Osaka` or a count. Raises ValueError."""
    with suppress(KeyError, OSError, ValueError):
        return ZoneInfo(text)
    text = plain(text[:_MOST_CHARACTERS])
    if text in ("z", "utc", "gmt", *_ZONES_H):
        return timezone(timedelta(hours=_ZONES_H.get(text, 0)))
    if offset := re.fullmatch(
        r"\(?(?:utc|gmt)? ?([-+])(0\d|1[0-4]|\d(?=:|\D|$)):?(00|30|45)?(\).*)?", text
    ):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size)
    count = float(text)
    for unit_s in (3600, 60, 1, 0.001):  # Zones are whole quarters of an hour, so one unit fits.
        if abs(count * unit_s) <= 14 * 3600 and round(count * unit_s) % 900 == 0:
            return timezone(timedelta(seconds=round(count * unit_s)))
    raise ValueError(text)


def is_part_of_day(text: str) -> bool:
    return plain(text) in _PARTS_OF_DAY


def plain(text: str) -> str:
    """In lower case and single spaces, without accents or the marks of a spreadsheet."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.replace("\u2212", "-"))
        kept = (char for char in parts if unicodedata.category(char) not in ("Mn", "Cf"))
        text = unicodedata.normalize("NFC", "".join(kept))
    return " ".join(text.casefold().split()).strip("=\"' ")


def _parse(text: str, order: Order) -> datetime:
    if re.fullmatch(r"\d{9,10}(\.\d+)?|\d{13}", text):  # seconds or milliseconds since 1970
        return datetime.fromtimestamp(int(text.partition(".")[0][:10]), UTC)
    if serial := re.fullmatch(r"(\d{5})(?:(?: 0)?[.,](\d+)|( .*))?", text):  # a spreadsheet's days
        seconds = round(float(f"0.{serial[2] or 0}") * 86400)
        moment = _SPREADSHEET_EPOCH + timedelta(int(serial[1]), seconds)
        text = str(moment) if serial[2] else f"{moment.date()}{serial[3] or ''}"
    if re.match(r"\d{4}-?\d\d-?\d\d[t ]\d\d:?\d\d", text):
        with suppress(ValueError):
            return datetime.fromisoformat(text.upper()).replace(microsecond=0)
    if ":" not in text:  # 07.05 is a time if a day and a year come before it.
        text = re.sub(r"(\d\D+\d+\D* \d\d?)\.(\d\d(\.\d\d)?[ a-z.]*)$", r"\1:\2", text)
    clock = _CLOCK.search(text)
    rest = f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text
    words = re.findall(r"[^\W\d_]+", rest)
    part = next((_PARTS_OF_DAY[word] for word in words if word in _PARTS_OF_DAY), _NOON)
    return datetime.combine(_day(rest, order), _time(clock) if clock else part)


def _time(clock: re.Match[str]) -> time:
    hour, minute, second = (int(clock[name] or 0) for name in ("hour", "minute", "second"))
    if half := clock["before"] or clock["after"]:
        late = half.startswith(("p", "午後", "下午", "오후"))
        if hour > 12 and not late:
            raise ValueError(half)
        hour = hour if hour > 12 else hour % 12 + 12 * late
    zone: tzinfo | None = None
    if clock["sign"]:
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        zone = timezone(-offset if clock["sign"] == "-" else offset, "given")
    elif clock["zone"]:
        zone = timezone(timedelta(hours=_ZONES_H.get(clock["zone"], 0)))
    return time(hour, minute, second, tzinfo=zone)


def _day(text: str, order: Order) -> date:
    text = re.sub(r"^\s*(\d{4})(\d\d)(\d\d)\b", r"\1-\2-\3", text)
    numbers, months = re.findall(r"\d+", text), []
    for word in re.finditer(r"[^\W\d_]+", text):
        known = word[0] in _PARTS_OF_DAY or _FILLER.fullmatch(word[0])
        if month := _month(word[0]):
            months.append(month)
        elif not known and re.search(r"\d", text[: word.start()]):  # Before it, the day's name.
            raise ValueError(word[0])
    year_first = bool(numbers) and len(numbers[0]) == 4
    if months and len(numbers) == 2:
        year, day = numbers if year_first else reversed(numbers)
        month = months[-1]  # Tuesday, too, is `mar` in some languages.
    elif year_first or order is Order.YEAR_FIRST:
        year, digits, day = numbers
        month = int(digits)
    else:
        first, second, year = numbers
        day, month = (first, int(second)) if order is Order.DAY_FIRST else (second, int(first))
    if len(year) not in (2, 4):
        raise ValueError(year)
    return date(int(year) + (2000 if len(year) == 2 else 0), month, int(day))


def _month(word: str) -> int | None:
    """From its name, or three or more letters that begin no other month's."""
    found = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return found[0] if len(word) >= 3 and len(found) == 1 else None
