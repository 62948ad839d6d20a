import json
import signal
import sys
from dataclasses import replace

import pytest

import cuffware
from cuffware.cli.terminal import guide
from cuffware.collecting.quotas import quotas
from cuffware.collecting.sitting import parse_reference
from cuffware.cuff.monitor import Monitor
from cuffware.files import read_table
from cuffware.studies.tables import read_manifest
from firmware.reading import Status
from tests.served import served

STEADY = ["160/99", "150/90", "154/92", "149/95", "151/93"]
PAIRED = [(152, 91), (151.5, 93.5), (150, 94)]
NOTHING = {"sbp": None, "dbp": None, "reason": "Why."}


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study"


def references(study):
    entries, skipped = read_manifest(study / "manifest.csv")
    assert not skipped
    return [(each.pair.reference.sbp, each.pair.reference.dbp) for each in entries]


def files(study):
    return sorted(each.stem for each in study.glob("s1/*.csv"))


def test_each_reading_but_the_first_is_paired_with_the_references_round_it(cuff, collect, study):
    status, said = collect(STEADY)
    assert (status, references(study), files(study)) == (0, PAIRED, ["t0", "t1", "t2", "t3"])
    assert said.count("Rest for 60 s") == 8
    assert "measure 2 more people" in said
    assert said.count("validation") == said.count("not a validation") == 1


def test_our_number_is_hidden_until_the_next_reference_is_in(cuff, collect, taken):
    ours = f"{taken.sbp:.0f}/{taken.dbp:.0f}"
    assert ours not in collect(STEADY[:1])[1]
    assert ours in collect(STEADY[:2], subject="s2")[1].partition(STEADY[1])[2]


def test_slips_are_refused_or_corrected_even_afterwards(cuff, collect, study):
    slips = ["R3 1/2", "16o/99", "99/160", "", "160/99", "105/90", "undo", "150/90", "145/92"]
    status, said = collect([*slips, "149/95", "r2: 154/92", "115/93"])
    assert (status, references(study)) == (0, [(None, None)] * 3)
    assert "left out" in said
    assert "No pair can be scored" in said
    assert (collect(["R4 151/93"])[0], references(study)) == (0, PAIRED)
    assert (collect(STEADY[::-1])[0], references(study)) == (2, PAIRED)


@pytest.mark.parametrize("text", ["124/81", " 124 / 81 mmHg", "124,0/81.0"])
def test_a_reference_as_people_type_it(text):
    assert parse_reference(text) == (124, 81)


def test_a_failed_or_moved_reading_is_taken_again_and_kept(cuff, collect, study, taken):
    refused = replace(taken, status=Status.NO_READING, reason_code="no-pulse", **NOTHING)
    weak = replace(taken, trusted=False, doubt_codes=("weak-pulse",))
    cuff += [taken, refused, replace(weak, doubt_codes=("motion",)), weak]
    status, said = collect(STEADY)
    assert (status, references(study), "2 taken again" in said) == (0, PAIRED, True)
    assert files(study) == ["t0", "t1", "t1-failed", "t1-failed-2", "t2", "t3"]


@pytest.mark.parametrize(
    ("status", "code", "tries"),
    [
        (Status.NO_READING, "no-pulse", 3),
        (Status.FAULT, "cuff-off", 3),
        (Status.NO_READING, "stopped-by-button", 1),
        (Status.FAULT, "hose-blocked", 1),
    ],
)
def test_an_arm_is_not_squeezed_again_and_again(cuff, collect, study, taken, status, code, tries):
    cuff += [replace(taken, status=status, reason_code=code, **NOTHING)] * 9
    assert (collect(STEADY)[0], len(files(study))) == (1, tries)


def test_it_goes_on_where_it_ended_and_after_a_long_break_from_a_new_reference(
    cuff, collect, study
):
    assert collect(STEADY[:1])[0] == 1
    assert "T0 was" in collect(STEADY[1:2])[1]
    assert (collect(STEADY[2:3])[0], references(study)) == (1, PAIRED[:1])
    sitting = study / "s1/sitting.json"
    sitting.write_text(json.dumps(json.loads(sitting.read_text()) | {"saved_s": 1}))
    assert collect(["140/80", "130/80", "132/82", "134/84"])[0] == 0
    assert references(study) == [PAIRED[0], (131, 81), (133, 83)]


def test_ctrl_c_in_a_cycle_vents_and_loses_nothing(collect, study, monkeypatch):
    plain = Monitor._run

    def interrupted(monitor, plan, watch):
        def press(frame):
            watch(frame)
            if max(frame.cuff_mmhg, default=0) > 40:
                signal.raise_signal(signal.SIGINT)

        return plain(monitor, plan, press)

    monkeypatch.setattr(Monitor, "_run", interrupted)
    status, said = collect(STEADY)
    assert (status, "goes on from here" in said) == (130, True)
    assert cuffware.read_recording(study / "s1/t0-failed.csv").cuff_mmhg[-1] < 15
    assert "after R0 160/99" in collect([])[1]


def test_ctrl_c_while_a_finished_cycle_is_read_keeps_it(cuff, collect, study, taken, monkeypatch):
    def readings(monitor, request, watch):
        watch(None)
        signal.raise_signal(signal.SIGINT)
        yield taken

    monkeypatch.setattr(Monitor, "_readings", readings)
    assert (collect(STEADY)[0], files(study)) == (130, ["t0"])


def test_a_real_cuff_gets_real_rests_and_joins_no_simulation(cuff, collect, monkeypatch):
    identity, rests_s = Monitor.identity, []
    monkeypatch.setattr(guide, "_count_down", rests_s.append)
    with monkeypatch.context() as real:
        real.setattr(guide, "Monitor", type(None))
        real.setattr(
            Monitor, "identity", lambda m: identity(m).model_copy(update={"simulated": False})
        )
        collect(STEADY)
    assert rests_s == [60] * 8
    status, said = collect(STEADY, subject="s2")
    assert (status, "holds real readings" in said) == (2, True)


def test_three_people_show_an_offset_and_hand_edits_survive(cuff, collect, study, taken):
    low = [f"{taken.sbp - 9:.0f}/{taken.dbp:.0f}"] * 5
    collect(low)
    manifest = study / "manifest.csv"
    header, *rows = manifest.read_text().replace(",", ";").splitlines()
    edited = "\n".join([f"{header};Note", *(f"{row};café, 2" for row in rows)]).encode("cp1252")
    manifest.write_bytes(edited)
    collect(low, subject="s2")
    said = collect(low, subject="S3")[1]
    sbp, dbp = (line for line in said.splitlines() if "interval of" in line)
    assert ("high" in sbp, "more than chance" in sbp, "could be chance" in dbp) == (True,) * 3
    assert "cuffware train" in said
    assert [row.text("note") for row in read_table(manifest).rows] == ["café, 2"] * 3 + [""] * 6
    assert (study / "manifest.1.csv").read_bytes() == edited


@pytest.mark.parametrize(
    "option",
    ["--subject=../x", "--subject==1", "--sex=q", "--age=4", "--arm-cm=300", "--cuff-cm=9"],
)
def test_a_bad_option_makes_no_folder(collect, study, option):
    assert (collect(STEADY, option)[0], study.exists()) == (2, False)


def test_one_id_is_one_person_and_a_damaged_sitting_is_named(cuff, collect, study):
    collect(STEADY[:1])
    assert "already here" in collect(STEADY, "--age=30")[1]
    (study / "s1/sitting.json").write_text('{"format": 2}')
    assert "sitting.json is not a sitting" in collect(STEADY)[1]


def test_the_quotas_are_met_by_a_study_that_just_meets_them(tmp_path):
    arms_cm = [23] * 10 + [26] * 10 + [31] * 30 + [32] * 30 + [37] * 10 + [42] * 10
    pressures = ["100,60"] * 5 + ["120,80"] * 75 + ["140,85"] * 15 + ["160,100"] * 5
    rows = [
        f"{n}-{k}.csv,s{n},13,{'fm'[n >= 30]},{arms_cm[n]},{pressures[n]}"
        for n in range(100)
        for k in range(3)
    ]
    (path := tmp_path / "m.csv").write_text(
        "\n".join(["file,subject,age,sex,arm_cm,sbp,dbp", *rows])
    )
    entries, _ = read_manifest(path)
    assert [each for each in quotas(entries, (22, 42)) if not each.met] == []
    assert [each.what for each in quotas(entries[3:], (22, 42)) if not each.met] == [
        "Women",
        "Arms of 22 to under 27 cm",
        "Arms of 22 to under 24.5 cm",
        "SBP of 100 or less",
        "DBP of 60 or less",
    ]


@pytest.mark.long
def test_a_simulated_sitting_outlasts_a_fault(collect, study):
    status, said = collect(STEADY, "--patient=151/93", "--seed=1", "--fault=arm-jerk@8")
    assert (status, references(study), "t0-failed" in files(study)) == (0, PAIRED, True)
    assert said.count("could be chance") == 2


@pytest.mark.long
@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
def test_a_sitting_over_a_serial_line(collect, study):
    with served(speed=1000) as (port, _):
        assert collect(STEADY, "--port", port, "--mode=deflation")[0] == 0
    assert references(study) == PAIRED
    assert cuffware.analyze(study / "s1/t3.csv").mode == "deflation"
