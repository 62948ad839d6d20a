"""Readings from a file, stored with their recording."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from uuid import UUID, uuid5

from cuffware.diary.entry import Source, parse_note
from cuffware.diary.sources import of_reading, with_offset
from cuffware.diary.store import Diary
from firmware.reading import Reading
from firmware.recording import Recording


def store_analysis(
    readings: Sequence[Reading], recording: Recording, path: str | Path, user: str | None
) -> str:
    """Store those of a file's readings that have numbers and are new. Says what it did.

    The samples tell one file from another, so a copy or a second estimator adds nothing.
    """
    digest = hashlib.sha256(recording.time_s.tobytes() + recording.cuff_mmhg.tobytes()).digest()
    when, new = _taken_at(recording, Path(path)), []
    for from_last, reading in enumerate(reversed(readings)):  # The last alone is the default.
        if reading.sbp is not None:
            entry = of_reading(
                reading,
                user,
                when,
                uuid=str(uuid5(UUID(bytes=digest[:16]), str(from_last))),
                source=Source.FILE,
                simulated=recording.simulated,
                board=recording.metadata.get("board", ""),
                clock_unset=recording.metadata.get("clock_unset") == "true",
                note=parse_note(Path(path).name),
            )
            new.append((entry, reading.recording))
    if not new:
        return "There is no reading to store."
    with Diary() as diary:
        day = None if new[0][0].clock_unset else when.date()
        that_day = diary.entries(None, day, day)
        saved_from_here = "taken_at" in recording.metadata and any(
            entry.taken_at == when and entry.source == Source.CUFF for entry in that_day
        )
        if saved_from_here or not (numbers := diary.merge(reversed(new))):
            return "The diary has this already."
        owner = diary.entry(numbers[0]).user
    which = f"{'entry' if len(numbers) == 1 else 'entries'} {', '.join(map(str, numbers))}"
    return f"Stored for {owner} as {which}, dated {when:%Y-%m-%d %H:%M}."


def _taken_at(recording: Recording, path: Path) -> datetime:
    """As the file says, or else when it was last written."""
    with suppress(KeyError, OSError, OverflowError, ValueError):
        when = with_offset(datetime.fromisoformat(recording.metadata["taken_at"]))
        if 1 < when.year < 9999:
            return when
    with suppress(OSError, OverflowError, ValueError):
        return with_offset(datetime.fromtimestamp(path.stat().st_mtime))
    return with_offset(datetime.now())
