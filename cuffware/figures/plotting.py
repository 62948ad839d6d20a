"""`cuffware.plot`: the figure for any kind of result."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from cuffware.errors import InputError
from cuffware.figures.canvas import save
from cuffware.figures.reading import draw_reading
from firmware.reading import Reading

if TYPE_CHECKING:
    from cuffware.studies.scores import Result
    from cuffware.studies.trial import Trial
    from cuffware.studies.validation import Validation


def plot(
    reading: "Reading | Validation | Trial | Result", path: str | Path | None = None
) -> Figure:
    """Draw a reading or a fault, a validation or a trial, or one of a study's `results`.

    A notebook shows the figure. With `path`, it is also saved, as .png, .svg or .pdf.

    Examples:
        >>> figure = cuffware.plot(cuffware.analyze("arm.csv"), "arm.png")
    """
    if not isinstance(path, str | os.PathLike | None):
        raise InputError(f"The path must be a file's name, not {type(path).__name__}.")
    figure = draw_reading(reading) if isinstance(reading, Reading) else _draw_study(reading)
    if path is not None:
        save(figure, path)
    return figure


def _draw_study(study: object) -> Figure:
    from cuffware.figures.agreement import draw_agreement
    from cuffware.studies.scores import Result
    from cuffware.studies.trial import Trial
    from cuffware.studies.validation import Validation

    if isinstance(study, Result):
        return draw_agreement([study])
    if not isinstance(study, Validation | Trial):
        raise InputError(
            f"Cannot plot a value of type {type(study).__name__}. Give one result of measure, "
            "analyze, validate or trial. For a recording or a file, plot what analyze gives."
        )
    if not study.results:
        raise InputError("There is nothing to plot, as every row was skipped. See its 'skipped'.")
    return draw_agreement(study.results)
