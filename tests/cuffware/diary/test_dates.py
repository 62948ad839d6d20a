"""Dates as people write them."""

from zoneinfo import ZoneInfo

import pytest

from cuffware import InputError
from cuffware.diary.date_order import Written, moments_or_problems
from cuffware.diary.dates import Order


def read(*texts, order=None):
    dates = [Written(f"Line {n}", text, ZoneInfo("Europe/Berlin")) for n, text in enumerate(texts)]
    found = moments_or_problems(dates, order)
    for written, each in zip(dates, found, strict=True):
        if isinstance(each, str):
            raise InputError(f"{written.place}: {each}")
    return [each.isoformat(timespec="minutes") for each in found]


@pytest.mark.parametrize(
    "text",
    [
        *("2025-02-14 19:05", "2025/2/14 19:5:00", "20250214T1905", "2025-02-14T18:05:00.000Z"),
        *("14.02.2025 - 19:05", "14.02.25 19.05", "14. 2. 2025, 19.05 Uhr", "14/02/25 19h05"),
        *("2/14/2025 7:05 PM", "02-14-25 7:05p.m.", "2/14/25, 7:05:00\u202fPM", "19:05 14/2/2025"),
        *("Feb 14 2025 19:05", "Friday, February 14th, 2025 at 7.05pm", "14-Feb-25 19:05"),
        *("14 févr. 2025 à 19:05", "viernes, 14 de febrero de 2025 19:05", "14 фев. 2025, 19:05"),
        *("2025年2月14日 午後7時05分", "2025. 2. 14. 오후 7:05", "'2025-02-14 19:05"),
        *(
            "Fri, 14 Feb 2025 19:05:00 +0100",
            "Fri Feb 14 19:05:00 CET 2025",
            "14 Feb 2025 18:05 GMT",
        ),
        *("1739556300", "1739556300123", "45702.7951389", "45702 19:05", "45702 0,7951389"),
    ],
)
def test_one_moment_in_many_hands(text):
    assert read(text) == ["2025-02-14T19:05+01:00"]


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("1 Jul 2025 12:10 am", "2025-07-01T00:10+02:00"),
        ("1 Jul 2025 12:10 pm", "2025-07-01T12:10+02:00"),
        ("1 Jul 2025 7 pm", "2025-07-01T19:00+02:00"),
        ("2025-07-01 23:30-08:00", "2025-07-01T23:30-08:00"),
        ("2025-07-01T23:30:00+00:00", "2025-07-01T23:30+00:00"),
        ("2025-07-01 evening", "2025-07-01T20:00+02:00"),
        ("Mo., 28.07.25", "2025-07-28T12:00+02:00"),
        ("07/07/2025", "2025-07-07T12:00+02:00"),
        ("mar. 1 juil. 2025", "2025-07-01T12:00+02:00"),
    ],
)
def test_clocks_and_zones(text, moment):
    assert read(text) == [moment]


def test_one_date_settles_the_order_of_all_and_an_option_settles_the_rest():
    assert read("03/02/2025", "14/02/2025")[0].startswith("2025-02-03")
    assert read("03/02/2025", "02/14/2025")[0].startswith("2025-03-02")
    assert [read("03/02/01", order=order)[0][:10] for order in Order] == [
        *("2001-02-03", "2001-03-02", "2003-02-01")
    ]


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (("03.02.2025", "04.02.2025"), "3 February 2025 or 2 March 2025. Add --dates day-first or"),
        (("25/03/01", "25/03/02"), "--dates year-first"),
        (("",), "date is missing"),
        (("14/02/25", "31/02/25"), "Line 1: '31/02/25' is not a day-first date"),
        (("14/02/2025", "15/02/2025", "02/14/2025", "03/02/2025"), "Line 3 .* ambiguous"),
        (("14/02/2025", "02/14/2025"), "Line 1: .* same order"),
        *(
            ((text,), "not a date")
            for text in (
                *("07:30", "14 Feb", "30/02/2025", "2025-02-14 25:00", "2025-02-14 13:00 am"),
                *("1 jui 2025", "2025-02-14 7:00 XYZ", "0001-01-01T00:00+14:00", "9" * 5000),
            )
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_ambiguous_or_no_date_is_refused(texts, words):
    with pytest.raises(InputError, match=words):
        read(*texts)
