"""The diary: every reading with its recording, in one SQLite file that only its owner can open."""

from cuffware.diary.backlog import keep
from cuffware.diary.entry import Entry, parse_user
from cuffware.diary.store import Diary

__all__ = ["Diary", "Entry", "keep", "parse_user"]
