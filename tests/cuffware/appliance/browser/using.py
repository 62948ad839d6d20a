"""What the browser's tests share."""

from datetime import UTC, datetime, timedelta, timezone

from playwright.sync_api import expect

import cuffware
from tests.cuffware.readings import reading

AWKWARD = "<img src=x onerror=alert(1)> =Zoë"
IRREGULAR = {"trusted": False, "flags": ("irregular-pulse",), "doubt_codes": ("irregular-pulse",)}


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def ready(tab):
    expect(tab.get_by_role("status")).to_contain_text("Ready")
    return tab


def go(tab, view):
    tab.get_by_role("link", name=view).click()


def store(count, user=None):
    with cuffware.Diary() as diary:
        for minutes in range(count, 0, -1):
            diary.add(reading(), user, datetime.now() - timedelta(minutes=minutes))


def morning_zone():
    """A zone in which it is now between 8 and 9 o'clock: its name, and the time there."""
    hours = (8 - datetime.now(UTC).hour + 12) % 24 - 12
    return f"Etc/GMT{-hours:+}", datetime.now(timezone(timedelta(hours=hours)))


def store_five_days(now):
    """Those before `now`, which is a morning. The first is high, and the third has no evening."""
    with cuffware.Diary() as diary:
        for days in range(5, 0, -1):
            for hours in (0, 12) if days != 3 else (0,):
                for minutes in (0, 1):
                    taken = reading(*(188, 112) if days == 5 else (138, 78))
                    if days == 1:
                        taken = reading(138, 78, **IRREGULAR)
                    diary.add(taken, None, now + timedelta(-days, hours=hours, minutes=minutes))
