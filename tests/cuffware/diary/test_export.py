"""CSV, JSON and FHIR, each read back by something other than what wrote it."""

import csv
import io
import json

import pytest
from fhir.resources.R4B.bundle import Bundle

from cuffware.cli import run
from firmware.safety.trip import Trip
from tests.cuffware.readings import fault, reading, store


@pytest.fixture
def export(tmp_path):
    store(reading(120.5, 80), user="Zoë", note='after "coffee",\n\x07twice')
    store(reading(150, 95, trusted=False, flags=("motion", "weak-pulse")), user="Zoë")
    store(reading(simulated=True), user="Zoë")
    store(fault(Trip.LOSS), user="Zoë")

    def text_of(name):
        assert run(["history", "--export", str(tmp_path / name)]) == 0
        return (tmp_path / name).read_text(encoding="utf-8-sig")

    return text_of


def test_csv(export):
    rows = list(csv.DictReader(io.StringIO(export("a.csv"))))
    assert [(row["sbp"], row["trusted"], row["simulated"], row["flags"]) for row in rows] == [
        ("120.5", "true", "false", ""),
        ("150.0", "false", "false", "motion weak-pulse"),
        ("120.0", "true", "true", ""),
        ("", "false", "false", ""),
    ]
    assert (rows[0]["user"], rows[0]["note"]) == ("Zoë", 'after "coffee",\n\x07twice')


@pytest.mark.parametrize(
    "note", ["=1+1", "+1", "-1", "@SUM(A1)", "a;=1+1", "a\n=1", "a\t=1", "a,=1"]
)
def test_a_note_is_no_formula_whatever_separator_a_spreadsheet_assumes(export, note):
    store(reading(), user="Zoë", note=note)
    text = export("a.csv")
    for separator in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    assert list(csv.DictReader(io.StringIO(text)))[-1]["note"].replace("'", "") == note


def test_json(export):
    document = json.loads(export("a.json"))
    assert [entry["simulated"] for entry in document["entries"]] == [False, False, True, False]
    assert document["entries"][0]["taken_at"] == "2025-03-01T07:30:00+01:00"
    assert (document["cuffware_format"], document["averages"][0]["sbp"]) == (3, 120.5)


def test_fhir_follows_the_vital_signs_profiles(export):
    # Observation, Patient and Bundle are the same in R4B, the nearest release in this library.
    patient, *observations = Bundle.model_validate_json(export("a.fhir.json")).entry
    pressure, pulse = (entry.resource for entry in observations[:2])
    assert (patient.resource.name[0].text, len(observations)) == ("Zoë", 6)
    for observation, code in ((pressure, "85354-9"), (pulse, "8867-4")):
        assert observation.code.coding[0].system == "http://loinc.org"
        assert observation.code.coding[0].code == code
        assert observation.category[0].coding[0].code == "vital-signs"
        assert observation.subject.reference == patient.fullUrl
        assert observation.effectiveDateTime.isoformat() == "2025-03-01T07:30:00+01:00"
    assert {
        part.code.coding[0].code: (part.valueQuantity.value, part.valueQuantity.code)
        for part in pressure.component
    } == {"8480-6": (120.5, "mm[Hg]"), "8462-4": (80, "mm[Hg]"), "8478-0": (93, "mm[Hg]")}
    assert pressure.valueQuantity is None
    assert (pulse.valueQuantity.value, pulse.valueQuantity.code) == (72, "/min")


def test_fhir_marks_doubts_and_simulations_and_repeats_its_identifiers(export):
    first, second = (Bundle.model_validate_json(export("a.fhir.json")).entry[1:] for _ in "12")
    trusted, doubted, simulated = (entry.resource for entry in first[::2])
    assert (trusted.status, trusted.meta.security) == ("final", None)
    assert (doubted.status, doubted.note[0].text[:11]) == ("preliminary", "not trusted")
    assert (simulated.meta.security[0].code, simulated.note[0].text) == ("HTEST", "SIMULATED")
    assert [entry.fullUrl for entry in first] == [entry.fullUrl for entry in second]


@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.fhir.json"])
def test_an_export_replaces_an_export_and_keeps_anything_else(export, tmp_path, capsys, name):
    (tmp_path / name).write_text("time_s,cuff_mmhg\n0,1\n")
    export(name)
    export(name)
    [copy] = tmp_path.glob("a*.[0-9].*")
    assert copy.read_text() == "time_s,cuff_mmhg\n0,1\n"
    assert capsys.readouterr().err.count(f"kept as {copy}") == 1
