"""One line of the diary, and the checks on what a user may write in it."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from cuffware.diary import irregular
from cuffware.diary.clock import is_future
from cuffware.errors import InputError

DEFAULT_USER = "default"
_MAX_USER_CHARACTERS = 64
_MAX_NOTE_CHARACTERS = 1000
_JOINERS = dict.fromkeys(map(ord, "\u200c\u200d"))  # Persian and Sinhala are spelled with them.
YEARS = range(1971, 2100)  # A clock that was never set is in 1970.


class Source(StrEnum):
    CUFF = "cuff"
    FILE = "file"
    MANUAL = "manual"
    IMPORT = "import"


_SOURCE_MARKS = {Source.FILE: "from a file", Source.MANUAL: "typed in", Source.IMPORT: "imported"}


@dataclass(frozen=True, slots=True)
class Entry:
    """The fields that a measurement has too mean the same here."""

    id: int
    uuid: str
    """Tells this entry from those of any other diary."""
    user: str
    taken_at: datetime
    """On the local clock of that moment, with its offset from UTC."""
    simulated: bool
    status: str
    reason: str | None
    sbp: float | None
    dbp: float | None
    map: float | None
    heart_rate: float | None
    uncertainty_mmhg: float | None
    trusted: bool
    flags: tuple[str, ...]
    mode: str | None
    estimator: str | None
    board: str
    versions: dict[str, str]
    """What its digits depend on: the software, and any `correction` for the rig's offset."""
    note: str
    source: Source = Source.CUFF
    """Another monitor's reading has no `map`, and may have no `heart_rate`."""
    doubts: tuple[str, ...] = ()
    """Empty in an entry from format 1, which did not keep them."""
    doubt_codes: tuple[str, ...] = ()
    reason_code: str | None = None
    """None in an entry from before format 3."""
    clock_unset: bool = False
    """It was taken before the clock was set, so `taken_at` is not to be believed."""

    def __post_init__(self) -> None:
        """Fills in what an earlier diary, export or device does not say."""
        if not self.trusted:
            object.__setattr__(self, "doubt_codes", irregular.doubt_codes(self))
        if self.taken_at.year < YEARS.start:
            object.__setattr__(self, "clock_unset", True)

    @property
    def read(self) -> bool:
        return self.sbp is not None

    @property
    def only_irregular(self) -> bool:
        """Whether the rhythm is the one reason for distrust."""
        return self.counts and not self.trusted

    @property
    def counts(self) -> bool:
        """Whether its numbers are good enough for an average."""
        return irregular.counts(self)

    @property
    def dated(self) -> bool:
        """Whether its date can be believed."""
        return not (self.clock_unset or is_future(self.taken_at))

    @property
    def cautions(self) -> list[str]:
        """What must be said wherever the entry is shown."""
        cautions = ["SIMULATED"] if self.simulated else []
        if not self.read:
            cautions.append(self.status.replace("-", " "))
        elif not self.counts:
            cautions.append("not trusted")
        marks = self.doubt_codes if self.only_irregular else self.flags
        cautions += [mark.replace("-", " ") for mark in marks]
        cautions += ["corrected"] * ("correction" in self.versions)
        if not self.dated:
            cautions.append("clock not set" if self.clock_unset else "dated in the future")
        return cautions if self.source == Source.CUFF else [*cautions, _SOURCE_MARKS[self.source]]


def parse_user(text: str | None) -> str:
    if text is None:
        return DEFAULT_USER
    name = unicodedata.normalize("NFC", " ".join(text.split()))
    letters = name.translate(_JOINERS)
    if not (letters.strip() and letters.isprintable() and len(name) <= _MAX_USER_CHARACTERS):
        raise InputError(
            f"{text[:_MAX_USER_CHARACTERS]!r} cannot be a user's name. "
            f"Give 1 to {_MAX_USER_CHARACTERS} printable characters."
        )
    return name


def parse_note(text: str) -> str:
    if len(text) > _MAX_NOTE_CHARACTERS:
        raise InputError(f"The note has {len(text)} characters. Cut it to {_MAX_NOTE_CHARACTERS}.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.strip().encode(errors="replace").decode()  # a shell can pass bytes that are no text
