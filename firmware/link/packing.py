"""A recording as compact text: its columns' steps as 64-bit integers, in zlib, in Base64."""

import base64
import zlib

import numpy as np

from firmware.recording import Recording

_PER_UNIT = np.array([[1e6], [1e4], [1e6]])  # time, pressure and ECG, as the loop rounds them
_INTEGER = np.dtype("<i8")
_MAX_BYTES = 20_000_000  # well over three minutes at 1 kHz


def pack(recording: Recording) -> str:
    columns = [recording.time_s, recording.cuff_mmhg]
    if recording.ecg is not None:
        columns.append(recording.ecg)
    steps = np.diff(np.rint(np.array(columns) * _PER_UNIT[: len(columns)]), prepend=0)
    packed = bytes([len(columns)]) + steps.astype(_INTEGER).tobytes()
    return base64.b64encode(zlib.compress(packed)).decode()


def unpack(text: str) -> Recording:
    packed = zlib.decompressobj().decompress(base64.b64decode(text), _MAX_BYTES)
    steps = np.frombuffer(packed, _INTEGER, offset=1)
    columns = steps.reshape(packed[0], len(steps) // packed[0]).cumsum(axis=1)
    return Recording(*(columns / _PER_UNIT[: packed[0]]))
