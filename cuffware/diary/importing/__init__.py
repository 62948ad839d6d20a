"""Another app's export, or our own, as new entries and an account of how it was read.

    file -> formats -> records -> one person's -> one order for the dates -> entries -> the new ones

Nothing is guessed unsaid. What cannot be told for a whole file raises InputError, with the option
that settles it. A row that cannot be read is named in the account, and the rest go on.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from uuid import UUID, uuid5

from cuffware.diary.date_order import Ask, moments_or_problems, refuse
from cuffware.diary.entry import Entry, parse_user
from cuffware.diary.importing import formats
from cuffware.diary.importing.account import Account, Hints, Record, check_reading_count
from cuffware.diary.store import Diary
from cuffware.errors import InputError
from cuffware.files.cells import quote

_CLOCKS_DIFFER = timedelta(hours=1)  # A monitor's is seldom put back after summer time.
_NAMESPACE = UUID("6f0c2f0e-5b0b-4c56-9d0e-7c1d1a7f2b14")  # Any would do, but it may never change.


def read_import(diary: Diary, path: str | Path, hints: Hints, ask: Ask = refuse) -> Account:
    """It stores nothing. To do that, merge the account's `new` entries."""
    account = Account()
    user = None if hints.user is None else parse_user(hints.user)
    records = formats.records_in(path, hints, account)
    check_reading_count(len(records))
    now, from_a_diary, others = diary.now(), [], []
    for record, when in _dated(_one_persons(records, hints, account), hints, ask, account):
        try:
            entry = record.entry(when, user or record.user or None)
        except InputError as error:
            account.bad_rows.append((record.place, str(error)))
            continue
        if record.uuid:  # It keeps its marks, and with them any date.
            from_a_diary.append(entry)
        elif reason := _why_misdated(entry, now):
            account.left_out[reason].append(f"{record.place} ({entry.taken_at:%Y-%m-%d})")
        else:
            others.append(entry)
    stored = diary.entries(on_damage=lambda _: None)
    uuids = {entry.uuid for entry in stored}
    unique = {entry.uuid: entry for entry in (*from_a_diary, *_unseen(_by_time(others), stored))}
    account.found = _by_time([*from_a_diary, *others])
    account.new = _by_time([entry for uuid, entry in unique.items() if uuid not in uuids])
    return account


def _one_persons(records: Sequence[Record], hints: Hints, account: Account) -> Sequence[Record]:
    people = {_key(record.user): record.user for record in records}
    names = ", ".join(map(quote, islice(people.values(), 10)))
    chosen = _key(hints.only or hints.user or "")
    if account.in_parts and (hints.user is None or chosen not in people):
        raise InputError(
            f"The file has readings under {names}, which may be different people's. Take one at a "
            "time with --only and --user. If all are one person's, add --column user= with "
            "nothing after it."
        )
    if hints.only is None and (hints.user is None or len(people.keys() - {""}) <= 1):
        return records
    if chosen not in people:
        raise InputError(f"The file has the users {names}. Choose one of them with --only.")
    for record in records:
        if _key(record.user) != chosen:
            account.left_out["another user's"].append(record.place)
    return [record for record in records if _key(record.user) == chosen]


def _key(user: str) -> str:
    return unicodedata.normalize("NFC", " ".join(user.split())).casefold()


def _dated(
    records: Sequence[Record], hints: Hints, ask: Ask, account: Account
) -> Iterator[tuple[Record, datetime]]:
    legible, dates = [], []
    for record in records:
        try:
            dates.append(record.written())
            legible.append(record)
        except InputError as error:
            account.bad_rows.append((record.place, str(error)))
    for record, when in zip(legible, moments_or_problems(dates, hints.order, ask), strict=True):
        if isinstance(when, str):
            account.bad_rows.append((record.place, when))
        else:
            yield record, when


def _why_misdated(entry: Entry, now: datetime | None) -> str | None:
    if entry.clock_unset:
        return "not dated, or by a clock that was never set"
    at_noon_today = now and f"{entry.taken_at:%F %T}" == f"{now:%F} 12:00:00"  # a day with no time
    if now and entry.taken_at > now + _CLOCKS_DIFFER and not at_noon_today:
        return "dated in the future"
    return None


def _by_time(entries: Sequence[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda entry: entry.taken_at.timestamp())


def _unseen(entries: Sequence[Entry], stored: Sequence[Entry]) -> Iterator[Entry]:
    """Without those that came another way: typed in, or sent to the app by this very cuff.

    Each gets a `uuid` from what it says, so it is known again even after going to another user.
    """
    held = Counter(gist for entry in stored if entries and entry.read for gist in _gists(entry))
    seen: Counter[str] = Counter()
    for entry in entries:
        by_clock, by_instant = _gists(entry)
        seen[by_clock] += 1
        if seen[by_clock] > max(held[by_clock], held[by_instant]):
            yield replace(entry, uuid=str(uuid5(_NAMESPACE, f"{by_clock} {seen[by_clock]}")))


def _gists(entry: Entry) -> tuple[str, str]:
    """Its minute goes by the clock and by the instant, for this machine may have changed zone."""
    what = (
        f"{entry.user.casefold()} {entry.sbp:.0f}/{entry.dbp:.0f}{' simulated' * entry.simulated}"
    )
    return f"{what} {entry.taken_at:%Y-%m-%d %H:%M}", f"{what} {entry.taken_at.timestamp() // 60}"
