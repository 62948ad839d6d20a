"""The doctor's week, for the page: what is done, what was missed, and what to do next."""

from dataclasses import asdict
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from pydantic import BaseModel, Field
from starlette.responses import Response

from cuffware.appliance.page import drawing
from cuffware.appliance.page.diary_routes import attachment, on_undated
from cuffware.diary import Diary, Entry
from cuffware.diary.averages import day_of, sitting_at
from cuffware.diary.export import file_name
from cuffware.diary.listing import MARKS, in_a_grid, week_verdict
from cuffware.diary.week import DAYS, READINGS_A_SITTING, Day, Week
from cuffware.errors import InputError
from firmware.advice import OFTEN_IRREGULAR

_PARTS = "morning", "afternoon", "evening"
_BETWEEN_READINGS_S = 60  # as home-monitoring guidelines have it
_LOOKED_AT = 200  # of the newest entries, to find the latest week: more than any week holds
_OVER = "This week is over. Take its PDF to your doctor."


class WeekQuery(BaseModel):
    user: str
    first_day: date | None = Field(default=None, ge=date(1970, 1, 1))
    """None for the week that holds the newest reading."""


class _Step(NamedTuple):
    next_step: str
    rest_first: bool = False
    wait_s: float = 0


def week(query: WeekQuery) -> dict[str, Any]:
    with Diary() as diary:
        now = diary.now() or datetime.now().astimezone()
        found = _week(diary, query, now)
        often_irregular = diary.often_irregular(found.user, simulated=found.simulated)
        remarks = on_undated(diary, found.user)
    return {
        "remarks": remarks,
        "first_day": str(found.days[0].date),
        "today": str(sitting_at(now)[0]),
        "over": sitting_at(now)[0] > found.days[-1].date,
        "days": [{"date": str(day.date), "sittings": _sittings(day, now)} for day in found.days],
        "key": None if all(entry.trusted for entry in found.readings) else MARKS,
        "averages": [asdict(each) for each in found.averages if each.readings],
        "verdict": week_verdict(found.overall),
        "often_irregular": OFTEN_IRREGULAR if often_irregular else None,
        **_next_step(found, now)._asdict(),
    }


def download(query: WeekQuery) -> Response:
    with Diary() as diary:
        found = _week(diary, query, diary.now() or datetime.now())
    if not found.readings:
        raise InputError("There are no readings in this week, so there is nothing to download.")
    first_day, last_day = found.days[0].date, found.days[-1].date
    drawn = drawing.plot(".pdf", f"--user={found.user}", f"--week={first_day}")
    return attachment(file_name(found.user, first_day, last_day, ".pdf"), *drawn)


def _week(diary: Diary, query: WeekQuery, now: datetime) -> Week:
    first_day = query.first_day
    if first_day is None:
        newest = diary.newest(query.user, _LOOKED_AT, on_damage=lambda _: None)
        days = {day_of(each) for each in newest if each.read and each.dated} or {sitting_at(now)[0]}
        first_day = min(day for day in days if max(days) - day < timedelta(DAYS))
    return diary.week(query.user, first_day, on_damage=lambda _: None)  # The list tells of it.


def _sittings(day: Day, now: datetime) -> list[dict[str, Any]]:
    """An afternoon is not asked for, so it is there only if it has readings."""
    return [
        {"part": part, "readings": list(map(in_a_grid, taken)), "state": _state(day, part, now)}
        for part in _PARTS
        if (taken := getattr(day, part)) or part != "afternoon"
    ]


def _state(day: Day, part: str, now: datetime) -> str:
    today, this_part = sitting_at(now)
    if part == "afternoon":
        return "extra"
    if (counted := len(_counted(day, part))) >= READINGS_A_SITTING:
        return "done"
    if (day.date, part) == (today, this_part):
        return "due"
    if (day.date, _PARTS.index(part)) > (today, _PARTS.index(this_part)):
        return "later"
    return "half" if counted else "missed"


def _counted(day: Day, part: str) -> list[Entry]:
    return [entry for entry in getattr(day, part) if entry.counts]


def _next_step(week: Week, now: datetime) -> _Step:
    today, part = sitting_at(now)
    if (day := next((each for each in week.days if each.date == today), None)) is None:
        return _Step(_OVER if today > week.days[-1].date else "This week has not begun yet.")
    if part == "afternoon":
        return _Step("Your next two readings are this evening, after 6 o'clock.")
    if not (counted := _counted(day, part)):
        words = f"This {part}: rest for five minutes, then take the first of two readings."
        return _Step(words, rest_first=True)
    if len(counted) < READINGS_A_SITTING:
        since_s = max((now - getattr(day, part)[-1].taken_at).total_seconds(), 0)
        words = f"This {part}'s first reading is done. Take the second a minute after it."
        return _Step(words, wait_s=max(_BETWEEN_READINGS_S - since_s, 0))
    if (day, part) == (week.days[-1], "evening"):
        return _Step(_OVER)
    later = "this evening" if part == "morning" else "in the morning"
    return _Step(f"This {part}'s two readings are done. The next are {later}.")
