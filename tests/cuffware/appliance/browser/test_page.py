"""The page as a household uses it, with the firmware behind it."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import cuffware
from tests.cuffware.appliance.browser.using import AWKWARD, button, ready
from tests.served import served_page


def test_a_reading_by_keyboard_alone_and_then_a_fault(tabs):
    with served_page("--store", speed=15) as (url, _):
        tab = ready(tabs.open(url, "desktop"))
        who = tab.get_by_label("Who is being measured")
        expect(who).to_have_value("default")
        who.press("End")
        for key in ("Tab", "Tab"):
            tab.keyboard.press(key)
        tab.keyboard.type(AWKWARD)
        for _ in range(12):
            if tab.evaluate("() => document.activeElement.id") != "start":
                tab.keyboard.press("Tab")
        tab.keyboard.press("Enter")
        tab.evaluate("() => localStorage.setItem('user', 'chosen in another tab')")
        status = tab.get_by_role("status")
        expect(status).to_contain_text(re.compile(f"usual range.*{re.escape(AWKWARD)}.*Simulated"))
        expect(tab.locator("#charts circle").nth(4)).to_be_visible()
        expect(who).to_have_value(AWKWARD)
        tabs.look(tab, "reading")
        with cuffware.Diary() as diary:
            [entry] = diary.entries(AWKWARD)
        expect(status).to_contain_text(f"{entry.sbp:.0f}/{entry.dbp:.0f}")

        tab.get_by_label("Or pressures").fill("150/95")
        tab.get_by_label("Rig").select_option("ramp-b")
        tab.get_by_label("Fault to inject").select_option("sensor-span-low")
        expect(tab.locator("#bench")).to_contain_text(re.compile("cannot see.*--board pi-guarded"))
        assert Axe().run(tab, "#bench").violations_count == 0
        tabs.look(tab, "bench")
        tab.get_by_label("Fault to inject").select_option("hose-kinked")
        button(tab, "Inject").click()
        button(tab, "Start").click()
        fault = tab.get_by_role("alertdialog")
        expect(fault).to_contain_text("Take the cuff off")
        assert fault.bounding_box() == {"x": 0, "y": 0, **tab.viewport_size}
        expect(tab.locator("#buzzer")).to_be_visible()
        tab.keyboard.press("Enter")
        expect(tab.locator("#buzzer")).to_be_hidden()
        button(tab, "Mend all").click()

        tab.reload()
        expect(status).to_contain_text("Take the cuff off")
        expect(fault).to_be_hidden()
        expect(button(tab, "Start")).to_be_disabled()
        assert [tab.locator(id).input_value() for id in ("#patient", "#rig")] == [
            "150/95",
            "ramp-b",
        ]
        tab.get_by_role("button", name="It is mended").click()
        expect(button(tab, "Start")).to_be_enabled()


@pytest.mark.long
def test_closing_the_tab_ends_what_it_started_and_no_stop_is_lost(tabs):
    with served_page(speed=1) as (url, process):
        first = ready(tabs.open(url))
        second, unlinked = first.context.new_page(), first.context.new_page()
        unlinked.route_web_socket("**/live", lambda socket: socket.close())
        for tab in (second, unlinked):
            tab.goto(url)
        expect(button(unlinked, "Stop")).to_be_visible()
        button(ready(second), "Start").click()
        status = first.get_by_role("status")
        expect(status).to_contain_text("Measuring")
        second.close()
        expect(status).to_contain_text("lost touch with the phone")

        button(first, "Start").click()
        expect(status).to_contain_text(re.compile("resting|Measuring"))
        button(unlinked, "Stop").click()
        expect(status).to_contain_text("Stopped on the page.")
        tabs.look(first, "stopped")

        process.kill()
        expect(first.get_by_role("alert")).to_contain_text("no link")
        expect(button(first, "Start")).to_be_disabled()
        tabs.look(first, "no-link")
