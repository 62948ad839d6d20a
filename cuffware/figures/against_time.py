"""A reading's panels that run along time: the cuff, its pump and valve, the pulses and the ECG."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from cuffware.figures.against_pressure import mark_beats
from cuffware.figures.canvas import BLUE, GREEN, GREY, RED, label
from cuffware.results import Measurement
from firmware.control.states import State
from firmware.demand import VENT
from firmware.reading import Reading
from firmware.recording import Floats, Recording
from firmware.signal.conditioning import GRID_HZ
from firmware.signal.ecg import r_peaks_in_sweep_s
from firmware.signal.oscillogram import Oscillogram

_NARROW_SHARE = 0.08  # of the time axis; a state this brief has its name turned upright
_NAMELESS_SHARE = 0.012  # and one this brief has no room for a name


def cuff(reading: Reading, recording: Recording, axes: Axes) -> None:
    axes.plot(recording.time_s, recording.cuff_mmhg, color=GREY, linewidth=0.8)
    if reading.oscillogram:
        sweep = reading.oscillogram.sweep
        axes.plot(sweep.time_s, sweep.cuff_mmhg, color=BLUE, label="the sweep that was read")
        axes.legend(loc="lower center", frameon=False)
    if len(recording.cuff_mmhg):  # a spike must not set the scale
        low, high = np.percentile(recording.cuff_mmhg, (0.1, 99.9))
        axes.set_ylim(min(low, 0) - 5, 1.2 * max(high, 10))
    else:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "No samples", transform=axes.transAxes, horizontalalignment="center")
    if isinstance(reading, Measurement):
        _shade_states(reading, axes)
        _mark_trip(reading, axes, named=True)
    label(axes, "", "Cuff (mmHg)")


def pump(measurement: Measurement, axes: Axes) -> None:
    duties = [100 * demand.pump_duty for _, demand in measurement.outputs]
    _draw_output(measurement, axes, [100 * VENT.pump_duty, *duties], BLUE)
    axes.set(ylim=(-8, 108), yticks=(0, 100))
    label(axes, "", "Pump (%)")
    axes.set_title("As commanded: a faulty part may not have obeyed", loc="left", size="small")


def valve(measurement: Measurement, axes: Axes) -> None:
    """Between shut and open lies the duty of a proportional valve."""
    openings = [1 - demand.valve_duty for _, demand in measurement.outputs]
    _draw_output(measurement, axes, [1 - VENT.valve_duty, *openings], GREEN)
    axes.set(ylim=(-0.1, 1.1), yticks=(0, 1), yticklabels=("shut", "open"))
    label(axes, "", "Valve")


def pulses(oscillogram: Oscillogram, axes: Axes) -> None:
    beats, sweep = oscillogram.beats, oscillogram.sweep
    for beat, foot in enumerate(beats.foot):
        pulse = oscillogram.pulse_mmhg(beat)
        time_s = sweep.start_s + (foot + np.arange(len(pulse))) / GRID_HZ
        axes.plot(time_s, pulse, color=BLUE if oscillogram.sound[beat] else GREY, linewidth=0.9)
    mark_beats(oscillogram, beats.time_s, axes)
    axes.set_ylim(-0.3 * oscillogram.envelope.height_mmhg, 1.4 * oscillogram.envelope.height_mmhg)
    label(axes, "", "Pulses (mmHg)")


def ecg(time_s: Floats, signal: Floats, oscillogram: Oscillogram | None, axes: Axes) -> None:
    """Its unit is whatever the recorder's was."""
    axes.plot(time_s, signal, color=GREY, linewidth=0.5)
    if oscillogram and len(r_peaks_s := r_peaks_in_sweep_s(oscillogram)):
        axes.plot(r_peaks_s, np.interp(r_peaks_s, time_s, signal), ".", color=RED, label="R peak")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.95), frameon=False, borderpad=0)
    label(axes, "", "ECG")


def _draw_output(
    measurement: Measurement, axes: Axes, levels: Sequence[float], colour: str
) -> None:
    """`levels` has the one at the start, and then the one after each change."""
    edges_s = [0.0, *(at_s for at_s, _ in measurement.outputs), measurement.duration_s]
    axes.stairs(levels, edges_s, baseline=None, color=colour, linewidth=1.5)
    _mark_trip(measurement, axes, named=False)


def _mark_trip(measurement: Measurement, axes: Axes, *, named: bool) -> None:
    for at_s in [at_s for at_s, state in measurement.states if state is State.FAULT][:1]:
        axes.axvline(at_s, color=RED, linestyle="--", linewidth=1.2)
        if named:
            axes.annotate(
                f"trip at {at_s:.2f} s: {measurement.trip}",
                (at_s, 1.02),
                xycoords=axes.get_xaxis_transform(),
                color=RED,
                horizontalalignment="right" if at_s > measurement.duration_s / 2 else "left",
                verticalalignment="bottom",
            )


def _shade_states(measurement: Measurement, axes: Axes) -> None:
    end_s = measurement.duration_s
    spans = pairwise([*measurement.states, (end_s, "")])
    for index, ((from_s, state), (to_s, _)) in enumerate(spans):
        if to_s > from_s:
            axes.axvspan(from_s, to_s, color=GREY, alpha=0.05 + 0.07 * (index % 2), linewidth=0)
        if to_s - from_s > _NAMELESS_SHARE * end_s:
            axes.text(
                (from_s + to_s) / 2,
                0.98,
                state,
                transform=axes.get_xaxis_transform(),
                horizontalalignment="center",
                verticalalignment="top",
                rotation=90 if to_s - from_s < _NARROW_SHARE * end_s else 0,
            )
