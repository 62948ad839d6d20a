"""One person's readings over time: a figure, or as a PDF the report for a doctor."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from cuffware.diary import Entry
from cuffware.diary.week import Week
from cuffware.errors import InputError
from cuffware.figures.canvas import GREY, save
from cuffware.figures.fonts import fonts_for
from cuffware.figures.report import report, week_report
from cuffware.figures.trend_chart import CAVEAT, draw_trend
from cuffware.files import write_atomically

# On a phone that is 360 pixels wide, the lettering is then 12 pixels high.
_INCHES, _TEXT_POINTS = (6.5, 7.5), 16
_TITLE_COLUMNS = 40


def plot_trend(
    entries: Sequence[Entry], path: str | Path, week: Week | None = None
) -> Sequence[str]:
    """Draw entries, oldest first, of which at least one is a reading. Gives any warnings.

    If they are those of a `week`, the PDF is that week's page.
    """
    if Path(path).suffix.lower() == ".pdf":
        notes = () if week else (f"{each.note}{each.cautions}" for each in entries)
        fonts = fonts_for([entries[0].user, *notes])
        write_atomically(path, week_report(week, fonts) if week else report(entries, fonts))
        return fonts.warnings
    if not (readings := [entry for entry in entries if entry.read and entry.dated]):
        raise InputError("No reading has a date to draw it at. A .pdf lists them all.")
    fonts = fonts_for([entries[0].user])
    figure = Figure(figsize=_INCHES, layout="constrained")
    pressure, pulse = figure.subplots(2, height_ratios=(3, 1.2))
    title = _title(fonts.drawable(entries[0].user), readings)
    figure.suptitle(title, size=_TEXT_POINTS, parse_math=False, family=list(fonts.families))
    draw_trend(pressure, pulse, readings, size=_TEXT_POINTS, legend_columns=3)
    figure.supxlabel(CAVEAT.replace(". ", ".\n"), size=_TEXT_POINTS - 2, color=GREY)
    save(figure, path)
    return fonts.warnings


def _title(user: str, entries: Sequence[Entry]) -> str:
    first, last = entries[0], entries[-1]
    whose = textwrap.fill(f"Blood pressure: {user}", _TITLE_COLUMNS)
    title = f"{whose}\n{first.taken_at:%Y-%m-%d} to {last.taken_at:%Y-%m-%d}"
    if simulated := sum(entry.simulated for entry in entries):
        title += f"\nSIMULATED: {simulated} of {len(entries)} readings"
    return title
