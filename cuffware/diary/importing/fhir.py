"""A FHIR Bundle's blood pressures as records: our own export's, or a health record's."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from uuid import UUID

from cuffware.diary.date_order import Written
from cuffware.diary.entry import Entry, Source
from cuffware.diary.export.fhir import AUTHOR, COMPONENTS, HEART_RATE, TAGS, TEST_DATA, TRUSTED_TAG
from cuffware.diary.importing.account import Account
from cuffware.diary.other_monitors import of_other_monitor
from cuffware.errors import InputError
from cuffware.files.cells import number
from firmware.doubts import Doubt

_Json = Mapping[str, Any]

_WITHDRAWN = ("cancelled", "entered-in-error")
_UNDATED = "1970-01-02T00:00:00+00:00"
# How the note of cautions began in releases 0.1.0 and 0.2.0, which gave it no author.
_RELEASED_CAUTIONS = ("SIMULATED", "not trusted", "typed in", "imported", "from a file")


@dataclass(frozen=True, slots=True)
class FhirRecord:
    place: str
    user: str
    when: str
    """Empty where the Observation says that it is not known."""
    values: Mapping[str, str]
    note: str
    simulated: bool
    doubt_codes: tuple[str, ...]
    uuid: str | None

    def written(self) -> Written:
        return Written(self.place, self.when or _UNDATED)

    def entry(self, when: datetime, user: str | None) -> Entry:
        sbp, dbp, pulse, mean = (
            self.values.get(name, "") for name in ("sbp", "dbp", "pulse", "map")
        )
        entry = of_other_monitor(
            sbp, dbp, pulse, when, user=user, source=Source.IMPORT, note=self.note
        )
        mean_mmhg = number(mean.removesuffix("mmHg"))
        return replace(
            entry,
            uuid=self.uuid or entry.uuid,
            map=mean_mmhg if 0 < mean_mmhg < (entry.sbp or 0) else None,
            simulated=self.simulated,
            trusted=not self.doubt_codes,
            doubt_codes=self.doubt_codes,
            flags=tuple(c for c in self.doubt_codes if c in (Doubt.MOTION, Doubt.IRREGULAR_PULSE)),
        )


def records(bundle: _Json, account: Account) -> list[FhirRecord]:
    account.taken["the blood-pressure and heart-rate Observations of a FHIR Bundle"] = None
    try:
        return list(_records(bundle, account))
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError("The file is not a sound FHIR Bundle. Export it again.") from None


def _records(bundle: _Json, account: Account) -> Iterator[FhirRecord]:
    resources = [each.get("resource", {}) for each in bundle.get("entry", ())]
    pulses = defaultdict(list)
    for resource in resources:
        if _has_code(resource, HEART_RATE[0]) and resource.get("status") not in _WITHDRAWN:
            pulses[_whose(resource), _when(resource)].append(_quantity(resource, unit=False))
    for position, resource in enumerate(resources, 1):
        place, parts = f"Resource {position}", resource.get("component", ())
        values = {
            name: _quantity(part, unit=True)
            for name, (code, _) in COMPONENTS.items()
            for part in parts
            if _has_code(part, code)
        }
        if values and resource.get("status") in _WITHDRAWN:
            account.left_out["marked as cancelled or entered in error"].append(place)
        elif values:
            same_time = pulses[_whose(resource), _when(resource)]
            yield _record(
                place, resource, values | {"pulse": same_time.pop(0) if same_time else ""}
            )
        elif resource.get("resourceType") != "Patient" and not _has_code(resource, HEART_RATE[0]):
            account.left_out["no blood-pressure panel"].append(place)


def _record(place: str, observation: _Json, values: Mapping[str, str]) -> FhirRecord:
    meta = observation.get("meta", {})
    tags = [str(tag["code"]) for tag in meta.get("tag", ()) if tag.get("system") == TAGS]
    unexplained = [Doubt.OTHER.value] * (observation.get("status") == "preliminary")
    notes = [str(n["text"]) for n in observation.get("note", ()) if n.get("authorString") != AUTHOR]
    if notes and not tags and notes[0].startswith(_RELEASED_CAUTIONS):
        del notes[0]
    return FhirRecord(
        place=place,
        user=_whose(observation),
        when=_when(observation),
        values=values,
        note="; ".join(notes),
        simulated=any(each.get("code") == TEST_DATA["code"] for each in meta.get("security", ())),
        doubt_codes=tuple(tag for tag in tags or unexplained if tag != TRUSTED_TAG),
        uuid=str(UUID(observation["id"])) if tags else None,
    )


def _has_code(part: _Json, code: str) -> bool:
    concept = part.get("code")
    return isinstance(concept, dict) and any(
        c.get("code") == code for c in concept.get("coding", ())
    )


def _quantity(part: _Json, *, unit: bool) -> str:
    quantity = part.get("valueQuantity", {})
    symbol = str(quantity.get("code") or quantity.get("unit", "")).replace("mm[Hg]", "mmHg")
    return f"{quantity['value']} {symbol * unit}".strip() if "value" in quantity else ""


def _whose(observation: _Json) -> str:
    subject = observation.get("subject", {})
    return str(subject.get("display") or subject.get("reference", ""))


def _when(observation: _Json) -> str:
    stated = observation.get("effectiveDateTime") or observation.get("effectiveInstant")
    return str(stated or observation.get("effectivePeriod", {}).get("start", ""))
