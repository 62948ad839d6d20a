"""The page as a household uses it, at a phone's size and at a desktop's."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
from playwright.sync_api import expect

import cuffware
from cuffware.appliance import pairings
from tests.served import served_page

AWKWARD = "<img src=x onerror=alert(1)> =Zoë"
NUMBERS = re.compile(r"1[12]\d/[78]\d")
at_one_size = pytest.mark.parametrize(
    "tabs", ["phone"], indirect=True
)  # where layout plays no part


def button(tab, name):
    return tab.get_by_role("button", name=name, exact=True)


def ready(tab):
    expect(tab.get_by_role("status")).to_contain_text("Ready")
    return tab


def pumping(tab):
    button(tab, "Start").click()
    expect(tab.get_by_role("status")).to_contain_text("Measuring")


def test_a_reading_by_keyboard_alone_and_then_a_fault(tabs):
    with served_page("--store", speed=6) as (url, _):
        tab = ready(tabs.open(url))
        tabs.look(tab, "ready")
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
        tab.locator("#envelope circle").nth(4).wait_for(state="attached")
        tabs.look(tab, "measuring")
        status = tab.get_by_role("status")
        expect(status).to_contain_text(NUMBERS)
        expect(status).to_contain_text(re.compile(f"{re.escape(AWKWARD)}.*usual range.*Simulated"))
        expect(who).to_have_value(AWKWARD)
        tabs.look(tab, "reading")
        with cuffware.Diary() as diary:
            [entry] = diary.entries(AWKWARD)
        expect(status).to_contain_text(f"{entry.sbp:.0f}/{entry.dbp:.0f}")

        tab.get_by_label("Fault to inject").select_option("hose-kinked")
        button(tab, "Inject").click()
        button(tab, "Start").click()
        fault = tab.get_by_role("alertdialog")
        expect(fault).to_contain_text("Take the cuff off")
        assert fault.bounding_box() == {"x": 0, "y": 0, **tab.viewport_size}
        expect(tab.locator("#buzzer")).to_be_visible()
        tabs.look(tab, "fault")
        tab.keyboard.press("Enter")
        expect(tab.locator("#buzzer")).to_be_hidden()
        expect(button(tab, "Start")).to_be_disabled()
        button(tab, "Mend all").click()
        tabs.look(tab, "bench")
        tab.get_by_role("button", name="It is mended").click()
        expect(button(tab, "Start")).to_be_enabled()


def test_stop_works_from_another_page_and_a_lost_link_is_said(tabs):
    with served_page(speed=1) as (url, process):
        first, second = ready(tabs.open(url)), ready(tabs.open(f"{url}#measure"))
        second.get_by_role("link", name="Diary").click()
        pumping(first)
        button(second, "Stop").click()
        expect(first.get_by_role("status")).to_contain_text("Stopped on the page.")
        assert first.evaluate("() => scrollY") == 0
        tabs.look(first, "stopped")
        process.kill()
        expect(first.get_by_role("alert")).to_contain_text("no link")
        expect(button(first, "Start")).to_be_disabled()
        tabs.look(first, "no-link")


@at_one_size
def test_no_stop_is_lost_just_after_start_or_while_the_live_link_is_down(tabs):
    with served_page(speed=2) as (url, _):
        first = ready(tabs.open(url))
        unlinked = first.context.new_page()
        unlinked.route_web_socket("**/live", lambda socket: socket.close())
        unlinked.goto(url)
        expect(button(unlinked, "Stop")).to_be_visible()
        with first.expect_response("**/api/stop"):  # or it could come late, and end the next start
            first.evaluate("""() => {
              document.getElementById("start").click();
              dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
            }""")
        status = first.get_by_role("status")
        expect(status).to_contain_text("Stopped on the page.")
        button(first, "Start").click()
        expect(status).to_contain_text("resting")
        button(unlinked, "Stop").click()
        expect(status).to_contain_text("Stopped on the page.")


@at_one_size
def test_closing_the_tab_ends_what_it_started(tabs):
    with served_page(speed=1) as (url, _):
        first, second = ready(tabs.open(url)), ready(tabs.open(url))
        pumping(first)
        first.close()
        expect(second.get_by_role("status")).to_contain_text("link to the host was lost")


def test_pairing_and_revoking(tabs):
    with served_page(host="0.0.0.0", speed=1) as (url, _):
        tab = tabs.open(url)
        button(tab, "Show a code on the panel").click()
        code = tab.get_by_label("Pairing code")
        expect(code).to_be_focused()
        expect(button(tab, "Start")).to_be_hidden()
        code.fill("1234")
        code.press("Enter")
        expect(tab.get_by_role("alert")).to_contain_text("wrong")
        tabs.look(tab, "pairing")
        code.fill(pairings.waiting_code())
        code.press("Enter")
        ready(tab).reload()
        ready(tab)
        pairings.revoke(1)
        expect(code).to_be_visible()
        expect(button(tab, "Start")).to_be_hidden()


@cache
def measured():
    return replace(cuffware.measure(seed=1), simulated=False)


def test_the_diary(tabs):
    with cuffware.Diary() as diary:
        for day in range(24, 0, -1):
            taken = replace(measured(), sbp=125.0 + day % 7 * 3, trusted=day % 9 > 0)
            diary.add(taken, AWKWARD, datetime.now() - timedelta(hours=13 * day))
    with served_page("--user", AWKWARD, speed=1) as (url, _):
        tab = tabs.open(f"{url}#diary")
        expect(tab.locator("details")).to_have_count(20)
        expect(tab.locator("#trend circle")).to_have_count(48)
        expect(tab.locator("#averages tr").first).to_contain_text(
            re.compile("22 readings; .* 2 not")
        )
        tabs.look(tab, "diary")
        button(tab, "Show older").click()
        expect(tab.locator("details")).to_have_count(24)

        newest = tab.locator("details").first
        newest.locator("summary").click()
        newest.get_by_label("Note").fill(AWKWARD)
        button(newest, "Save").click()
        expect(newest.locator("summary")).to_contain_text(AWKWARD)
        newest.locator("summary").click()
        button(newest, "Show the figure").click()
        expect(newest.get_by_role("img")).not_to_have_js_property("naturalWidth", 0)
        tabs.look(tab, "entry")
        for name, opening in (("CSV", "\ufeffid,".encode()), ("PDF for a doctor", b"%PDF")):
            with tab.expect_download() as download:
                button(tab, name).click()
            assert Path(download.value.path()).read_bytes().startswith(opening)

        newest.get_by_label("Belongs to").fill("Bo")
        button(newest, "Save").click()
        expect(tab.locator("#trend circle")).to_have_count(46)
        tab.get_by_label("Who is being measured").select_option("Bo")
        expect(tab.locator("details")).to_have_count(1)

        before = tab.evaluate("() => getComputedStyle(document.body).backgroundColor")
        tab.get_by_role("button", name="light and dark").click()
        tab.reload()
        expect(tab.locator("body")).not_to_have_css("background-color", before)


@pytest.fixture
def other_site(tmp_path):
    (tmp_path / "index.html").write_text("<title>Another site</title>")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


TRIES = """async (url) => {
  const body = JSON.stringify({ number: 1, note: "changed", user: "default" });
  const post = (keys) => fetch(`${url}api/change`, { method: "POST", body, ...keys });
  await post({ mode: "no-cors" }).catch(() => null);
  const headers = { Authorization: "Bearer x" };
  const read = await post({ headers }).then((reply) => reply.ok, () => false);
  const linked = await new Promise((resolve) => {
    const socket = new WebSocket(`${url.replace("http", "ws")}api/live`, ["cuffware", "x"]);
    socket.onopen = () => resolve(true);
    socket.onerror = () => resolve(false);
  });
  return { read, linked };
}"""


@at_one_size
def test_another_site_can_do_nothing(tabs, other_site):
    with cuffware.Diary() as diary, served_page(speed=1) as (url, _):
        diary.add(measured())
        own, hostile = ready(tabs.open(url)), tabs.open(other_site)
        assert hostile.evaluate(TRIES, url) == {"read": False, "linked": False}
        assert diary.entry(1).note == ""
        hostile.set_content(f'<iframe src="{url}"></iframe>')
        assert hostile.frames[1].locator("#start").count() == 0
        assert own.evaluate(TRIES, url) == {"read": True, "linked": True}
