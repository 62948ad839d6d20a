"""The statistics, against values worked by hand and the protocols' own tables."""

import pytest

from cuffware.studies.pairs import Pair, Vitals
from cuffware.studies.statistics import agreement, criterion_2_limit_mmhg


def pairs(errors, subjects=None):
    return [
        Pair(Vitals(123.3, 80), Vitals(123.3 + error, 80), subject=str(subject))
        for error, subject in zip(errors, subjects or range(len(errors)), strict=True)
    ]


def test_errors_are_reading_less_reference():
    sbp = agreement(pairs([-2, 4, 4, 10], "aabb"), "sbp")
    assert (sbp.mean_error, sbp.sd_of_error, sbp.mean_absolute_error) == (4, 4.9, 5)
    assert sbp.paired_t_test_p == 0.201  # t = 1.633 on 3 degrees of freedom
    assert (sbp.subjects, sbp.iso_81060_2.sd_of_subject_means) == (2, 4.24)


@pytest.mark.parametrize(
    ("within", "grade"),
    [
        ((60, 85, 95), "A"),
        ((59, 85, 95), "B"),
        ((60, 85, 94), "B"),
        ((50, 75, 90), "B"),
        ((50, 74, 90), "C"),
        ((40, 65, 85), "C"),
        ((40, 65, 84), "D"),
    ],
)
def test_a_bhs_grade_needs_all_three_shares(within, grade):
    a, b, c = within
    errors = [5] * a + [-10] * (b - a) + [15] * (c - b) + [15.1] * (100 - c)
    assert agreement(pairs(errors), "sbp").bhs.grade == grade


@pytest.mark.parametrize(
    ("mean", "limit"), [(0, 6.95), (2.5, 6.47), (-4, 5.64), (5, 4.81), (5.1, None)]
)
def test_criterion_2_tightens_as_the_mean_error_grows(mean, limit):
    assert criterion_2_limit_mmhg(mean) == limit


@pytest.mark.parametrize(
    ("mean", "sd", "first", "second"),
    [
        (0, 6.9, "met", "met"),
        (0, 6.97, "met", "undecided"),
        (0, 8, "met", "not-met"),
        (0, 8.1, "not-met", "not-met"),
        (-5, 1, "met", "met"),
        (-5.1, 1, "not-met", "not-met"),
    ],
)
def test_iso_verdicts(mean, sd, first, second):
    iso = agreement(pairs([mean - sd, mean, mean + sd]), "sbp").iso_81060_2
    assert (iso.criterion_1, iso.criterion_2) == (first, second)


@pytest.mark.parametrize(
    ("subjects", "count", "enough"), [(85, 255, True), (84, 255, False), (85, 254, False)]
)
def test_iso_needs_85_subjects_and_255_pairs(subjects, count, enough):
    study = pairs([1] * count, [index % subjects for index in range(count)])
    assert agreement(study, "sbp").iso_81060_2.enough_subjects is enough


def test_pairs_without_a_subject_cannot_meet_criterion_2():
    iso = agreement(pairs([1] * 300, [""] * 300), "sbp").iso_81060_2
    assert (iso.enough_subjects, iso.criterion_2) == (False, None)


def test_the_share_refused_is_of_those_with_a_reference():
    study = [
        Pair(Vitals(120, 80), Vitals(122, 80), trusted=True),
        Pair(Vitals(120, 80), Vitals(150, 80), trusted=False),
        Pair(Vitals(120, 80), trusted=False),
        Pair(Vitals(), trusted=False),
    ]
    every, trusted = agreement(study, "sbp"), agreement(study, "sbp", trusted_only=True)
    assert (every.refused_percent, every.mean_error) == (33.3, 16)
    assert (trusted.refused_percent, trusted.mean_error, trusted.sd_of_error) == (66.7, 2, None)
    assert agreement(study[2:], "sbp").refused_percent == 100
    assert agreement(study, "heart_rate") is None
