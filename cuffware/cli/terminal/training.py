"""What training found, as tables."""

from cuffware.cli.terminal.text import say, warn
from cuffware.training.recorded import (
    FEWEST_RECORDINGS,
    FEWEST_SUBJECTS,
    Agreements,
    Phase,
    Training,
)

_ROW = "{:<14}{:>12}{:>9}{:>12}{:>9}"


def say_training(training: Training) -> None:
    for row in training.skipped:
        warn(f"{row.file or 'A row'}, on line {row.line}: {row.reason}")
    for phase in training.phases:
        if phase.recordings:
            _say_phase(phase)
            say("")
    say("Errors are mean absolute, SBP/DBP, in mmHg. After: read by a fit without that subject.")


def _say_phase(phase: Phase) -> None:
    say(f"{phase.phase}: {phase.recordings} recordings of {phase.subjects} subjects", bold=True)
    if not phase.after:
        say(
            f"Too few to fit: that needs {FEWEST_RECORDINGS} of {FEWEST_SUBJECTS}. "
            "The shipped values are kept."
        )
        return
    say(_ROW.format("", "Before", "Refused", "After", "Refused"))
    for name, before in phase.before.items():
        say(_ROW.format(name, *_cells(before), *_cells(phase.after[name])))
    if phase.fitted:
        say(f"Fitted. MAA's ratios are {phase.ratios.systolic} and {phase.ratios.diastolic}.")
    else:
        say("Fitting did not help the average subject, so the shipped values are kept.")


def _cells(errors: Agreements) -> tuple[str, str]:
    sbp, dbp = errors.sbp, errors.dbp
    if not (sbp and dbp and sbp.pairs):
        return "-", "100%"
    return (
        f"{sbp.mean_absolute_error:.1f}/{dbp.mean_absolute_error:.1f}",
        f"{sbp.refused_percent:.0f}%",
    )
