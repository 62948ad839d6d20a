"""Entries, averages and the doctor's week in words, for the terminal and the report alike."""

from collections.abc import Iterator, Sequence

from cuffware.diary.averages import (
    HOME_DBP_MMHG,
    HOME_SBP_MMHG,
    LEAST_READINGS,
    Average,
    HomeVerdict,
    averages,
    whole,
)
from cuffware.diary.entry import Entry
from cuffware.diary.irregular import often_irregular
from cuffware.diary.week import Week

THRESHOLD = f"{HOME_SBP_MMHG}/{HOME_DBP_MMHG}"
VERDICTS = {
    HomeVerdict.TOO_FEW: "too few",
    HomeVerdict.BELOW: "below",
    HomeVerdict.AT_OR_ABOVE: "at or above",
}
_IRREGULAR_COUNTS = (
    "A reading whose only doubt is an irregular pulse counts in the mean, though a cuff is less "
    "exact then."
)
MARKS = "* Irregular pulse. A reading in brackets is not trusted, and is left out."


def whole_numbers(of: Entry | Average) -> list[int | None]:
    """Systolic, diastolic and pulse. A reading's are those that were shown when it was taken."""
    rounded = whole if isinstance(of, Average) else round
    return [None if each is None else rounded(each) for each in (of.sbp, of.dbp, of.heart_rate)]


def in_a_grid(reading: Entry) -> str:
    """With the marks that `MARKS` explains."""
    pressure = "{}/{}".format(*whole_numbers(reading))
    return f"{pressure}{'*' * reading.only_irregular}" if reading.counts else f"({pressure})"


def entry_lines(entry: Entry) -> list[str]:
    """One, unless its note has more."""
    cautions = f"[{', '.join(entry.cautions)}]" if entry.cautions else ""
    when = "date not known" if entry.clock_unset else f"{entry.taken_at:%Y-%m-%d %H:%M}"
    parts = (f"{entry.id or 'new':>4}", f"{when:16}", _numbers(entry))
    head = "  ".join(filter(None, (*parts, cautions)))
    first, *more = entry.note.splitlines() or [""]
    return [f"{head}  {first}".rstrip(), *(f"{'':{len(head)}}  {line}".rstrip() for line in more)]


def average_lines(entries: Sequence[Entry]) -> list[str]:
    lines = [_average_line(average) for average in averages(entries)]
    readings = [entry for entry in entries if entry.read]
    return ["Averages", *lines, *on_irregular_pulse(readings)] if lines else []


def week_lines(week: Week, *, only_averages: bool) -> Iterator[str]:
    if not only_averages:
        yield from _grid(week)
    yield "Averages without the first day"
    yield from map(_average_line, week.averages)
    yield week_verdict(week.overall)
    yield from on_irregular_pulse(week.readings)


def on_irregular_pulse(readings: Sequence[Entry]) -> Iterator[str]:
    """Nothing, if none had one."""
    if any(entry.only_irregular for entry in readings):
        yield _IRREGULAR_COUNTS
    if often_irregular(readings):
        yield "The pulse was irregular again and again. Tell a doctor."


def week_verdict(overall: Average) -> str:
    if overall.verdict is HomeVerdict.TOO_FEW:
        return (
            f"There are too few readings to judge: {overall.readings} after the first day, "
            f"and it takes {LEAST_READINGS}."
        )
    sbp, dbp, _ = whole_numbers(overall)
    return (
        f"The week's average is {sbp}/{dbp} mmHg, which is {VERDICTS[overall.verdict]} "
        f"the home threshold of {THRESHOLD}."
    )


def _grid(week: Week) -> Iterator[str]:
    rows = [["", "Morning", "Afternoon", "Evening"]]
    for day in week.days:
        sittings = (day.morning, day.afternoon, day.evening)
        cells = (" ".join(map(in_a_grid, each)) or "-" for each in sittings)
        rows.append([f"{day.date:%a %Y-%m-%d}", *cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "   ".join(map(str.ljust, row, widths)).rstrip()
    if not all(entry.trusted for entry in week.readings):
        yield MARKS


def _average_line(average: Average) -> str:
    name = f"{'SIMULATED ' if average.simulated else ''}{average.period}"
    line = f"{name:>22}  {_numbers(average)}  from {average.readings - average.irregular} trusted"
    if average.irregular:
        line += f" and {average.irregular} with an irregular pulse"
    if average.untrusted_left_out:
        line += f", leaving out {average.untrusted_left_out} not trusted"
    return line


def _numbers(of: Entry | Average) -> str:
    sbp, dbp, pulse = whole_numbers(of)
    return "  -/-" if sbp is None else f"{sbp:3}/{dbp:<3} mmHg  pulse {pulse or '-':>3}"
