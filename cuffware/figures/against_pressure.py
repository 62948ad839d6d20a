"""A reading's panels that run along cuff pressure: envelope, delays, every method and Ratio2."""

import numpy as np
from matplotlib.axes import Axes

from cuffware.figures.canvas import AMBER, BLUE, GREEN, GREY, PRESSURES, RED, as_text, label
from cuffware.results import Measurement
from firmware.estimators import ptt
from firmware.estimators.estimate import Refusal
from firmware.ratio2 import Ratio2
from firmware.reading import Reading, Status
from firmware.recording import Floats
from firmware.signal.ecg import delays
from firmware.signal.oscillogram import Oscillogram

_OVER_LINES = {"color": "white", "pad": 1}


def envelope(reading: Reading, oscillogram: Oscillogram, axes: Axes) -> None:
    curve = oscillogram.envelope
    mark_beats(oscillogram, oscillogram.beats.cuff_mmhg, axes)
    axes.plot(curve.cuff_mmhg, curve.amplitude_mmhg, color=GREY, label="envelope")
    for name, colour in PRESSURES:
        if (mmhg := getattr(reading, name)) is not None:
            _mark_pressure(axes, mmhg, f"{name.upper()} {mmhg:.0f}", colour)
        if (true_mmhg := _truth_mmhg(reading, name)) is not None:
            legend = "truth" if name == "sbp" else None
            axes.plot(true_mmhg, 0, "^", color=colour, clip_on=False, label=legend)
    axes.set_ylim(0, 1.45 * curve.height_mmhg)
    axes.legend(loc="upper right", frameon=False)
    label(axes, "", "Amplitude (mmHg)")


def pulse_delays(reading: Reading, oscillogram: Oscillogram, r_peaks_s: Floats, axes: Axes) -> None:
    """Each landmark's delay has the colour of the pressure at which it is longest."""
    found, sweep = delays(oscillogram, r_peaks_s), oscillogram.sweep
    at_mmhg = np.interp(found.r_peak_s, sweep.time_s, sweep.cuff_mmhg)
    for landmark, delay_s, marker, colour in (
        ("peak", found.peak_s, "^", RED),
        ("middle", found.crossing_s, "o", GREEN),
        ("trough", found.trough_s, "v", BLUE),
    ):
        axes.plot(at_mmhg, 1000 * delay_s, marker, color=colour, markersize=3.5, label=landmark)
    if isinstance(estimate := ptt.estimate(oscillogram), Refusal):
        axes.set_title(f"ptt: {_first_sentence(estimate.reason)}", loc="left", size="medium")
    elif reading.status is Status.OK:  # where the reading is withheld, so is this one
        for name, colour in PRESSURES:
            axes.axvline(getattr(estimate, name), color=colour, linestyle="--", linewidth=1)
        words = f"ptt: {estimate.sbp:.0f}/{estimate.dbp:.0f}, mean {estimate.map:.0f}"
        axes.set_title(words, loc="left", size="medium")
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
        borderpad=0,
        columnspacing=0.5,
        handletextpad=0,
    )
    label(axes, "", "Delay after R (ms)")


def methods(reading: Reading, axes: Axes) -> None:
    """A row for each estimator, with its three pressures or its reason for giving none."""
    for row, estimate in enumerate(reading.estimates.values()):
        axes.plot((estimate.dbp, estimate.sbp), (row, row), color=GREY, linewidth=0.8)
        for name, colour in PRESSURES:
            axes.plot(getattr(estimate, name), row, "o", color=colour, markersize=5)
        axes.annotate(
            f"{estimate.sbp:.0f}/{estimate.dbp:.0f}",
            (estimate.sbp, row),
            xytext=(7, 0),
            textcoords="offset points",
            size="small",
            verticalalignment="center",
            bbox=_OVER_LINES,
        )
    for row, reason in enumerate(reading.refusals.values(), len(reading.estimates)):
        axes.text(
            0.01,
            row,
            as_text(_first_sentence(reason), columns=120),
            transform=axes.get_yaxis_transform(),
            color=GREY,
            size="small",
            verticalalignment="center",
            bbox=_OVER_LINES,
        )
    for name, colour in PRESSURES:
        if (true_mmhg := _truth_mmhg(reading, name)) is not None:
            axes.axvline(true_mmhg, color=colour, linestyle=":", linewidth=1)
            axes.set_title("Dotted lines are the truth", loc="right", size="small")
    names = [as_text(name, columns=24) for name in (*reading.estimates, *reading.refusals)]
    axes.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.4, -0.6))
    label(axes, "", "")


def ranges(reading: Reading, ratio2: Ratio2, axes: Axes) -> None:
    for name, colour, low, high in (
        ("dbp", BLUE, ratio2.dbp2, ratio2.map2),
        ("sbp", RED, ratio2.map2, ratio2.sbp2),
    ):
        axes.axvspan(low, high, color=colour, alpha=0.18, linewidth=0)
        axes.axvline(getattr(reading, name), ymax=0.45, color=colour)
        text = f"{name.upper()} {low:.0f} to {high:.0f}"
        axes.text((low + high) / 2, 0.58, text, color=colour, horizontalalignment="center")
    axes.set_yticks([])
    label(axes, "", "Ratio2")


def mark_beats(oscillogram: Oscillogram, across: Floats, axes: Axes) -> None:
    sound, amplitude_mmhg = oscillogram.sound, oscillogram.beats.amplitude_mmhg
    axes.plot(across[sound], amplitude_mmhg[sound], ".", color="black", label="beat")
    if not sound.all():
        axes.plot(across[~sound], amplitude_mmhg[~sound], "x", color=AMBER, label="left out")


def _mark_pressure(axes: Axes, mmhg: float, words: str, colour: str) -> None:
    axes.axvline(mmhg, color=colour)
    axes.annotate(
        words,
        (mmhg, 1),
        xycoords=axes.get_xaxis_transform(),
        xytext=(-2, 0),
        textcoords="offset points",
        color=colour,
        rotation=90,
        horizontalalignment="right",
        verticalalignment="top",
    )


def _truth_mmhg(reading: Reading, name: str) -> float | None:
    return getattr(reading.truth, name, None) if isinstance(reading, Measurement) else None


def _first_sentence(reason: str) -> str:
    """The cause, without the advice that follows it."""
    return reason.partition(". ")[0].removesuffix(".")
