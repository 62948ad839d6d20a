"""`cuffware history import`."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cuffware
from cuffware.cli.commands import flags
from cuffware.cli.commands.history_adding import Dates, ask_which_day, date_order
from cuffware.errors import InputError

if TYPE_CHECKING:
    from cuffware.diary.importing.account import Account
    from cuffware.diary.importing.vocabulary import ColumnRole


def import_(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A .csv, .xlsx or .json, or Apple Health's .zip.")
    ],
    user: flags.User = None,
    dates: Dates = None,
    only: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which of the file's users to take.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as cp1250, if notes come out garbled.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=NAME", help="Such as systolic=Top or date=3. May be repeated."),
    ] = None,
    means: Annotated[
        list[str] | None,
        typer.Option(metavar="WORD=yes|no", help="What a mark's word means. May be repeated."),
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="The pressures' unit: mmHg, kPa or cmHg.")
    ] = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Take the good rows of a file with bad ones.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say how the file is read, and store nothing.")
    ] = False,
) -> None:
    """Take in another app's export, or our own. Nothing is added twice."""
    from cuffware.cli.terminal.diary import say_if_new
    from cuffware.cli.terminal.importing import say_account, say_added, say_trial
    from cuffware.diary.importing import read_import
    from cuffware.diary.importing.account import Hints

    roles, marks = _columns(column or ()), _means(means or ())
    hints = Hints(user, only, date_order(dates), encoding, _unit(unit), roles, marks)
    with cuffware.Diary() as diary:
        known = diary.users()
        try:
            account = read_import(diary, file, hints, ask_which_day)
            say_account(account, in_full=dry_run)
            _check(account, skip_bad_rows=skip_bad_rows)
        except InputError as error:
            raise InputError(f"{file}: {error} Nothing was imported.") from None
        if dry_run:
            say_trial(account)
        else:
            say_added(account, diary.merge((entry, None) for entry in account.new))
    if account.new:
        say_if_new(user, known)


def _check(account: "Account", *, skip_bad_rows: bool) -> None:
    if account.bad_rows and not (skip_bad_rows and account.found):
        place, problem = account.bad_rows[0]
        good = f" Or add --skip-bad-rows, to take the {len(account.found)} that can be read."
        raise InputError(f"{place}: {problem}{good if account.found else ''}")
    if not account.found:
        raise InputError("The file has no blood pressures that can be taken. Check its period.")


def _columns(options: Sequence[str]) -> "dict[ColumnRole, list[str]]":
    from cuffware.diary.importing.vocabulary import ColumnRole

    named: dict[ColumnRole, list[str]] = defaultdict(list)
    for option in options:
        role, equals, name = map(str.strip, option.partition("="))
        if not equals or role.lower() not in list(ColumnRole):
            raise InputError(
                f"--column {option!r} is not ROLE=NAME. The roles are {', '.join(ColumnRole)}."
            )
        named[ColumnRole(role.lower())] += [name] if name else []
    return dict(named)


def _means(options: Sequence[str]) -> dict[str, bool]:
    from cuffware.diary.dates import plain

    pairs = [tuple(map(plain, option.rpartition("=")[::2])) for option in options]
    for option, (word, meaning) in zip(options, pairs, strict=True):
        if not word or meaning not in ("yes", "no"):
            raise InputError(f"--means {option!r} is neither WORD=yes nor WORD=no.")
    return {word: meaning == "yes" for word, meaning in pairs}


def _unit(option: str | None) -> str | None:
    from cuffware.diary.importing.vocabulary import unit_in

    if option is not None and not unit_in(option):
        raise InputError(f"--unit {option!r} is not known. Give mmHg, kPa or cmHg.")
    return option and unit_in(option)
