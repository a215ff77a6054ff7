"""The real browser, shared by the tests of the dashboard and of the lesson."""

import pytest
from playwright.sync_api import expect

from benchmarks import server
from condest_app.web.assets import linked

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def chromium(missing):
    if not server.find_chromium():
        missing("Chromium is not installed")
    with server.browser() as browser:
        yield browser


@pytest.fixture
def open_page(chromium):
    """Open an address. An error in the page, or a request that leaves `home`, fails the test."""
    pages, faults = [], []

    def open_it(address, home, **settings):
        page = chromium.new_page(**{"viewport": {"width": 1280, "height": 900}} | settings)
        page.set_default_timeout(60_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on(
            "request", lambda r: r.url.startswith((home, "data:", "blob:")) or faults.append(r.url)
        )
        page.goto(address)
        pages.append(page)
        return page

    yield open_it
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture(scope="module")
def javascript(chromium):
    """Call `function(exports, argument)` in the browser, on the exports of some modules."""
    page = chromium.new_page()

    def call(modules, function, argument=None):
        exports = ", ".join(f"...{linked(path)}" for path in modules.split())
        return page.evaluate(f"argument => ({function})({{ {exports} }}, argument)", argument)

    yield call
    page.close()
