"""The diary, for the page: to list, to change, to date and to download."""

from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from mimetypes import guess_type
from typing import Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

from pydantic import AwareDatetime, BaseModel, Field
from starlette.responses import Response

from cuffware.appliance.page import drawing
from cuffware.diary import Diary, Entry, clock, parse_user
from cuffware.diary.averages import averages
from cuffware.diary.entry import parse_note
from cuffware.diary.export import EXPORT_SUFFIXES, encode_entries, file_name
from cuffware.diary.export.plain import as_record
from cuffware.diary.folder import data_folder
from cuffware.diary.irregular import often_irregular
from cuffware.diary.trend import trend
from cuffware.errors import InputError
from firmware.advice import HOME_MMHG, OFTEN_IRREGULAR, on_numbers

_ALL_TIME_DAYS = 36_500
_MOST_POINTS = 2000
_CLOCKS_DIFFER = timedelta(minutes=5)  # a guess at more than any phone's or network's error


class Query(BaseModel):
    user: str
    skip: int = Field(default=0, ge=0, lt=2**31)
    count: int = Field(default=20, ge=1, le=10_000)
    days: int = Field(default=30, ge=1, le=_ALL_TIME_DAYS)
    suffix: str = ".csv"

    def since(self, today: date) -> date | None:
        return None if self.days == _ALL_TIME_DAYS else today - timedelta(self.days - 1)


class Numbered(BaseModel):
    number: int


class PhoneTime(BaseModel):
    utc: AwareDatetime = Field(
        ge=datetime(1970, 1, 2, tzinfo=UTC), lt=datetime(9999, 1, 1, tzinfo=UTC)
    )
    zone: str = Field(max_length=64)
    offset_min: int = Field(gt=-1440, lt=1440)
    """East of Greenwich. It stands in for a zone that this computer does not know."""

    @property
    def local(self) -> datetime:
        zone: tzinfo = timezone(timedelta(minutes=self.offset_min))
        with suppress(KeyError, OSError, ValueError):
            # Not if this computer's rules for the zone are older than the phone's.
            if self.utc.astimezone(ZoneInfo(self.zone)).utcoffset() == zone.utcoffset(None):
                zone = ZoneInfo(self.zone)
        return self.utc.astimezone(zone)


class Change(Numbered):
    """It holds only what the user changed, so that it undoes nothing done on another page."""

    note: str | None = None
    note_before: str | None = None
    """The note that the user saw, and means to replace."""
    user: str | None = None
    taken_at: PhoneTime | None = None


def revision() -> str:
    """It changes whenever any process writes to the diary."""
    with suppress(OSError):
        found = (data_folder() / "diary.sqlite").stat()
        return f"{found.st_mtime_ns} {found.st_size}"
    return ""


def users(_: BaseModel) -> list[str]:
    with Diary() as diary:
        return diary.users()


def listing(query: Query) -> dict[str, Any]:
    damage: list[str] = []
    with Diary() as diary:
        entries = diary.newest(query.user, query.count + 1, query.skip, on_damage=damage.append)
    shown = [_shown(entry) for entry in entries[: query.count]]
    return {"entries": shown, "more": len(entries) + len(damage) > query.count, "damage": damage}


def summary(query: Query) -> dict[str, Any]:
    entries, _ = _period(query)
    # A simulated reading is never drawn among real ones.
    real = [entry for entry in entries if entry.read and not entry.simulated]
    readings = real or [entry for entry in entries if entry.read]
    with Diary() as diary:
        remarks = [OFTEN_IRREGULAR] * often_irregular(readings) + on_undated(diary, query.user)
    step, points = trend(readings, _MOST_POINTS)
    return {
        "averages": list(map(asdict, averages(entries))),
        "remarks": remarks,
        "thresholds": HOME_MMHG,
        "step": step,
        "trend": [asdict(each) | {"taken_at": each.taken_at.isoformat()} for each in points],
    }


def on_undated(diary: Diary, user: str) -> list[str]:
    count = len(diary.undated(user))
    words = (
        f"Readings with no date: {count}. No day or week can count them. If you know when one was "
        "taken, open it in the diary and say so."
    )
    return [words] if count else []


def change(change: Change) -> dict[str, Any]:
    """Gives the entry as it now is. Nothing is `saved` if another page changed the note first."""
    # Both are checked first, so that a bad one changes nothing.
    user = None if change.user is None else parse_user(change.user)
    note = None if change.note is None else parse_note(change.note)
    with Diary() as diary:
        entry = diary.entry(change.number)
        if change.note_before is not None and entry.note not in (change.note_before, note):
            return {"saved": False, "entry": _shown(entry)}
        if change.taken_at:
            diary.redate(entry.id, change.taken_at.local)
        if note is not None:
            diary.annotate(entry.id, note)
        if user is not None:
            diary.assign(entry.id, user)
        return {"saved": True, "entry": _shown(diary.entry(entry.id))}


def check_clock(phone: PhoneTime) -> dict[str, str | None]:
    """What the phone's time could mend, if anything: `unset`, `zone` or `time`."""
    with Diary() as diary:
        now = diary.now()
    if now is None:
        return {"problem": "unset", "now": None}
    problem = None
    if now.utcoffset() != phone.local.utcoffset():
        problem = "zone"
    elif abs(now - phone.utc) > _CLOCKS_DIFFER and not clock.is_set(clock.stamp()):
        problem = "time"  # A clock that the network set is likelier to be right than the phone.
    return {"problem": problem, "now": now.isoformat()}


def set_clock(phone: PhoneTime) -> int:
    """Gives how many readings it dated."""
    with Diary() as diary:
        return len(diary.set_clock(phone.local))


def signal(entry: Numbered) -> Response:
    return Response(drawing.signal(_known(entry)), media_type="application/json")


def figure(entry: Numbered) -> Response:
    number = _known(entry)
    return attachment(f"reading-{number}.png", *drawing.plot(".png", "analyze", str(number)))


def download(query: Query) -> Response:
    if query.suffix not in (".pdf", *EXPORT_SUFFIXES):
        raise InputError(f"A download is one of: .pdf, {', '.join(EXPORT_SUFFIXES)}.")
    entries, today = _period(query)
    if not any(entry.read for entry in entries):
        raise InputError("There are no readings in this period, so there is nothing to download.")
    user, since = entries[0].user, query.since(today)
    name = file_name(user, since, today, query.suffix)
    if query.suffix != ".pdf":
        return attachment(name, encode_entries(entries, query.suffix))
    period = [f"--since={since}"] if since else []
    return attachment(name, *drawing.plot(".pdf", f"--user={user}", *period))


def attachment(name: str, content: bytes, warning: str = "") -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    headers |= {"Cuffware-Warning": quote(warning)} if warning else {}
    # To the page, JSON is an answer and not a file.
    kind = guess_type(name)[0] if name.endswith((".pdf", ".png")) else "application/octet-stream"
    return Response(content, headers=headers, media_type=kind)


def _known(entry: Numbered) -> int:
    with Diary() as diary:
        return diary.entry(entry.number).id


def _period(query: Query) -> tuple[list[Entry], date]:
    """Its entries, and today's date. Damage is passed over, for the list tells of it."""
    with Diary() as diary:
        today = (diary.now() or datetime.now()).date()
        return diary.entries(query.user, query.since(today), on_damage=lambda _: None), today


def _shown(entry: Entry) -> dict[str, Any]:
    warning = None
    if entry.sbp is not None and entry.dbp is not None:
        advice = on_numbers(entry.sbp, entry.dbp, trusted=True, doubt_codes=())
        warning = advice.heading.lower() if advice.warnings else None
    about = {"cautions": entry.cautions, "warning": warning, "dated": entry.dated}
    return as_record(entry) | about
