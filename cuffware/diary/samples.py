"""A recording's samples as bytes, exactly: a compressed NumPy archive, which has checksums."""

import io
import zlib
from collections.abc import Mapping
from zipfile import BadZipFile

import numpy as np

from cuffware.errors import InputError
from firmware.recording import Recording


def pack(recording: Recording) -> bytes:
    archive = io.BytesIO()
    ecg = () if recording.ecg is None else (recording.ecg,)
    np.savez_compressed(archive, recording.time_s, recording.cuff_mmhg, *ecg)
    return archive.getvalue()


def unpack(samples: bytes, metadata: Mapping[str, str]) -> Recording:
    try:
        with np.load(io.BytesIO(samples), allow_pickle=False) as archive:
            time_s, cuff_mmhg, *ecg = archive.values()
    except (BadZipFile, EOFError, ValueError, zlib.error):
        raise InputError("The stored recording is damaged. Restore a copy of the diary.") from None
    return Recording(time_s, cuff_mmhg, ecg[0] if ecg else None, metadata)
