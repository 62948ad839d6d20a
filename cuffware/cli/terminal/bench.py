"""The terminal's side of testing a rig."""

import sys

import typer

from cuffware.bench.outcome import Outcome, Verdict
from cuffware.cli.terminal.text import say
from cuffware.cuff.device import Device
from cuffware.errors import InputError

_COLOURS = {Verdict.PASS: "green", Verdict.FAIL: "red"}


def confirm_on_can(device: Device, confirmed: bool) -> None:
    """A real rig is driven to its limits only on someone's word that no arm is in the cuff."""
    if not (confirmed or device.identity().simulated):
        ask_if_on_can()


def ask_if_on_can() -> None:
    question = "Is the cuff round a rigid can, and not on an arm?"
    if not (sys.stdin.isatty() and typer.confirm(question, err=True)):
        raise InputError("Put the cuff round a rigid can, then answer yes or pass --yes.")


def say_outcome(outcome: Outcome) -> None:
    say(str(outcome), colour=_COLOURS.get(outcome.verdict, "yellow"))
