"""What training found, as tables."""

from cuffware.cli.terminal.text import say, warn
from cuffware.training.offsets import FEWEST_PAIRS
from cuffware.training.recorded import (
    FEWEST_RECORDINGS,
    FEWEST_SUBJECTS,
    Agreements,
    Phase,
    Training,
)
from cuffware.wording import counted_noun

_ROW = "{:<14}{:>12}{:>9}{:>12}{:>9}"


def say_training(training: Training) -> None:
    for row in training.skipped:
        warn(f"{row.file or 'A row'}, on line {row.line}: {row.reason}")
    for phase in training.phases:
        if phase.recordings:
            _say_phase(phase)
            say("")
    if any(phase.after for phase in training.phases):
        say(
            "Errors are mean absolute, SBP/DBP, in mmHg. After: read by a fit without that subject."
        )


def _say_phase(phase: Phase) -> None:
    recordings = counted_noun(phase.recordings, "recording")
    say(f"{phase.phase}: {recordings} of {counted_noun(phase.subjects, 'subject')}", bold=True)
    if phase.after:
        say(_ROW.format("", "Before", "Refused", "After", "Refused"))
    for name, before in phase.before.items():
        say(_ROW.format(name, *_cells(before), *_cells(phase.after[name])))
    if phase.correction:
        say(
            f"A full fit needs {FEWEST_RECORDINGS} of {FEWEST_SUBJECTS}, so only the offset was "
            "fitted, and shrunk towards zero by its uncertainty."
        )
        say(f"Readings will be corrected by {phase.correction} mmHg.")
        if not phase.after:
            say("One person's offset may be their own, and not the rig's. Measure two more.")
    elif phase.fitted:
        say(f"Fitted. MAA's ratios are {phase.ratios.systolic} and {phase.ratios.diastolic}.")
    elif phase.after:
        say("Fitting did not help the average subject, so the shipped values are kept.")
    else:
        say(f"Too few to fit: even an offset needs {FEWEST_PAIRS}. The shipped values are kept.")


def _cells(errors: Agreements) -> tuple[str, str]:
    sbp, dbp = errors.sbp, errors.dbp
    if not (sbp and dbp and sbp.pairs):
        return "-", "100%"
    return (
        f"{sbp.mean_absolute_error:.1f}/{dbp.mean_absolute_error:.1f}",
        f"{sbp.refused_percent:.0f}%",
    )
