"""Whom `--patient` and `--virtual-patient` mean: someone invented, or someone recorded."""

import os
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel, ValidationError

from cuffware.cuff.recorded_patient import patient_from
from cuffware.cuff.traced_patient import arterial_column, trace_in
from cuffware.errors import InputError
from cuffware.files.arrays import checked_recording
from cuffware.files.pressure import Calibration
from cuffware.files.recordings import read_sheet, recording_in
from cuffware.options.patient import (
    checked_patient,
    name_at_rate,
    names_a_patient,
    parse_heart_rate,
    parse_patient,
)
from firmware.link.upload import PREFIX, Upload
from firmware.recording import Recording
from hal.problems import describe
from sim.body import AnyPatient
from sim.patient import Patient
from sim.replay import RecordedPatient
from sim.trace import ArterialTrace

Who = str | Path | Patient | Recording | RecordedPatient


class _UploadedTrace(BaseModel):
    trace: ArterialTrace
    heart_rate_bpm: float


def find_patient(who: Who, heart_rate_bpm: float | None, seed: int) -> AnyPatient:
    """The patient that the user at this computer asked for."""
    found = name_or_patient(who)
    if isinstance(found, str):
        return parse_patient(found, heart_rate_bpm, seed)
    return at_rate(found, heart_rate_bpm)


def requested_patient(name: str, upload: Upload, seed: int) -> AnyPatient:
    """The patient that a request names. That may come over a line, so it never opens a file."""
    if not name.startswith(PREFIX):
        # It tests the rig, which would be blamed for any scatter that its breathing caused.
        return replace(parse_patient(name, None, seed), variability=0)
    text = upload.text(name)
    try:
        if not text.startswith('{"trace"'):
            return RecordedPatient.model_validate_json(text)
        sent = _UploadedTrace.model_validate_json(text)
        return at_rate(_with_trace(sent.trace), sent.heart_rate_bpm)
    except ValidationError as error:
        raise InputError(f"The upload is not a patient ({describe(error)}).") from None


def name_or_patient(who: Who) -> str | AnyPatient:
    """Reads a file, and leaves a name as it is. A name wins over a file that is called the same."""
    if isinstance(who, RecordedPatient) or (isinstance(who, str) and not _means_a_file(who)):
        return who
    return checked_patient(who) if isinstance(who, Patient) else _recorded(who)


def at_rate(patient: AnyPatient, heart_rate_bpm: float | None) -> AnyPatient:
    if heart_rate_bpm is None:
        return patient
    if isinstance(patient, Patient):
        return replace(patient, heart_rate_bpm=parse_heart_rate(heart_rate_bpm))
    return patient.at_rate(parse_heart_rate(heart_rate_bpm))


def upload_of(patient: AnyPatient) -> str:
    """The text that carries someone recorded, or a trace, to a device."""
    if isinstance(patient, RecordedPatient):
        return patient.model_dump_json(exclude_none=True)
    return _UploadedTrace.model_validate(patient, from_attributes=True).model_dump_json()


def name_in_a_request(patient: Patient) -> str:
    """A request has room for pressures and rate, and no more."""
    vitals = patient.sbp_mmhg, patient.dbp_mmhg, patient.heart_rate_bpm
    if checked_patient(patient) != checked_patient(Patient(*vitals)):
        raise InputError(
            "As a virtual patient, a Patient can differ from the usual one only in pressures and "
            "heart rate. Give a preset's name or a recording instead."
        )
    return name_at_rate(f"{patient.sbp_mmhg:g}/{patient.dbp_mmhg:g}", patient.heart_rate_bpm)


def _recorded(source: str | Path | Recording) -> AnyPatient:
    if isinstance(source, Recording):
        return patient_from(checked_recording(source))
    cure = " A replay takes those from a manifest: see 'trial --manifest'."
    try:
        sheet = read_sheet(source)
        if column := arterial_column(sheet):
            cure = " A trace takes no such option: give it the columns time_s and arterial_mmhg."
            return _with_trace(trace_in(sheet, column))
        return patient_from(recording_in(sheet, None, None, Calibration(None, None), None))
    except InputError as error:
        raise InputError(
            f"Patient {str(source)!r}: {error}{cure * (' --' in str(error))}"
        ) from None


def _with_trace(trace: ArterialTrace) -> Patient:
    return checked_patient(Patient().with_trace(trace))


def _means_a_file(text: str) -> bool:
    exists = os.path.exists(text)  # noqa: PTH110 (Path.exists raises on a name that is too long)
    return not names_a_patient(text) and (exists or Path(text).suffix[1:].isalpha())
