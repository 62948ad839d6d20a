"""Pressure and pulse over time, with their weekly means and the home threshold."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from cuffware.diary import Entry
from cuffware.diary.averages import HOME_DBP_MMHG, HOME_SBP_MMHG, average, calendar_weeks
from cuffware.figures.canvas import BLUE, GREEN, GREY, RED, label

CAVEAT = "Kept with cuffware, a research prototype. It is not a validated medical device."

_MARGIN, _WEEK = np.timedelta64(12, "h"), np.timedelta64(7, "D")
_MARKERS = {"trusted": "o", "irregular": "d", "not trusted": "x", "SIMULATED": "^"}
_CROWD = 300  # readings, past which each is drawn small
_MOST_AS_SHAPES = 5000  # Past this they are drawn as pixels, to keep the file small.


def draw_trend(
    pressure: Axes, pulse: Axes, readings: Sequence[Entry], *, size: float, legend_columns: int = 8
) -> None:
    """`size` is that of the lettering, in points."""
    series = ((pressure, "sbp", RED), (pressure, "dbp", BLUE), (pulse, "heart_rate", GREEN))
    legend = [
        Line2D([], [], color=RED, label="systolic"),
        Line2D([], [], color=BLUE, label="diastolic"),
    ]
    for kind, marker in _MARKERS.items():
        if not (chosen := [entry for entry in readings if _kind(entry) == kind]):
            continue
        legend.append(Line2D([], [], color=GREY, marker=marker, ms=4, linestyle="", label=kind))
        days = np.array([_local_time(entry.taken_at) for entry in chosen])
        for axes, vital, colour in series:
            axes.plot(
                days,
                np.array([getattr(entry, vital) for entry in chosen], dtype=float),
                marker,
                color=GREY if kind == "SIMULATED" else colour,
                markersize=size / (2.5 if len(readings) < _CROWD else 5),
                alpha=0.7 if len(readings) < _CROWD else 0.35,
                rasterized=len(chosen) > _MOST_AS_SHAPES,
            )
    if real := calendar_weeks(entry for entry in readings if not entry.simulated):
        legend.append(Line2D([], [], color=GREY, label="weekly mean"))
        starts = np.array([_local_time(datetime(*day.timetuple()[:3])) for day in real])
        means = [average(week, "overall", week[0].user, False) for week in real.values()]
        for axes, vital, colour in series:
            values = np.array([getattr(mean, vital) for mean in means], dtype=float)
            axes.hlines(values, starts, starts + _WEEK, color=colour, linewidth=1.5, zorder=3)
    for mmhg in (HOME_SBP_MMHG, HOME_DBP_MMHG):
        line = pressure.axhline(mmhg, color="black", linewidth=0.7, linestyle="--")
    line.set_label(f"{HOME_SBP_MMHG}/{HOME_DBP_MMHG}")
    pressure.legend(
        handles=[*legend, line],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=legend_columns,
        frameon=False,
        fontsize=size,
        handlelength=1.2,
        handletextpad=0.4,
        columnspacing=1,
    )
    _dress(pressure, pulse, [_local_time(entry.taken_at) for entry in readings], size)


def _dress(pressure: Axes, pulse: Axes, days: Sequence[np.datetime64], size: float) -> None:
    pulse.sharex(pressure)
    pressure.tick_params(labelbottom=False)
    pressure.xaxis.get_offset_text().set_visible(False)
    margin = max(_MARGIN, (max(days) - min(days)) / 25)  # so that no dot or date is cut
    pulse.set(xlim=(min(days) - margin, max(days) + margin))
    pulse.margins(y=0.15)
    locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    pulse.xaxis.set_major_locator(locator)
    pulse.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    pulse.xaxis.get_offset_text().set_fontsize(size)
    pulse.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    for axes, name in ((pressure, "Pressure (mmHg)"), (pulse, "Pulse (/min)")):
        axes.grid(axis="y", alpha=0.3)
        label(axes, "", name)
        axes.tick_params(labelsize=size)
        axes.yaxis.label.set_fontsize(size)


def _kind(entry: Entry) -> str:
    if entry.simulated:
        return "SIMULATED"
    return "trusted" if entry.trusted else "irregular" if entry.only_irregular else "not trusted"


def _local_time(moment: datetime) -> np.datetime64:
    return np.datetime64(moment.replace(tzinfo=None))
