"""`cuffware.analyze`: read a blood pressure from a recording."""

from pathlib import Path

from cuffware.files import read_recording
from cuffware.options import parse_method
from cuffware.training.model_file import read_model
from firmware import analysis
from firmware.reading import Reading
from firmware.recording import Recording


def analyze(
    source: str | Path | Recording,
    *,
    estimator: str | None = None,
    ratio2: str = "robust",
    model: str | Path | None = None,
    height: float | None = None,
    rate: float | None = None,
    column: str | int | None = None,
    scale: float | None = None,
    zero: float | None = None,
) -> Reading:
    """Analyse a file or a Recording. The arguments are the options of `cuffware analyze`.

    A recording with no reading in it gives a status and a reason. A bad argument, or a file that
    cannot be read, raises InputError.
    """
    method = parse_method(estimator, ratio2, read_model(model), height)
    if not isinstance(source, Recording):
        source = read_recording(source, rate_hz=rate, column=column, scale=scale, zero=zero)
    return analysis.analyze(source, method)
