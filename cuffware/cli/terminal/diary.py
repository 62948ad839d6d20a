"""Prints the diary."""

from collections.abc import Sequence

from cuffware.cli.terminal.text import say
from cuffware.diary import Entry, parse_user
from cuffware.diary.listing import average_lines, entry_lines, week_lines
from cuffware.diary.week import Week


def if_unknown(user: str | None, known: Sequence[str]) -> str | None:
    """What to say of a name that may be mistyped."""
    if not _is_new(user, known):
        return None
    return f"The diary has no readings of {parse_user(user)}. Its users are {', '.join(known)}."


def say_if_new(user: str | None, known: Sequence[str]) -> None:
    if _is_new(user, known):
        say(f"{parse_user(user)} is new to the diary, which had {', '.join(known)}.")


def _is_new(user: str | None, known: Sequence[str]) -> bool:
    if user is None or not known:
        return False
    return parse_user(user).casefold() not in map(str.casefold, known)


def say_entry(entry: Entry) -> None:
    for line in entry_lines(entry):
        say(line, colour="yellow" if entry.cautions else None)


def say_week(week: Week, *, only_averages: bool) -> None:
    say(f"User {week.user}{', SIMULATED' if week.simulated else ''}", bold=True)
    for line in week_lines(week, only_averages=only_averages):
        say(line)


def say_diary(entries: Sequence[Entry], *, only_averages: bool) -> None:
    """Each user's entries, then that user's averages."""
    users: dict[str, list[Entry]] = {}
    for entry in entries:
        users.setdefault(entry.user, []).append(entry)
    for index, (user, own) in enumerate(sorted(users.items())):
        if index:
            say("")
        say(f"User {user}", bold=True)
        for entry in () if only_averages else own:
            say_entry(entry)
        for line in average_lines(own):
            say(line)
