"""Open firmware and a simulator for an automatic blood-pressure cuff.

    import cuffware
    reading = cuffware.measure(patient="150/95", mode="deflation")
    print(reading.sbp, reading.dbp, reading.trusted)

It is a research prototype, not a medical device.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from cuffware.namesakes import NamesakeFinder, explaining_namesakes

if TYPE_CHECKING:
    from cuffware.analyzing import analyze as analyze
    from cuffware.cuff.client import connect as connect
    from cuffware.cuff.measuring import measure as measure
    from cuffware.diary import Diary as Diary
    from cuffware.errors import InputError as InputError
    from cuffware.errors import LinkError as LinkError
    from cuffware.figures.plotting import plot as plot
    from cuffware.files import read_recording as read_recording
    from cuffware.files import write_recording as write_recording
    from cuffware.options.patient import Patient as Patient
    from cuffware.options.scene import RigParts as RigParts
    from cuffware.results import Measurement as Measurement
    from cuffware.studies.trial import trial as trial
    from cuffware.studies.validation import validate as validate
    from cuffware.training.recorded import train as train
    from firmware.estimators.estimate import Estimate as Estimate
    from firmware.estimators.estimate import Refusal as Refusal
    from firmware.reading import Reading as Reading
    from firmware.recording import Recording as Recording
    from firmware.signal.oscillogram import Oscillogram as Oscillogram
    from hal.errors import BoardError as BoardError
    from hal.errors import HardwareError as HardwareError

# Each name is imported when first used, so that the command line starts without scipy.
_HOMES = {
    "BoardError": "hal.errors",
    "Diary": "cuffware.diary",
    "Estimate": "firmware.estimators.estimate",
    "HardwareError": "hal.errors",
    "InputError": "cuffware.errors",
    "LinkError": "cuffware.errors",
    "Measurement": "cuffware.results",
    "Oscillogram": "firmware.signal.oscillogram",
    "Patient": "cuffware.options.patient",
    "Reading": "firmware.reading",
    "Recording": "firmware.recording",
    "Refusal": "firmware.estimators.estimate",
    "RigParts": "cuffware.options.scene",
    "analyze": "cuffware.analyzing",
    "connect": "cuffware.cuff.client",
    "measure": "cuffware.cuff.measuring",
    "plot": "cuffware.figures.plotting",
    "read_recording": "cuffware.files",
    "train": "cuffware.training.recorded",
    "trial": "cuffware.studies.trial",
    "validate": "cuffware.studies.validation",
    "write_recording": "cuffware.files",
}
__all__ = list(_HOMES)

sys.meta_path.insert(0, NamesakeFinder())


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("cuffware")
    if name not in _HOMES:
        raise AttributeError(f"module 'cuffware' has no attribute {name!r}")
    with explaining_namesakes():
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
