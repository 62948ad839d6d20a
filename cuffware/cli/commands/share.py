"""`cuffware share`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cuffware
from cuffware.cli.terminal.text import say, warn
from cuffware.errors import InputError, no_effect

if TYPE_CHECKING:
    from cuffware.collecting.sharing import Member
    from hal.board import Board

_DEFAULT_OUTPUT = Path("cuffware-share.zip")


def share(
    source: Annotated[
        str,
        typer.Argument(
            metavar="FOLDER|FILE|ID",
            help="A study's folder or manifest, a recording, or an entry's number in the diary.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help=f"Default: {_DEFAULT_OUTPUT}."),
    ] = None,
    board: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE", help="Default: the one that the recordings name."),
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="SBP/DBP", help="What a single reading should have been.")
    ] = None,
) -> None:
    """Pack a study, or a reading that went wrong, into a zip. Nothing is sent."""
    from cuffware.collecting.sharing import board_members, versions
    from cuffware.files import archive, check_writable, write_atomically
    from cuffware.files.disk import keep_copy

    output = output or _DEFAULT_OUTPUT
    check_writable(output, archive.ARCHIVE_SUFFIXES)
    members, named, simulated = _recorded(source, reference)
    if rig := _board(board, named):
        members += [*board_members(rig), *_doctors_report(rig, simulated=simulated)]
    else:
        warn("The board is not known, so it and doctor's report are missing. Name it with --board.")

    about = {"versions": versions(), "holds": {each.name: each.what for each in members}}
    packed = archive.pack({each.name: each.content for each in members}, about)
    if output.exists():
        warn(f"{output} was there already. The old file is kept as {keep_copy(output)}.")
    write_atomically(output, packed)
    say(f"Wrote {output}, of {len(packed) / 1000:,.0f} kB. It holds:")
    say(f"  {archive.INDEX:<16}this list, and the versions of cuffware, Python and the system")
    for each in members:
        say(f"  {each.name:<16}{each.what}")
    say("It leaves out names, notes, dates, host names and keys. Nothing has been sent.")
    say("It is still health data. Send it only with the consent of everyone in it.")


def _recorded(source: str, reference: str | None) -> tuple[list["Member"], str | None, bool]:
    """The members that a source gives, the board that it names, and whether it is simulated."""
    from cuffware.collecting.sharing import reading_members, study_members
    from cuffware.files.archive import MANIFEST
    from cuffware.studies.tables import Skipped, read_manifest

    path = Path(source, MANIFEST) if os.path.isdir(source) else Path(source)  # noqa: PTH112 (never raises)
    if _is_manifest(path):
        if reference:
            no_effect("--reference", "a study's are in its manifest")
        entries, unlisted = read_manifest(path, needs_references=False)
        members, unread = study_members(entries)
        for row in unlisted + unread:
            warn(f"Left out {row.file or 'a row'}, on line {row.line}: {row.reason}")
        loaded = (each.load() for each in entries)
        if not (recording := next((r for r in loaded if not isinstance(r, Skipped)), None)):
            raise InputError(f"{path} lists no recording that can be read, so nothing was written.")
    else:
        if source.isdecimal() and not os.path.exists(source):  # noqa: PTH110
            with cuffware.Diary() as diary:
                recording = diary.recording(int(source))
        else:
            try:
                recording = cuffware.read_recording(path)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
        if not len(recording.time_s):
            raise InputError("That reading never began, so it has no samples to share.")
        members = reading_members(recording, reference)
    return members, recording.metadata.get("board"), recording.simulated


def _is_manifest(path: Path) -> bool:
    from cuffware.files import read_table

    try:
        return "file" in read_table(path).names
    except InputError:
        return False


def _board(given: str | None, named: str | None) -> "Board | None":
    """On a flashed Pi the installed one, if that is what the recordings name."""
    from cuffware.provision import INSTALLED_BOARD
    from hal.board import board_names, load_board

    if given:
        return load_board(given)
    if INSTALLED_BOARD.exists() and (installed := load_board(INSTALLED_BOARD)).name == named:
        return installed
    return load_board(named) if named and named in board_names() else None


def _doctors_report(board: "Board", *, simulated: bool) -> list["Member"]:
    """A real cuff may still be on an arm, so only a simulated one is checked afresh."""
    from cuffware.bench.checks import DOCTOR
    from cuffware.bench.doctors_report import kept_report
    from cuffware.bench.suite import BenchRun
    from cuffware.collecting.sharing import doctor_member
    from cuffware.cuff.backend import Scene, open_backend
    from cuffware.cuff.monitor import Monitor

    if simulated or board.backend == "sim":
        with open_backend(board, Scene(simulate=True, seed=0)) as backend:
            outcomes = list(BenchRun(Monitor(backend)).all(DOCTOR))
        lines = ["These checks were of a simulated rig, run as this was packed.", *outcomes]
        return [doctor_member("".join(f"{line}\n" for line in lines), board)]
    if (report := kept_report(board)) is None:
        warn(
            "'cuffware doctor' has not been run on this board here, so its report is missing. "
            "To add it, run that on the Pi with the cuff on a can, and then share from there."
        )
        return []
    return [doctor_member(report, board)]
