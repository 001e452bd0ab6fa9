"""Headless Chromium, with every console error and request written down."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.system import missing

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE = 90_000  # ms, for a loaded machine


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        missing("the pages are tested in Chromium, which is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


class Tab:
    def __init__(self, browser, url):
        self.page = page = browser.new_page(viewport={"width": 1360, "height": 900})
        self.faults, self.requests = [], []
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda said: said.type == "error" and self.faults.append(said.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("dialog", lambda dialog: (self.faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(url)

    def drawn(self, what):
        """Waits for the plots of an iteration, or of "iteration model"."""
        expect(self.page.locator("body")).to_have_attribute("data-drawn", what, timeout=PATIENCE)

    def traces(self, selector):
        return self.page.locator(selector).first.evaluate(
            "plot => plot.data.map(({x, y}) => ({x, y}))"
        )

    def assert_clean(self, origin):
        assert not self.faults
        assert self.page.locator("#notice").is_hidden(), self.page.inner_text("#notice")
        assert all(url.startswith(origin) for url in self.requests), self.requests
