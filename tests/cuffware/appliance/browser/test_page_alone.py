"""The page's own work: the diary, the week and pairing, with two phones and with late answers."""

import re
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import cuffware
from cuffware.appliance import pairings
from tests.cuffware.appliance.browser.using import (
    AWKWARD,
    button,
    go,
    morning_zone,
    ready,
    store,
    store_five_days,
)
from tests.cuffware.appliance.stage import staged
from tests.cuffware.appliance.wired import moments
from tests.cuffware.readings import reading, simulated
from tests.hal.fake_pi import wait_until

# Keeps back each answer to the route in `holding`, until the test releases it.
HOLD = """
const held = (window.held = []);
const fetchNow = fetch;
window.fetch = async (url, keys) => {
  const response = await fetchNow(url, keys);
  if (url !== window.holding) return response;
  const answer = await response.json();
  response.json = async () => answer;
  await new Promise((release) => held.push(release));
  return response;
};
"""
# The page takes an answer in without a pause, so it has done so by the next timer.
RELEASE = "(index) => new Promise((done) => { held.at(index)(); setTimeout(done); })"


def opened(tabs, url, holding):
    return tabs.open(url, script=f"window.holding = '/api/{holding}'; {HOLD}")


def wait_for_held(tab, count):
    tab.wait_for_function("(count) => held.length >= count", arg=count)


def stored(number=1):
    with cuffware.Diary() as diary:
        return diary.entry(number).note, diary.entry(number).user


def downloaded(tab, name):
    with tab.expect_download() as download:
        button(tab, name).click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def test_the_diary(tabs, stage):
    with cuffware.Diary() as diary:
        for day in range(24, 0, -1):
            taken = replace(simulated(), sbp=125.0 + day % 7 * 3, trusted=day % 9 > 0)
            diary.add(taken, AWKWARD, datetime.now() - timedelta(hours=13 * day))
    stage.show("ready", usual_user=AWKWARD)
    tab = tabs.open(f"{stage.url}#diary")
    expect(tab.locator("details")).to_have_count(20)
    expect(tab.locator("#trend circle")).to_have_count(48)
    expect(tab.locator("#averages tr").first).to_contain_text(re.compile("22 readings; .* 2 not"))
    tabs.look(tab, "diary")
    button(tab, "Show older").dblclick()
    expect(tab.locator("details")).to_have_count(24)
    name, content = downloaded(tab, "CSV")
    assert re.fullmatch(r"blood-pressure-img-.*Zoë-[-\d]{10}-to-[-\d]{10}\.csv", name)
    assert content.startswith("\ufeffid,".encode())

    newest = tab.locator("details").first
    newest.locator("summary").click()
    newest.get_by_label("Note").fill(f"אחרי תה!\n{AWKWARD}")
    button(newest, "Save").click()
    note = newest.locator(".note")
    expect(note).to_have_css("direction", "rtl")
    assert note.inner_text() == f"אחרי תה!\n{AWKWARD}"

    before = tab.evaluate("() => getComputedStyle(document.body).backgroundColor")
    tab.get_by_role("button", name="light and dark").click()
    tab.reload()
    expect(tab.locator("body")).not_to_have_css("background-color", before)


@pytest.mark.long
def test_each_drawing_of_the_diary(tabs, stage):
    with cuffware.Diary() as diary:
        diary.add(simulated())
    tab = tabs.open(f"{stage.url}#diary")
    assert downloaded(tab, "PDF for a doctor")[1].startswith(b"%PDF")
    tab.locator("summary").click()
    button(tab, "Show the figure").click()
    tab.locator("details circle").nth(8).scroll_into_view_if_needed()
    tabs.look(tab, "figure")
    assert downloaded(tab, "Download the figure")[1].startswith(b"\x89PNG")


def test_two_phones_lose_nothing_and_keep_up(tabs, stage):
    store(1)
    ann, bo = (tabs.open(f"{stage.url}#diary") for _ in range(2))
    rows = [tab.locator("details").last for tab in (ann, bo)]
    for row, words in zip(rows, ("After tea", "Dizzy"), strict=True):
        row.locator("summary").click()
        row.get_by_label("Note").fill(words)
    ann.get_by_label("Period", exact=True).select_option("7")
    go(ann, "Measure")
    go(ann, "Diary")
    with cuffware.Diary() as diary:
        diary.add(reading(190, 95))
    expect(ann.locator("details").first).to_contain_text(re.compile("190/95.*very high"))
    expect(rows[0]).to_contain_text("changes not saved")
    expect(rows[0].get_by_label("Note")).to_have_value("After tea")

    button(rows[1], "Save").click()
    expect(rows[0].locator(".note")).to_have_text("Dizzy")
    button(rows[0], "Save").click()
    expect(ann.get_by_role("alert")).to_contain_text("Someone else has just changed")
    assert stored() == ("Dizzy", "default")

    rows[1].locator("summary").click()
    for answer, owner in (("Cancel", "default"), ("Move it", "Bo")):
        rows[1].get_by_label("Belongs to").fill("Bo")
        button(rows[1], "Save").click()
        expect(bo.get_by_role("dialog")).to_contain_text("to Bo? Nobody here has that name")
        button(bo, answer).click()
        expect(bo.locator("#notice")).to_contain_text("now belongs to Bo" * (owner == "Bo"))
        expect(bo.locator("details")).to_have_count(1 if owner == "Bo" else 2)
        assert stored() == ("Dizzy", owner)
    expect(rows[0]).to_contain_text("no longer in this list")
    button(rows[0], "Save").click()
    expect(ann.locator("details")).to_have_count(1)
    assert stored() == ("After tea", "Bo")
    button(bo, "Undo").click()
    expect(ann.locator("details")).to_have_count(2)
    stage.show("very-high")
    expect(ann.get_by_role("status")).to_contain_text("call your emergency number")


def test_the_week_is_guided_by_the_phones_clock(tabs, stage):
    zone, now = morning_zone()
    store_five_days(now)
    with cuffware.Diary() as diary:
        diary.set_clock(now.astimezone(timezone(timedelta(minutes=45))))
    tab = tabs.open(f"{stage.url}#week", timezone_id=zone)
    expect(tab.locator("#clock")).to_contain_text("another time zone")
    tabs.look(tab, "clock")
    button(tab, "Use this time").click()
    guide = tab.locator("#guide")
    expect(guide).to_contain_text(re.compile("irregular again and again.*This morning: rest"))
    expect(tab.locator("#grid .done")).to_have_count(9)
    expect(tab.locator("#grid .missed")).to_have_count(1)
    expect(tab.locator("#week-averages")).to_contain_text("138/78 mmHg, which is at or above")
    name, pdf = downloaded(tab, "PDF of this week")
    assert (f"{now.date() - timedelta(5)}-to-" in name, pdf[:4]) == (True, b"%PDF")

    button(tab, "Time five minutes' rest").click()
    expect(tab.get_by_role("timer")).to_contain_text(re.compile(r"[345]:\d\d of rest"))
    tabs.look(tab, "week")
    button(tab, "Start").click()
    stage.show("pumping")
    expect(guide).to_be_hidden()
    with cuffware.Diary() as diary:
        diary.add(reading())
    stage.show("reading")
    expect(guide).to_contain_text("first reading is done")
    expect(tab.get_by_role("timer")).to_contain_text("to wait")
    tab.clock.set_system_time(datetime.now() + timedelta(seconds=61))
    expect(guide).to_contain_text("Now press Start")

    go(tab, "Week")
    button(tab, "Begin a new week today").click()
    expect(tab.locator("#week-averages")).to_contain_text("too few")


def test_a_reading_from_the_cuffs_button_is_not_taken_for_the_chosen_users(tabs, stage):
    store(1, "Ann")
    tab = tabs.open(stage.url)
    tab.get_by_label("Who is being measured").select_option("Ann")
    expect(tab.locator("#settings")).to_contain_text("own button measures for the default user")
    cuffware.diary.keep(taken := reading())
    by_button = {"user": "default", "by_button": True, "uuid": taken.uuid}
    stage.show("reading", result=moments()["reading"]["result"] | by_button)
    button(tab, "Move it").click()
    button(tab.get_by_role("dialog"), "Move it").click()
    expect(tab.get_by_role("status")).to_contain_text("For Ann")
    assert stored(2) == ("", "Ann")


def test_late_lists_of_users_undo_nothing(tabs, stage):
    store(1, "Ann")
    tab = opened(tabs, stage.url, "users")
    wait_for_held(tab, 1)
    who = tab.get_by_label("Who is being measured")
    who.select_option(label="Someone new…")
    store(1, "Bo")
    while "Bo" not in who.inner_text():
        tab.evaluate(RELEASE, -1)
    tab.evaluate(RELEASE, 0)
    assert (who.input_value(), tab.get_by_label("Their name").is_visible()) == ("", True)
    assert who.locator("option").all_inner_texts() == ["Ann", "Bo", "default", "Someone new…"]


def test_what_is_typed_during_a_save_is_kept_and_not_shown_as_saved(tabs, stage):
    store(1)
    tab = opened(tabs, f"{stage.url}#diary", "change")
    summary, note = tab.locator("summary"), tab.get_by_label("Note")
    summary.click()
    note.fill("After tea")
    button(tab, "Save").click()
    wait_for_held(tab, 1)
    note.fill("After tea and a walk")
    tab.evaluate(RELEASE, 0)
    assert summary.inner_text().endswith("changes not saved\nAfter tea")
    assert (note.input_value(), note.is_visible()) == ("After tea and a walk", True)


def test_a_double_tap_is_one_start_and_a_stop_just_after_it_is_heard(tabs, stage):
    tab = ready(tabs.open(stage.url))
    tab.evaluate("""() => {
      for (const tap of [1, 2]) document.getElementById("start").click();
      dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
    }""")
    wait_until(lambda: "stop" in stage.commands())
    assert stage.commands().count("start") == 1


def test_pairing_and_revoking(tabs):
    store(1, "Ann")
    with staged("0.0.0.0") as stage:
        stage.show("ready", usual_user="Ann")
        tab = tabs.open(f"{stage.url}#diary", "phone-at-200")
        button(tab, "Show a code on the panel").click()
        expect(tab.locator("#offered")).to_contain_text("Look at the cuff's panel")
        code = tab.get_by_label("Pairing code")
        expect(code).to_be_focused()
        expect(button(tab, "Start")).to_be_hidden()
        code.fill("1234")
        code.press("Enter")
        expect(tab.get_by_role("alert")).to_contain_text("wrong")
        expect(tab.get_by_role("alert")).to_be_in_viewport()
        assert Axe().run(tab).violations_count == 0
        tabs.look(tab, "pairing")
        code.fill(pairings.waiting_code())
        code.press("Enter")
        expect(tab.locator("#entries")).to_contain_text("120/80")
        tab.reload()
        tab.locator("summary").click()
        tab.get_by_label("Note").fill("Unsaved")
        pairings.revoke(1)
        expect(tab.get_by_text("no longer paired")).to_be_visible()
        expect(button(tab, "Start")).to_be_hidden()
        assert not re.search(
            "Ann|120/80", tab.content() + tab.evaluate("JSON.stringify(localStorage)")
        )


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


def test_another_site_can_do_nothing(tabs, stage, other_site):
    store(1)
    own, hostile = ready(tabs.open(stage.url)), tabs.open(other_site)
    assert hostile.evaluate(TRIES, stage.url) == {"read": False, "linked": False}
    with cuffware.Diary() as diary:
        assert diary.entry(1).note == ""
    hostile.set_content(f'<iframe src="{stage.url}"></iframe>')
    assert hostile.frames[1].locator("#start").count() == 0
    assert own.evaluate(TRIES, stage.url) == {"read": True, "linked": True}
