"""The figure that explains a reading: panels against time, then panels against cuff pressure."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cuffware.figures import against_pressure, against_time
from cuffware.figures.canvas import as_text, new_figure
from cuffware.results import Measurement
from cuffware.wording import headline, verdict
from firmware.estimators.registry import ESTIMATORS
from firmware.reading import Reading
from firmware.signal.ecg import r_peaks_in_sweep_s

_TITLE_INCHES = 1.0
_AXIS_INCHES = 0.45
_ROW_INCHES = 0.22


class _Subplot(NamedTuple):
    inches: float
    draw: Callable[[Axes], None]


def draw_reading(reading: Reading) -> Figure:
    """It has a panel for whatever there is to show, so a failed reading has few."""
    groups = {
        "Time (s)": list(_against_time(reading)),
        "Cuff pressure (mmHg)": list(_against_pressure(reading)),
    }
    heights = [panel.inches for panels in groups.values() for panel in panels]
    figure = new_figure(_TITLE_INCHES + sum(heights) + _AXIS_INCHES * len(heights))
    figure.suptitle(as_text(_title(reading), columns=105, lines=5))
    if not heights:
        return figure
    free = iter(figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0])
    for across, panels in groups.items():
        column = [next(free) for _ in panels]
        for axes, panel in zip(column, panels, strict=True):
            if axes is not column[0]:
                axes.sharex(column[0])
            panel.draw(axes)
            axes.set_xlabel(across if axes is column[-1] else "")
    return figure


def _title(reading: Reading) -> str:
    title = reading.reason or f"{headline(reading)}  ({verdict(reading)})"
    return f"Simulated: {title}" if reading.recording and reading.recording.simulated else title


def _against_time(reading: Reading) -> Iterator[_Subplot]:
    recording, oscillogram = reading.recording, reading.oscillogram
    began = isinstance(reading, Measurement) and reading.states
    if recording is None or not (began or len(recording.time_s)):
        return
    yield _Subplot(1.9 if oscillogram else 3.2, partial(against_time.cuff, reading, recording))
    if isinstance(reading, Measurement) and reading.trip:
        if reading.outputs:
            yield _Subplot(0.8, partial(against_time.pump, reading))
            yield _Subplot(0.6, partial(against_time.valve, reading))
        return
    if oscillogram:
        yield _Subplot(1.7, partial(against_time.pulses, oscillogram))
    if recording.ecg is not None:
        yield _Subplot(1.1, partial(against_time.ecg, recording.time_s, recording.ecg, oscillogram))


def _against_pressure(reading: Reading) -> Iterator[_Subplot]:
    if (oscillogram := reading.oscillogram) is None:
        return
    yield _Subplot(2.3, partial(against_pressure.envelope, reading, oscillogram))
    if len(r_peaks_s := r_peaks_in_sweep_s(oscillogram)):
        yield _Subplot(1.9, partial(against_pressure.pulse_delays, reading, oscillogram, r_peaks_s))
    if (ran := {*reading.estimates, *reading.refusals}) >= set(ESTIMATORS):
        yield _Subplot(_ROW_INCHES * len(ran), partial(against_pressure.methods, reading))
    if reading.ratio2:
        yield _Subplot(0.55, partial(against_pressure.ranges, reading, reading.ratio2))
