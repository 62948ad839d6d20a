"""Every screen at 200% zoom, on a phone and on a laptop, and before an accessibility checker."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import cuffware
from tests.cuffware.appliance.browser.using import button, go, morning_zone, store_five_days
from tests.cuffware.appliance.wired import moments
from tests.marks import long

# Each word or number that lies on two lines, or pokes out of the screen or of its button.
BROKEN = """() => {
  const broken = [];
  const root = document.querySelector("dialog[open]") ?? document.body;
  const texts = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const text = texts.currentNode;
    if (!text.parentElement.checkVisibility()) continue;
    const frame = text.parentElement.closest("button, svg, .card, body").getBoundingClientRect();
    for (const word of text.data.matchAll(/[\\w/]+/g)) {
      const range = new Range();
      range.setStart(text, word.index);
      range.setEnd(text, word.index + word[0].length);
      const [first, second] = range.getClientRects();
      const pokesOut = first?.left < frame.left - 1 || first?.right > frame.right + 1;
      if (second || pokesOut) broken.push(word[0]);
    }
  }
  return broken;
}"""
# All of it is on the screen, and nothing lies over it.
IN_SIGHT = """(element) => {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  const shows = (y) => element.contains(document.elementFromPoint((left + right) / 2, y));
  return shows(top + 2) && shows(bottom - 2);
}"""
# Each label of a chart that another label or a dot touches, or that is under 13 pixels high.
SPOILED_LABELS = """(svg) => [...svg.querySelectorAll("text")].filter((label) => {
  const touches = (other) => {
    const [a, b] = [label, other].map((each) => each.getBoundingClientRect());
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  };
  const others = [...svg.querySelectorAll("text, circle")].filter((other) => other !== label);
  return parseFloat(getComputedStyle(label).fontSize) < 13 || others.some(touches);
}).map((label) => label.textContent)"""


def check(tabs, tab, name, *, axe=True):
    tabs.look(tab, name)
    assert tab.evaluate(BROKEN) == [], name
    if axe:
        found = Axe().run(tab)
        assert found.violations_count == 0, found.generate_report()


def in_sight(locator):
    return locator.evaluate(IN_SIGHT)


@pytest.mark.parametrize("size", ["phone-at-200", long("laptop-at-200"), long("phone")])
def test_a_reading_and_a_fault(tabs, stage, size):
    tab = tabs.open(stage.url, size)
    status = tab.get_by_role("status")
    expect(status).to_contain_text("Ready")
    check(tabs, tab, "ready", axe=False)
    stage.show("pumping")
    expect(status).to_contain_text("Measuring")
    assert in_sight(tab.locator("#gauge b").first)
    check(tabs, tab, "measuring", axe=False)

    tab.evaluate("() => scrollTo(0, document.body.scrollHeight)")
    widest = moments()["very-high"]["result"] | {"sbp": 288, "dbp": 188}
    stage.show("very-high", result=widest, unstored="The disk is full.")
    assert in_sight(status.get_by_text("288/188"))
    assert in_sight(status.get_by_role("heading", name="Very high"))
    assert in_sight(status.get_by_text("not stored yet"))
    assert all(in_sight(button(tab, name)) for name in ("Start", "Stop"))
    check(tabs, tab, "very-high")
    for moment, words in (("doubted", "Irregular pulse"), ("reading", "In the usual range")):
        stage.show(moment)
        assert in_sight(status.get_by_role("heading", name=words))
        check(tabs, tab, moment, axe=False)

    stage.show("trapped")
    fault = tab.get_by_role("alertdialog")
    assert in_sight(fault.get_by_role("heading", name="Take the cuff off"))
    assert in_sight(button(fault, "I have read this"))
    check(tabs, tab, "trapped")
    button(fault, "I have read this").click()
    assert in_sight(status.get_by_role("heading", name="Take the cuff off"))


@pytest.mark.parametrize("size", ["phone-at-200", long("laptop-at-200"), long("phone")])
def test_the_week_and_the_diary(tabs, stage, size):
    zone, now = morning_zone()
    store_five_days(now)
    with cuffware.Diary() as diary:
        diary.set_clock(now)
    tab = tabs.open(f"{stage.url}#week", size, timezone_id=zone)
    tab.locator("#grid li").last.scroll_into_view_if_needed()
    check(tabs, tab, "week")
    go(tab, "Diary")
    expect(tab.locator("#trend circle")).to_have_count(36)
    tab.locator("#trend").scroll_into_view_if_needed()
    assert tab.locator("#trend").evaluate(SPOILED_LABELS) == []
    check(tabs, tab, "trend", axe=False)
    row = tab.locator("details").first
    row.locator("summary").click()
    row.get_by_label("Belongs to").fill("Bo")
    check(tabs, tab, "entry")
    button(row, "Save").click()
    assert in_sight(tab.locator("#question-words"))
    check(tabs, tab, "question", axe=False)


@pytest.mark.long
def test_the_checks_can_fail(tabs, stage):
    tab = tabs.open(stage.url, "phone-at-200")
    expect(tab.get_by_role("status")).to_contain_text("Ready")
    tab.locator("#start").evaluate("(it) => it.style.cssText = 'font-size: 4rem; color: #8cf'")
    assert (tab.evaluate(BROKEN), in_sight(tab.locator(".closing"))) == (["Start"], False)
    assert "color-contrast" in Axe().run(tab, "#controls").generate_report()
