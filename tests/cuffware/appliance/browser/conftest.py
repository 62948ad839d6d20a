"""Debian's chromium, driven by playwright. CUFFWARE_SCREENSHOTS names a folder for pictures."""

import os
import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect, sync_playwright

from cuffware.diary.folder import data_folder
from tests.cuffware.appliance.stage import staged

SIZES = {
    "phone": {"width": 360, "height": 740},
    "desktop": {"width": 1280, "height": 1000},
    "phone-at-200": {"width": 195, "height": 340},  # 390 x 844, less the browser's own bars
    "laptop-at-200": {"width": 640, "height": 300},  # 1280 x 720, likewise
}
_PATIENCE_MS = 60_000


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs chromium on PATH")
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


class Tabs:
    """The tabs of one browser."""

    def __init__(self, browser):
        self.errors, self.asked = [], []
        self._browser, self._contexts = browser, []

    def open(self, url, size="phone", script=None, **options):
        """In a browser of its own, as on another phone."""
        scheme = "dark" if size.startswith("phone") else "light"
        context = self._browser.new_context(viewport=SIZES[size], color_scheme=scheme, **options)
        self._contexts.append(context)
        context.set_default_timeout(_PATIENCE_MS)
        context.on("weberror", lambda error: self.errors.append(error.error))
        context.on("request", lambda each: self.asked.append(each.url.removeprefix("blob:")))
        if script:
            context.add_init_script(script)
        tab = context.new_page()
        tab.goto(url)
        return tab

    def look(self, tab, name):
        assert tab.evaluate("() => document.documentElement.scrollWidth <= innerWidth"), name
        if folder := os.environ.get("CUFFWARE_SCREENSHOTS"):
            tab.screenshot(path=f"{folder}/{name}-{tab.viewport_size['width']}.png")

    def close(self):
        for context in self._contexts:
            context.close()


@pytest.fixture
def tabs(browser):
    """It fails on any error in a tab, or request to another host."""
    with closing(Tabs(browser)) as tabs:
        yield tabs
    assert tabs.errors == []
    assert [url for url in tabs.asked if not url.startswith(("http://127.0.0.1:", "data:"))] == []


@pytest.fixture(scope="module")
def data_home(tmp_path_factory):
    """For a server that a module's tests share."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", folder := str(tmp_path_factory.mktemp("data")))
        yield folder


@pytest.fixture
def shared_diary(data_home, private_folders, monkeypatch):
    """That server's diary, emptied."""
    monkeypatch.setenv("XDG_DATA_HOME", data_home)
    (data_folder() / "diary.sqlite").unlink(missing_ok=True)


@pytest.fixture(scope="module")
def _stage(data_home):
    with staged() as stage:
        yield stage


@pytest.fixture
def stage(_stage, shared_diary):
    _stage.reset()
    return _stage
