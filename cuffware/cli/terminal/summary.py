"""Prints a reading."""

from collections.abc import Iterator

from cuffware.cli.terminal.methods import say_methods
from cuffware.cli.terminal.text import say
from cuffware.results import Measurement
from cuffware.wording import FAILURES, details, headline, truth_in_words, verdict
from firmware.advice import Tone
from firmware.reading import Reading, Status, advise

EXIT_STATUS = {Status.OK: 0, Status.NO_READING: 1, Status.FAULT: 1, Status.ERROR: 2}

_COLOURS = {Tone.GOOD: "green", Tone.PLAIN: None, Tone.CAUTION: "yellow", Tone.URGENT: "red"}


def say_in_a_line(reading: Reading, name: str) -> None:
    line = f"{name}: {headline(reading)}"
    if reading.status is Status.OK:
        line += f" ({reading.mode}, {verdict(reading)})"
    if reading.recording and reading.recording.simulated:
        line += " [simulated]"
    say(line, colour=_colour(reading))
    if reading.status is Status.OK:
        _say_indented(*advise(reading).warnings)
    _say_indented(*reading.doubts, *reading.notes)
    say_methods(reading)


def say_in_full(measurement: Measurement) -> None:
    """The numbers, the wearer's advice, and then the details."""
    advice, read = measurement.advice, measurement.status is Status.OK
    title = headline(measurement) if read else f"{FAILURES[measurement.status]}. {advice.pop(0)}"
    say(title, colour=_colour(measurement), bold=True)
    for sentence in advice:
        say(sentence)
    if found := [*_how_it_was_taken(measurement), *details(measurement)]:
        say("Details:")
        _say_indented(*found)
    say_methods(measurement)
    if (timing := measurement.timing).missed or timing.glitches:
        say(
            f"{timing.missed} samples were missed and {timing.glitches} were glitches; "
            f"the longest gap was {timing.longest_gap_ms:.0f} ms."
        )
    if truth := measurement.truth:
        say(f"Simulated, with seed {measurement.seed}. The truth is {truth_in_words(truth)}.")


def _how_it_was_taken(measurement: Measurement) -> Iterator[str]:
    if measurement.status is Status.OK:
        doubt_mmhg = measurement.uncertainty_mmhg
        give_or_take = f", give or take {doubt_mmhg:.0f} mmHg" if doubt_mmhg else ""
        mode = f" in {measurement.mode} mode," if measurement.mode else ""
        yield (
            f"The reading is {verdict(measurement)}{give_or_take}. It was taken{mode} in "
            f"{measurement.duration_s:.0f} s, with a peak of {measurement.peak_mmhg:.0f} mmHg."
        )


def _say_indented(*sentences: str) -> None:
    for sentence in sentences:
        say(f"  {sentence}")


def _colour(reading: Reading) -> str | None:
    return _COLOURS[advise(reading).tone] if reading.status is Status.OK else "red"
