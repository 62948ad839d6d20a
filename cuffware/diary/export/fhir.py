"""Entries as a FHIR R4 Bundle: a blood-pressure and a heart-rate Observation for each reading.

The codes are those of the vital-signs profiles, hl7.org/fhir/R4/bp.html and heartrate.html.
"""

import json
import re
from collections.abc import Sequence
from typing import Any
from uuid import UUID, uuid4, uuid5

from cuffware.diary import Entry
from cuffware.diary.entry import Source
from firmware.doubts import Doubt

_Json = dict[str, Any]

_LOINC = "http://loinc.org"
_TERMINOLOGY = "http://terminology.hl7.org/CodeSystem"
_PROFILES = "http://hl7.org/fhir/StructureDefinition"
_PANEL = ("85354-9", "Blood pressure panel with all children optional")
HEART_RATE = ("8867-4", "Heart rate")
COMPONENTS = {
    "sbp": ("8480-6", "Systolic blood pressure"),
    "dbp": ("8462-4", "Diastolic blood pressure"),
    "map": ("8478-0", "Mean blood pressure"),
}
TEST_DATA = {"system": f"{_TERMINOLOGY}/v3-ActReason", "code": "HTEST"}
TAGS = "urn:uuid:0d0a3c8e-62b1-4f0b-a5c7-3be9d1f4a6c2"  # our code system: the doubts, or this one
TRUSTED_TAG = "trusted"
AUTHOR = "cuffware"  # of the note of cautions
_UNKNOWN = {"extension": [{"url": f"{_PROFILES}/data-absent-reason", "valueCode": "unknown"}]}


def encode(entries: Sequence[Entry]) -> bytes:
    """An attempt that gave no reading is left out."""
    readings = [entry for entry in entries if entry.read]
    patients = {entry.user: uuid4() for entry in readings}
    resources: dict[UUID, _Json] = {
        uuid: {"resourceType": "Patient", "name": [{"text": user}]}
        for user, uuid in patients.items()
    }
    for entry in readings:
        for profile, values in (("bp", _pressures(entry)), ("heartrate", _pulse(entry))):
            if profile == "heartrate" and entry.heart_rate is None:
                continue
            uuid = uuid5(UUID(entry.uuid), profile)  # the same in every export
            resources[uuid] = _observation(entry, profile, uuid, patients[entry.user]) | values
    bundle: _Json = {"resourceType": "Bundle", "type": "collection"}
    if resources:  # FHIR forbids an empty list
        bundle["entry"] = [
            {"fullUrl": uuid.urn, "resource": resource} for uuid, resource in resources.items()
        ]
    return json.dumps(bundle, indent=2).encode() + b"\n"


def _observation(entry: Entry, profile: str, uuid: UUID, patient: UUID) -> _Json:
    codes = [TRUSTED_TAG] if entry.trusted else entry.doubt_codes or [Doubt.OTHER]
    tags = [{"system": TAGS, "code": code} for code in dict.fromkeys(codes)]
    observation: _Json = {
        "resourceType": "Observation",
        "id": entry.uuid if profile == "bp" else str(uuid),
        "meta": {"profile": [f"{_PROFILES}/{profile}"], "tag": tags},
        "identifier": [{"system": "urn:ietf:rfc:3986", "value": uuid.urn}],
        "status": "final" if entry.trusted and not entry.simulated else "preliminary",
        "category": [
            _concept(f"{_TERMINOLOGY}/observation-category", "vital-signs", "Vital Signs")
        ],
        "subject": {"reference": patient.urn, "display": entry.user},
        "device": {"display": _device(entry)},
    }
    if entry.clock_unset:
        observation["_effectiveDateTime"] = _UNKNOWN
    else:
        observation["effectiveDateTime"] = entry.taken_at.isoformat()
    if entry.simulated:
        observation["meta"]["security"] = [TEST_DATA]
    notes = [{"authorString": AUTHOR, "text": ", ".join(entry.cautions)}] if entry.cautions else []
    if note := re.sub(r"[\x00-\x09\x0b-\x1f]", " ", entry.note).strip():  # FHIR forbids them.
        notes.append({"text": note})
    if notes:
        observation["note"] = notes
    return observation


def _device(entry: Entry) -> str:
    if entry.estimator is None and entry.source != Source.CUFF:
        return "another monitor"
    software = f"cuffware {entry.versions.get('cuffware', '')}".strip()
    board = f" on board {entry.board}" if entry.board else ""
    return f"{software}{board}: a research prototype, not a medical device"


def _pressures(entry: Entry) -> _Json:
    components = [
        {"code": _concept(_LOINC, *code), **_value(getattr(entry, vital), "mmHg", "mm[Hg]")}
        for vital, code in COMPONENTS.items()
        if getattr(entry, vital) is not None
    ]
    return {"code": _concept(_LOINC, *_PANEL), "component": components}


def _pulse(entry: Entry) -> _Json:
    value = _value(entry.heart_rate, "beats/minute", "/min")
    return {"code": _concept(_LOINC, *HEART_RATE), **value}


def _concept(system: str, code: str, display: str) -> _Json:
    return {"coding": [{"system": system, "code": code, "display": display}]}


def _value(value: float | None, unit: str, code: str) -> _Json:
    quantity = {"value": value, "unit": unit, "system": "http://unitsofmeasure.org", "code": code}
    return {"valueQuantity": quantity}
