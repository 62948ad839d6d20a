"""The last few faults, each as a recording that says what ended it. A Pi's journal forgets them.

They are files of their own, so that they outlast a diary that is damaged, and hold what a diary
does not: the trip, the states that led to it, and the faults of service modes.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from cuffware.diary import clock
from cuffware.diary.folder import data_folder
from cuffware.errors import InputError
from cuffware.files import write_recording

if TYPE_CHECKING:  # They bring scipy.
    from cuffware.results import Measurement
    from firmware.recording import Recording
    from firmware.service import ServiceResult

MOST_FAULTS = 10  # A recording has about 0.2 MB, and the longest possible 5.


def kept_faults() -> list[Path]:
    """The oldest first. They go by number, since a Pi may not know the time."""
    files = (data_folder() / "faults").glob("*.csv")
    return sorted((each for each in files if each.stem.isdecimal()), key=lambda f: int(f.stem))


def keep_fault(result: Measurement | ServiceResult, recording: Recording) -> None:
    """If it is one. It never raises, for a full disk must not hide the fault from the wearer."""
    if result.trip is None or not len(recording.time_s):
        return
    dated = clock.is_set(clock.stamp()) is not False
    told = {
        "taken_at": datetime.now().astimezone().isoformat(" ", "seconds") if dated else "",
        "reason": result.reason or "",
        "reason_code": result.reason_code or "",
        "trip": result.trip.value,
        "states": " ".join(f"{at_s:g}:{state}" for at_s, state in getattr(result, "states", ())),
    }
    with suppress(OSError, InputError):
        (folder := data_folder() / "faults").mkdir(exist_ok=True)
        earlier = kept_faults()
        path = folder / f"{int(earlier[-1].stem) + 1 if earlier else 1}.csv"
        write_recording(replace(recording, metadata={**recording.metadata, **told}), path)
        for each in [*earlier, path][:-MOST_FAULTS]:
            each.unlink()
