"""Reports the readings of `cuffware measure` as they come, and the mean of a series."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import cuffware
from cuffware.cli.terminal.pipes import nobody_is_reading
from cuffware.cli.terminal.saving import save_recording
from cuffware.cli.terminal.summary import EXIT_STATUS, say_in_full
from cuffware.cli.terminal.text import say, say_json, warn
from cuffware.cuff.measuring import keep_if_due
from cuffware.diary.averages import mean_of, whole
from cuffware.diary.irregular import counts, often_irregular
from cuffware.errors import LinkError
from cuffware.results import Measurement, as_json
from firmware.advice import OFTEN_IRREGULAR
from firmware.reading import Reading, Status

_AVERAGED = ("sbp", "dbp", "map", "heart_rate")


@dataclass
class SeriesReport:
    count: int
    json: bool
    save: Path | None
    plot: Path | None
    user: str | None
    store: bool
    _taken: list[Measurement] = field(default_factory=list, init=False)

    @property
    def exit_status(self) -> int:
        cut_short = len(self._taken) < self.count
        return max([int(cut_short), *(EXIT_STATUS[each.status] for each in self._taken)])

    @property
    def simulated(self) -> bool:
        return any(each.simulated for each in self._taken)

    def follow(self, measurements: Iterator[Measurement]) -> None:
        try:
            for measurement in measurements:
                self._taken.append(measurement)
                self._show_and_keep(measurement)
                if nobody_is_reading() and not (self.save or self.plot or self.store):
                    break  # No arm is squeezed for a number that nobody asked to keep.
        except LinkError as error:
            if self.json:
                say_json(as_json(Reading(status=Status.FAULT, reason=str(error))))
            raise
        finally:
            # Not sooner: a host that pauses to draw would seem to a device to have gone.
            for number, measurement in enumerate(self._taken, 1):
                self._write(measurement, number)
        if self.count > 1 and not self.json:
            self._say_mean()

    def _show_and_keep(self, measurement: Measurement) -> None:
        """Neither depends on the other: a disk may be full, and a terminal may have gone."""
        try:
            self._show(measurement)
        finally:
            if problem := keep_if_due(measurement, self.user, store=self.store):
                warn(problem)

    def _show(self, measurement: Measurement) -> None:
        if not self.json:
            say_in_full(measurement)
        elif self.count == 1:
            say_json(as_json(measurement))
        else:
            say_json({**as_json(measurement), "series_mean": self._mean()})

    def _write(self, measurement: Measurement, number: int) -> None:
        if self.save and measurement.recording:
            save_recording(measurement.recording, self._numbered(self.save, number))
        if self.plot:
            cuffware.plot(measurement, self._numbered(self.plot, number))

    def _numbered(self, path: Path, number: int) -> Path:
        return path if self.count == 1 else path.with_stem(f"{path.stem}-{number}")

    def _mean(self) -> dict[str, float | None] | None:
        """Of the readings so far that the diary would count."""
        if not (counted := list(filter(counts, self._taken))):
            return None
        means = {key: mean_of(getattr(each, key) for each in counted) for key in _AVERAGED}
        irregular = sum(not each.trusted for each in counted)
        return {"count": len(counted), **means, "irregular": irregular}

    def _say_mean(self) -> None:
        if mean := self._mean():
            sbp, dbp, _, pulse = (whole(mean[key] or 0) for key in _AVERAGED)
            line = f"Mean of {mean['count']} out of {len(self._taken)}"
            line += f", {mean['irregular']} with an irregular pulse" if mean["irregular"] else ""
            say(f"{line}: {sbp}/{dbp} mmHg, pulse {pulse}", bold=True)
        else:
            say("No reading could be counted, so there is no mean.")
        if often_irregular(self._taken):
            say(OFTEN_IRREGULAR)
