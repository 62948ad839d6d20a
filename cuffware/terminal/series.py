"""Reports the readings of `cuffware measure` as they come, and the mean of a series."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import cuffware
from cuffware.errors import LinkError
from cuffware.results import Measurement, as_json
from cuffware.terminal.summary import EXIT_STATUS, say_in_full
from cuffware.terminal.text import say, say_json
from firmware.reading import Reading, Status

_AVERAGED = ("sbp", "dbp", "map", "heart_rate")


class SeriesReport:
    def __init__(self, count: int, *, json: bool, save: Path | None, plot: Path | None) -> None:
        self._count = count
        self._json = json
        self._save = save
        self._plot = plot
        self._taken: list[Measurement] = []

    @property
    def exit_status(self) -> int:
        cut_short = len(self._taken) < self._count
        return max([int(cut_short), *(EXIT_STATUS[each.status] for each in self._taken)])

    def follow(self, measurements: Iterator[Measurement]) -> None:
        try:
            for measurement in measurements:
                self._taken.append(measurement)
                self._show(measurement)
        except LinkError as error:
            if self._json:
                say_json(as_json(Reading(status=Status.FAULT, reason=str(error))))
            raise
        finally:
            # Not sooner: a host that pauses to draw would seem to a device to have gone.
            for number, measurement in enumerate(self._taken, 1):
                self._write(measurement, number)
        if self._count > 1 and not self._json:
            self._say_mean()

    def _show(self, measurement: Measurement) -> None:
        if not self._json:
            say_in_full(measurement)
        elif self._count == 1:
            say_json(as_json(measurement))
        else:
            say_json({**as_json(measurement), "series_mean": self._mean()})

    def _write(self, measurement: Measurement, number: int) -> None:
        if self._save and measurement.recording:
            cuffware.write_recording(measurement.recording, self._numbered(self._save, number))
        if self._plot:
            cuffware.plot(measurement, self._numbered(self._plot, number))

    def _numbered(self, path: Path, number: int) -> Path:
        return path if self._count == 1 else path.with_stem(f"{path.stem}-{number}")

    def _mean(self) -> dict[str, float] | None:
        """Of the trusted readings so far."""
        if not (trusted := [each for each in self._taken if each.trusted]):
            return None
        means = {key: round(fmean(getattr(each, key) for each in trusted), 1) for key in _AVERAGED}
        return {"count": len(trusted), **means}

    def _say_mean(self) -> None:
        if mean := self._mean():
            say(
                f"Mean of the {mean['count']} trusted out of {len(self._taken)}: "
                f"{mean['sbp']:.0f}/{mean['dbp']:.0f} mmHg, pulse {mean['heart_rate']:.0f}",
                bold=True,
            )
        else:
            say("No reading was trusted, so there is no mean.")
