"""`cuffware collect`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from cuffware.cli.commands import flags
from cuffware.errors import InputError

_DIARY_USER = "study"  # A served cuff stores every reading, and these are not its wearer's.


def collect(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="The study. The next person joins it.")
    ],
    subject: Annotated[str, typer.Option(metavar="ID", help="A code such as s01, not a name.")],
    age: Annotated[int, typer.Option(metavar="N", help="In years.")],
    sex: Annotated[str, typer.Option(metavar="S", help="f, m or other.")],
    arm_cm: Annotated[float, typer.Option(metavar="N", help="Round the middle of the upper arm.")],
    cuff_cm: Annotated[
        str, typer.Option(metavar="LOW-HIGH", help="The range of arms printed on your cuff.")
    ] = "22-42",
    board: flags.Board = "sim",
    port: flags.Port = None,
    mode: flags.Mode = "inflation",
    model: flags.Model = None,
    simulate: flags.Simulate = False,
    patient: flags.Patient = None,
    heart_rate: flags.HeartRate = None,
    rig: flags.Rig = None,
    seed: flags.Seed = None,
    fault: flags.Faults = None,
    speed: flags.Speed = None,
) -> None:
    """Compare your cuff with a reference monitor, on one person. It takes about 15 minutes."""
    from cuffware.cli.terminal.guide import Guide, UnfinishedError
    from cuffware.cli.terminal.text import say, warn
    from cuffware.cli.terminal.verdict import say_verdict
    from cuffware.collecting.folder import StudyFolder
    from cuffware.collecting.sitting import parse_person
    from cuffware.cuff.backend import Scene
    from cuffware.cuff.measuring import open_device
    from cuffware.options import start_request
    from hal.board import load_board

    person, fits_cm = parse_person(subject, age, sex, arm_cm), _parse_range(cuff_cm)
    request = start_request(mode, seed=seed, user=_DIARY_USER)
    scene = Scene(simulate, patient, heart_rate, seed, fault or (), speed, rig)
    reads_with = model or load_board(board).model
    with open_device(board, scene, port, model) as device:
        study, cuff = StudyFolder(folder), device.identity()
        sitting = study.sitting_of(person, cuff.board, simulated=cuff.simulated)
        if others := {each.board for each in study.sittings()} - {cuff.board}:
            warn(f"This study began on the board {min(others)!r}. An offset belongs to one rig.")
        if not fits_cm[0] <= arm_cm <= fits_cm[1]:
            warn(f"A cuff for {cuff_cm} cm misreads an arm of {arm_cm:g}. Check it, and --cuff-cm.")
        try:
            Guide(study, sitting, device, request, reads_with).run()
        except UnfinishedError as error:
            warn(str(error))
            raise typer.Exit(1) from None
        finally:
            if sitting.saved_s and not sitting.complete:
                say("")
                say(f"Everything so far is in {folder}. The same command goes on from here.")
    say_verdict(study, reads_with, fits_cm)
    if port:
        say("The recordings were read here, without any model that only the cuff itself has.")


def _parse_range(text: str) -> tuple[float, float]:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *[-\u2013] *(\d+(?:\.\d+)?)", text.strip())
    if not found or float(found[1]) >= float(found[2]):
        raise InputError(f"--cuff-cm is {text[:40]!r}. Give the least and the most, as in 22-42.")
    return float(found[1]), float(found[2])
