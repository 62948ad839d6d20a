"""Importing a file as a user does."""

from pathlib import Path

from cuffware import Diary
from cuffware.cli import run


def take_in(content, *options, status=0, encoding="utf-8"):
    """The diary's entries afterwards. With no content, `file` is there already."""
    if content is not None:
        Path("file").write_text(content, encoding=encoding)
    assert run(["history", "import", "file", *(options or ("--user", "Ann"))]) == status
    with Diary() as diary:
        return diary.entries()


def in_brief(entries):
    """Such as `03-14 07:15+01 131/84 66 motion tea`. The user comes first, unless it is default."""

    def words(entry):
        when = f"{entry.taken_at:%m-%d %H:%M%z}".removesuffix("00")
        numbers = f"{entry.sbp:.0f}/{entry.dbp:.0f} {entry.heart_rate or 0:.0f}"
        return entry.user.removeprefix("default"), when, numbers, *entry.flags, entry.note

    return [" ".join(filter(None, words(entry))) for entry in entries]
