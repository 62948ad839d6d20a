"""One small sweep, and ways to save it and check what comes back."""

import numpy as np
import pytest

from cuffware.errors import InputError
from cuffware.files import read_recording

RATE_HZ = 50
TIME_S = np.arange(600) / RATE_HZ
CUFF_MMHG = np.round(170 - 11 * TIME_S + 2 * np.sin(7.5 * TIME_S), 2)
ECG = np.round(np.sin(7.5 * TIME_S) ** 9, 3)


def lines(template, *columns):
    """One line for each sample. `{0}` is the time and `{1}` the pressure, unless others come."""
    columns = columns or (TIME_S, CUFF_MMHG)
    return "".join(template.format(*row) + "\n" for row in zip(*columns, strict=True))


def clock(time_s):
    """Times of day that cross midnight."""
    stamps = np.datetime64("2025-03-01T23:59:55.000") + np.round(time_s * 1000).astype(int)
    return [str(stamp)[11:] for stamp in stamps]


def saved(folder, content, name="sweep.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_sweep(recording, kept=slice(None), atol_mmhg=1e-3):
    np.testing.assert_allclose(recording.time_s, TIME_S[kept], rtol=0, atol=1e-6)
    np.testing.assert_allclose(recording.cuff_mmhg, CUFF_MMHG[kept], rtol=0, atol=atol_mmhg)


def assert_refused(path, match, **options):
    with pytest.raises(InputError, match=match) as refusal:
        read_recording(path, **options)
    assert str(refusal.value).isprintable()
