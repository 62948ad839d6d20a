"""The diary as a doctor reads it: a week on one page, or any period with every reading."""

from collections.abc import Iterator, Sequence
from datetime import date

from cuffware.diary import Entry
from cuffware.diary.averages import (
    LEAST_READINGS,
    Average,
    HomeVerdict,
    averages,
    calendar_weeks,
    day_of,
    is_high,
)
from cuffware.diary.entry import Source
from cuffware.diary.irregular import is_irregular
from cuffware.diary.listing import (
    MARKS,
    THRESHOLD,
    VERDICTS,
    in_a_grid,
    on_irregular_pulse,
    week_verdict,
    whole_numbers,
)
from cuffware.diary.week import Day, Week
from cuffware.figures.canvas import RED
from cuffware.figures.fonts import Fonts
from cuffware.figures.pages import BODY, BOLD, MEASURE, SMALL, Cell, Pages, Style, TableColumn
from cuffware.figures.trend_chart import CAVEAT, draw_trend
from cuffware.wording import counted_noun

_TITLE, _LEAD, _WARNING = Style(17), Style(10), Style(10, bold=True, colour=RED)
_NOTHING = "\u2013"
# So that any week fits on its page. A day has two cells, or three with its afternoon.
_MOST_IN_A_CELL, _MOST_IRREGULAR = {2: 8, 3: 4}, 12
_PERIODS = {
    "overall": "All day",
    "morning": "Morning, 04:00 to 11:59",
    "evening": "Evening, 18:00 to 03:59",
}
_SUMMARY = (
    TableColumn("Mean (mmHg)", 90, right=True),
    TableColumn("Pulse", 50, right=True),
    TableColumn("Readings", 65, right=True),
)
_MEANS = (
    TableColumn("Time of day", 135),
    *_SUMMARY,
    TableColumn("Left out", 60, right=True),
    TableColumn(f"Against {THRESHOLD}", MEASURE - 400),
)
_WEEKS = (
    TableColumn("Week from Monday", 135),
    *_SUMMARY,
    TableColumn("Morning", (MEASURE - 340) / 2, right=True),
    TableColumn("Evening", (MEASURE - 340) / 2, right=True),
)
_READINGS = (
    TableColumn("Date", 95),
    TableColumn("Time", 40),
    TableColumn("mmHg", 58, right=True),
    TableColumn("Pulse", 42, right=True),
    TableColumn("Remarks", 120),
    TableColumn("Note", MEASURE - 355),
)
_LIMITS = (
    "cuffware is a research prototype. It has had no clinical validation, so confirm these "
    "figures with a validated monitor before starting or changing a treatment.",
    "It estimates pressure from the pulses in the cuff. That is less exact with an irregular "
    "pulse, stiff arteries or a wide pulse pressure, and with a cuff of the wrong size. It has "
    "not been tested in pregnancy or on children.",
    "It notices an uneven pulse, but cannot diagnose or rule out atrial fibrillation.",
)


def week_report(week: Week, fonts: Fonts) -> bytes:
    """A PDF of one page."""
    pages, title = Pages(fonts), f"Home blood pressure: {week.user}"
    pages.paragraph(title, _TITLE)
    pages.paragraph(_extent(week.days[0].date, week.days[-1].date, week.readings), _LEAD)
    if week.simulated:
        pages.paragraph("SIMULATED: these readings are of no person.", _WARNING)
    pages.heading("Means without the first day")
    pages.paragraph(week_verdict(week.overall), _LEAD, after=6)
    pages.table(_MEANS, map(_mean_row, week.averages))
    pages.paragraph(" ".join(_explanations(week.overall)), SMALL)
    pages.heading("Readings, in mmHg")
    parts = ["morning", *["afternoon"] * any(day.afternoon for day in week.days), "evening"]
    columns = [TableColumn(part.title(), (MEASURE - 95) / len(parts)) for part in parts]
    pages.table([TableColumn("Day", 95), *columns], (_day_row(day, parts) for day in week.days))
    pages.paragraph(f"{MARKS} No mean counts the first day, which tends to read high.", SMALL)
    pages.heading("Irregular pulse")
    pages.paragraph(_irregular_readings(week))
    pages.heading("Known limits of this device")
    for limit in _LIMITS:
        pages.paragraph(limit)
    if others := sum(each.source != Source.CUFF for each in week.readings):
        pages.paragraph(
            f"Typed in, imported or read from a file: {counted_noun(others, 'reading')}."
        )
    return pages.as_pdf(title + (" (SIMULATED)" if week.simulated else ""), CAVEAT)


def report(entries: Sequence[Entry], fonts: Fonts) -> bytes:
    """A PDF of one person's entries, oldest first, of which at least one is a reading."""
    readings = [entry for entry in entries if entry.read]
    dated = [entry for entry in readings if entry.dated]
    pages, title = Pages(fonts), f"Home blood pressure: {entries[0].user}"
    pages.paragraph(title, _TITLE)
    if dated:
        pages.paragraph(_extent(dated[0].taken_at, dated[-1].taken_at, dated), _LEAD)
    if undated := len(readings) - len(dated):
        pages.paragraph(
            f"{counted_noun(undated, 'reading')} with no date that can be believed.", _LEAD
        )
    if simulated := sum(entry.simulated for entry in entries):
        warning = f"SIMULATED: {simulated} of {len(entries)} entries. They are of no person."
        pages.paragraph(warning, _WARNING)
    kinds = {
        prefix: [entry for entry in readings if entry.simulated == wanted]
        for prefix, wanted in (("", False), ("SIMULATED: ", True))
    }
    for prefix, own in kinds.items():
        if means := averages(own):
            pages.heading(f"{prefix}Means")
            pages.table(_MEANS, map(_mean_row, means))
            pages.paragraph(" ".join([*_explanations(means[0]), *on_irregular_pulse(own)]), SMALL)
    if dated:
        pages.skip(30)
        pressure = pages.chart(170, inset=38)
        pages.skip(8)
        draw_trend(pressure, pages.chart(50, inset=38), dated, size=7.5)
        pages.skip(26)
    for prefix, own in kinds.items():
        if weeks := calendar_weeks(own):
            pages.heading(f"{prefix}Weekly means")
            pages.table(_WEEKS, (_week_row(*week) for week in weeks.items()))
    pages.heading("Readings")
    pages.table(_READINGS, map(_reading_row, entries))
    return pages.as_pdf(title + (" (with SIMULATED entries)" if simulated else ""), CAVEAT)


def _extent(first: date, last: date, readings: Sequence[Entry]) -> str:
    days = counted_noun(len({day_of(entry) for entry in readings}), "day")
    return f"{_day(first)} to {_day(last)}: {counted_noun(len(readings), 'reading')} on {days}."


def _explanations(overall: Average) -> Iterator[str]:
    yield f"The threshold for home means is {THRESHOLD} mmHg. Bold is at or above either value."
    yield f"A mean of under {LEAST_READINGS} readings is not judged."
    if overall.untrusted_left_out:
        yield "Readings that are not trusted are left out."
    if overall.irregular:
        yield f"A starred mean counts readings with an irregular pulse, {overall.irregular} in all."


def _irregular_readings(week: Week) -> str:
    found = list(filter(is_irregular, week.readings))
    if not found:
        return "None was marked."
    named = [f"{each.taken_at:%a %H:%M} {in_a_grid(each).rstrip('*')}" for each in found]
    which = ", ".join(_at_most(_MOST_IRREGULAR, named))
    share = f"In {len(found)} of {counted_noun(len(week.readings), 'reading')}: {which}."
    return " ".join([share, *on_irregular_pulse(week.readings)])


def _day_row(day: Day, parts: Sequence[str]) -> list[Cell]:
    most = _MOST_IN_A_CELL[len(parts)]
    sittings = (_at_most(most, list(map(in_a_grid, getattr(day, part)))) for part in parts)
    return [f"{day.date:%a} {_day(day.date)}", *(", ".join(each) or _NOTHING for each in sittings)]


def _at_most(most: int, texts: list[str]) -> list[str]:
    return texts if len(texts) <= most else [*texts[: most - 1], f"{len(texts) - most + 1} more"]


def _mean_row(average: Average) -> list[Cell]:
    left_out = str(average.untrusted_left_out)
    return [_PERIODS[average.period], *_summary(average), left_out, VERDICTS[average.verdict]]


def _week_row(monday: date, entries: Sequence[Entry]) -> list[Cell]:
    means = {average.period: average for average in averages(entries)}
    parts = (_pressure(means[p]) if p in means else _NOTHING for p in ("morning", "evening"))
    return [_day(monday), *_summary(means["overall"]), *parts]


def _summary(average: Average) -> list[Cell]:
    return [_pressure(average), _pulse(average), str(average.readings)]


def _reading_row(entry: Entry) -> list[Cell]:
    when = [f"{entry.taken_at:%a} {_day(entry.taken_at)}", f"{entry.taken_at:%H:%M}"]
    when = ["not known", _NOTHING] if entry.clock_unset else when
    return [*when, _pressure(entry), _pulse(entry), ", ".join(entry.cautions), entry.note]


def _pressure(of: Entry | Average) -> Cell:
    sbp, dbp, _ = whole_numbers(of)
    if sbp is None or dbp is None:
        return _NOTHING
    if isinstance(of, Entry):
        return f"{sbp}/{dbp}", BOLD if is_high(sbp, dbp) else BODY
    style = BOLD if of.verdict is HomeVerdict.AT_OR_ABOVE else BODY
    return f"{'* ' if of.irregular else ''}{sbp}/{dbp}", style


def _pulse(of: Entry | Average) -> str:
    return str(whole_numbers(of)[2] or _NOTHING)


def _day(day: date) -> str:
    return f"{day.day} {day:%b %Y}"
