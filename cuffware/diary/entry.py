"""One line of the diary, and the checks on what a user may write in it."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime

from cuffware.errors import InputError

DEFAULT_USER = "default"
_MAX_USER_CHARACTERS = 64
_MAX_NOTE_CHARACTERS = 1000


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
    note: str

    @property
    def read(self) -> bool:
        return self.sbp is not None

    @property
    def cautions(self) -> list[str]:
        """What must be said wherever the entry is shown."""
        cautions = ["SIMULATED"] if self.simulated else []
        if not self.read:
            cautions.append(self.status.replace("-", " "))
        elif not self.trusted:
            cautions.append("not trusted")
        return cautions + [flag.replace("-", " ") for flag in self.flags]


def parse_user(text: str | None) -> str:
    if text is None:
        return DEFAULT_USER
    name = unicodedata.normalize("NFC", " ".join(text.split()))
    if not (0 < len(name) <= _MAX_USER_CHARACTERS and name.isprintable()):
        raise InputError(
            f"{text[:_MAX_USER_CHARACTERS]!r} cannot be a user's name. "
            f"Give 1 to {_MAX_USER_CHARACTERS} printable characters."
        )
    return name


def parse_note(text: str) -> str:
    if len(text) > _MAX_NOTE_CHARACTERS:
        raise InputError(f"The note has {len(text)} characters. Cut it to {_MAX_NOTE_CHARACTERS}.")
    return text.strip().encode(errors="replace").decode()  # a shell can pass bytes that are no text
