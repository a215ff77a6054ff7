"""The command, and the real browser that the dashboard and the lesson are tested in."""

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from benchmarks import server
from condest_app.cli import command
from condest_app.web.assets import linked

DESKTOP = {"width": 1280, "height": 900}

expect.set_options(timeout=60_000)


def choose(place, label):
    """Press an entry of the instrument's menu of solvers."""
    place.locator("[data-action=solver]").click()
    place.locator(".solver-menu").get_by_label(label, exact=True).click()


@pytest.fixture
def condest(tmp_path, monkeypatch):
    """Run a line of the command, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(command, line.split(), catch_exceptions=False)


@pytest.fixture(scope="session")
def lesson_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("lesson") / "lesson.html"
    assert CliRunner().invoke(command, ["lesson", str(path)]).exit_code == 0
    return path


@pytest.fixture(scope="session")
def chromium(missing):
    if not server.find_chromium():
        missing("Chromium is not installed")
    with server.browser() as browser:
        yield browser


@pytest.fixture(scope="session")
def device(chromium):
    """Return the context for these settings. Its pages share a cache, and so open sooner."""
    contexts = {}

    def with_settings(**settings):
        name = repr(settings)
        if name not in contexts:
            contexts[name] = chromium.new_context(**{"viewport": DESKTOP} | settings)
        return contexts[name]

    return with_settings


def watched_pages(device):
    """Open addresses. An error in a page, or a request that leaves `home`, is a failure."""
    pages, faults = [], []

    def open_it(address, home, **settings):
        def check_request(request):
            if not request.url.startswith((home, "data:", "blob:")):
                faults.append(request.url)

        page = device(**settings).new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", check_request)
        page.goto(address)
        pages.append(page)
        return page

    yield open_it
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture
def open_page(device):
    yield from watched_pages(device)


@pytest.fixture(scope="module")
def open_shared_page(device):
    """Open a page that stays open for all the tests of a module."""
    yield from watched_pages(device)


@pytest.fixture(scope="module")
def javascript(chromium):
    """Call `function(exports, argument)` in the browser, on the exports of some modules."""
    page = chromium.new_page()

    def call(modules, function, argument=None):
        exports = ", ".join(f"...{linked(path)}" for path in modules.split())
        return page.evaluate(f"argument => ({function})({{ {exports} }}, argument)", argument)

    yield call
    page.close()
