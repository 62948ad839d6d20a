"""What the wearer is told."""

import json
import re
from itertools import combinations
from pathlib import Path

import pytest

import cuffware
from cuffware.cli import run
from cuffware.results import as_json, from_json
from firmware.advice import Tone, on_fault, on_no_reading, on_numbers
from firmware.doubts import Doubt, Reason
from firmware.endings import TRAPS_AIR, Cause, StopReason
from firmware.reading import Reading, Status

DOUBTS = [(), *combinations(Doubt, 1), *combinations(Doubt, 2), ("from-a-later-device",)]
FOR_AN_ENGINEER = re.compile(
    "sweep|inflate|ratio2|envelope|systolic|diastolic|sensor|sampl|estimator|mmhg|valve|--", re.I
)


def on(sbp, dbp, *doubts):
    return on_numbers(sbp, dbp, trusted=not doubts, doubt_codes=doubts)


@pytest.mark.parametrize(
    ("sbp", "dbp", "heading", "tone"),
    [
        (134.4, 84.4, "In the usual range", Tone.GOOD),
        (89.6, 59.6, "In the usual range", Tone.GOOD),
        (134.6, 70, "High", Tone.PLAIN),
        (120, 85, "High", Tone.PLAIN),
        (179.4, 109.4, "High", Tone.PLAIN),
        (179.6, 80, "Very high", Tone.URGENT),
        (150, 110, "Very high", Tone.URGENT),
        (190, 55, "Very high", Tone.URGENT),
        (89, 60, "Low", Tone.CAUTION),
        (91, 44, "Low", Tone.CAUTION),
        (101, 38, "Low", Tone.CAUTION),
        (160, 55, "Lower number low", Tone.CAUTION),
    ],
)
def test_a_reading_is_placed_by_both_of_the_numbers_that_are_shown(sbp, dbp, heading, tone):
    assert (on(sbp, dbp).heading, on(sbp, dbp).tone) == (heading, tone)


def test_no_doubt_hides_a_warning_and_the_symptoms_come_first():
    for doubts in DOUBTS:
        symptoms, otherwise, *_ = on(203, 119, *doubts).sentences
        assert re.search("very high.*chest pain.*breath.*weak.*speech.*emergency", symptoms)
        assert re.search("none of these.*five minutes.*doctor", otherwise)
        assert "is low" in on(91, 44, *doubts).sentences[0]


def test_only_numbers_that_count_are_compared_with_the_threshold():
    for doubts in DOUBTS:
        counts, said = doubts in [(), (Doubt.IRREGULAR_PULSE,)], on(120, 80, *doubts)
        words = " ".join(said.sentences)
        assert ("threshold" in words, "left out" in words) == (counts, not counts)
        assert ("again and again, tell a doctor" in words) == (Doubt.IRREGULAR_PULSE in doubts)
        assert (said.tone is Tone.GOOD) == (not doubts)


def test_the_wearer_is_told_nothing_that_only_an_engineer_can_do():
    every = [on(120, 80, *doubts) for doubts in DOUBTS]
    every += [on_no_reading(code, "Inflate the cuff further.") for code in (None, *Reason)]
    every += map(on_fault, Cause)
    for advice in every:
        assert not FOR_AN_ENGINEER.search(" ".join(advice.sentences + advice.brief))
        assert len(set(advice.sentences)) == len(advice.sentences) > 0


def test_pulses_that_never_fade_may_be_a_very_high_pressure():
    assert "may be very high" in on_no_reading(Reason.SHORT_OF_SYSTOLIC, "").sentences[-1]
    assert "keep still" in on_no_reading(Reason.MOTION, "").sentences[0]


@pytest.mark.parametrize("cause", [None, *Cause])
def test_every_fault_says_when_to_take_the_cuff_off(cause):
    words = "^Take the cuff off now" if cause in TRAPS_AIR else "still tight, take the cuff off"
    assert re.search(words, on_fault(cause).sentences[0])


def test_a_stop_is_told_as_it_is():
    assert on_no_reading(StopReason.BUTTON, "Stopped.").sentences == ["Stopped."]


def test_a_file_that_cannot_be_read_has_no_wearer_to_advise():
    assert as_json(Reading(status=Status.ERROR, reason="No such file."))["advice"] == []


@pytest.mark.parametrize(
    "doubted",
    [
        {"flags": ["irregular-pulse"], "doubts": ["Irregular pulse: the beats came unevenly."]},
        {"flags": ["irregular-pulse"]},
    ],
    ids=["0.2.0", "0.1.0"],
)
def test_a_released_device_sends_no_codes_and_its_reading_gets_the_same_advice(doubted):
    transcript = Path(__file__).parents[1] / "release/v0.2.0/transcript.jsonl"
    replies = (json.loads(line)["reply"] for line in transcript.read_text().splitlines())
    sent = next(each["result"] for each in replies if each["type"] == "result")
    sent |= {"sbp": 203, "dbp": 119, "trusted": False, **doubted}
    expected = on(203, 119, Doubt.IRREGULAR_PULSE).sentences
    assert from_json(cuffware.Measurement, sent).advice == expected


def test_the_terminal_says_the_advice_before_any_details(capsys, tmp_path):
    path = str(tmp_path / "arm.csv")
    assert run(["measure", "--patient", "200/120", "--seed", "1", "--save", path]) == 0
    said = capsys.readouterr().out.splitlines()
    advice = cuffware.analyze(path).advice
    assert (said[1:4], "emergency" in advice[0]) == ([*advice, "Details:"], True)
    assert run(["analyze", path]) == 0
    assert advice[0] in capsys.readouterr().out


def test_a_series_counts_an_irregular_pulse_and_says_to_tell_a_doctor(capsys):
    assert run(["measure", "--patient", "atrial-fibrillation", "--seed", "1", "--repeat", "3"]) == 0
    *_, mean, again = capsys.readouterr().out.splitlines()
    assert re.match(r"Mean of (\d) out of 3, \1 with an irregular pulse: 1[23]\d/", mean)
    assert "again and again. Tell a doctor" in again
