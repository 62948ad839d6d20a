"""Prints an import's account: what was taken for what, what was not, and why."""

from collections import defaultdict
from collections.abc import Sequence

from cuffware.cli.terminal.diary import say_entry
from cuffware.cli.terminal.text import say
from cuffware.diary.importing.account import Account
from cuffware.files.cells import quote

_MOST_LISTED = 20


def say_account(account: Account, *, in_full: bool) -> None:
    most = None if in_full else _MOST_LISTED
    shown = {name: ", ".join(map(quote, cells)) for name, cells in account.ignored.items()}
    filled = [f"{name}, which has {cells}" for name, cells in shown.items() if cells]
    empty = [name for name, cells in shown.items() if not cells]
    left_out = [f"{_some(places, most)}: {why}" for why, places in account.left_out.items()]
    bad = defaultdict(list)
    for place, problem in account.bad_rows:
        bad[problem].append(place)
    _section("Taken", list(account.taken), None)
    _section("Ignored", filled + [f"{', '.join(empty)}: empty"] * bool(empty), None)
    _section("Assumed", list(account.assumptions), None)
    _section("Left out", left_out, None)
    _section("Bad rows", [f"{_some(places, most)}: {why}" for why, places in bad.items()], most)


def say_trial(account: Account) -> None:
    _say_found(account)
    for entry in account.new[:_MOST_LISTED]:
        say_entry(entry)
    say(f"Would add {len(account.new)}. Nothing was stored: run it again without --dry-run.")


def say_added(account: Account, numbers: Sequence[int]) -> None:
    _say_found(account)
    if len(numbers) > 1:
        say(f"Added {len(numbers)}, as entries {numbers[0]} to {numbers[-1]}.")
    else:
        say(f"Added 1, as entry {numbers[0]}." if numbers else "Added nothing.")
    if numbers:
        say("If any of this is wrong, 'cuffware history delete' those before you retry.")


def _say_found(account: Account) -> None:
    users = ", ".join(sorted({entry.user for entry in account.found}))
    days = [f"{e.taken_at.day} {e.taken_at:%B %Y}" for e in account.found if not e.clock_unset]
    period = "with no date" if not days else f"from {days[0]} to {days[-1]}"
    period = f"on {days[0]}" if days and days[0] == days[-1] else period
    say(f"Found {len(account.found)} for {users}, {period}.")
    if known := len(account.found) - len(account.new):
        say(f"The diary had {known} already.")


def _section(title: str, lines: Sequence[str], most: int | None) -> None:
    if lines:
        say(title, bold=True)
    for line in lines[:most]:
        say(f"  {line}")
    if most and len(lines) > most:
        say(f"  and {len(lines) - most} more, which --dry-run lists")


def _some(places: Sequence[str], most: int | None) -> str:
    more = len(places) - len(places[:most])
    return ", ".join(places[:most]) + f" and {more} more" * bool(more)
