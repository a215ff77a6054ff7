"""A cluster is dragged and a prediction answered in Firefox and in WebKit, with a real pointer."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest
from marionette_driver.marionette import Marionette
from selenium import webdriver

from benchmarks.server import free_port, is_listening

pytestmark = [pytest.mark.browser, pytest.mark.audit]
SMALL = "/?source=clusters&clusters=1_1e-06_1e-06_constant~20_0.1_1.0_linear&rows=30&v=1"


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


@contextmanager
def listening(command, port, **environment):
    """Run a command in a process group of its own, and end all of that afterwards."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command, env=os.environ | environment, process_group=0, **quiet)
    try:
        until(lambda: is_listening(port))
        yield
    finally:
        os.killpg(process.pid, signal.SIGTERM)
        process.wait()


@contextmanager
def firefox(program, folder):
    port = free_port()
    # A proxy at a closed port keeps it from calling anybody. It never sends loopback there.
    settings = {"marionette.port": port, "network.proxy.type": 1}
    for protocol in ("http", "ssl"):
        settings |= {
            f"network.proxy.{protocol}": '"127.0.0.1"',
            f"network.proxy.{protocol}_port": free_port(),
        }
    settings |= {"network.proxy.failover_direct": "false", "network.dns.disablePrefetch": "true"}
    lines = (f'user_pref("{name}", {value});\n' for name, value in settings.items())
    (folder / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", folder]
    with listening(command, port, HOME=str(folder)):
        driver = Marionette("127.0.0.1", port=port)
        driver.start_session()
        driver.set_window_rect(width=1280, height=900)

        def perform(actions):
            driver._send_message("WebDriver:PerformActions", {"actions": actions})

        yield driver.navigate, driver.execute_script, perform
        driver.delete_session()


@contextmanager
def webkit(program, folder):
    port = free_port()
    command = ["xvfb-run", "-a", "-s", "-screen 0 1280x1000x24", program, "--host=127.0.0.1"]
    with listening([*command, f"--port={port}"], port, HOME=str(folder)):
        options = webdriver.WebKitGTKOptions()
        with webdriver.Remote(f"http://127.0.0.1:{port}", options=options) as driver:
            driver.set_window_size(1280, 900)

            def perform(actions):
                driver.execute("actions", {"actions": actions})

            yield driver.get, driver.execute_script, perform


class Browser:
    def __init__(self, go, run, perform):
        self.go, self.run, self._perform = go, run, perform

    def text(self, selector):
        return self.run(f"return document.querySelector({selector!r})?.textContent ?? ''")

    def press(self, selector, *rightwards):
        """Press on an element, move by each of these distances, and let go."""
        find = f"const part = document.querySelector({selector!r});"
        show = "part?.scrollIntoView({block: 'center', behavior: 'instant'});"
        place = "const b = part?.getBoundingClientRect(); return b?.width && [b.x + 5, b.y + 8]"
        places = [None]

        def has_come_to_rest():
            time.sleep(0.5)
            places.append(self.run(find + show + place))
            return places[-1] and places[-3:] == [places[-1]] * 3

        until(has_come_to_rest)
        x, y = map(round, places[-1])
        moves = [{"type": "pointerMove", "x": x + by, "y": y, "duration": 50} for by in rightwards]
        steps = [{"type": "pointerMove", "x": x, "y": y}, {"type": "pointerDown", "button": 0}]
        steps += [*moves, {"type": "pointerUp", "button": 0}]
        self._perform([{"type": "pointer", "id": "mouse", "actions": steps}])


@pytest.fixture(params=[(firefox, "firefox-esr"), (webkit, "WebKitWebDriver")], ids=lambda p: p[1])
def browser(request, missing, tmp_path, monkeypatch):
    start, name = request.param
    program = shutil.which(name)
    if not program or (start is webkit and not shutil.which("xvfb-run")):
        missing(f"{name} is not installed, or has no xvfb-run to run under")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with start(program, tmp_path) as commands:
        yield Browser(*commands)


def test_a_cluster_is_dragged_and_a_prediction_answered(browser, site, lesson_file):
    handle = '[aria-label="Cluster 1"]'
    browser.go(site + SMALL)
    until(lambda: "κ ≈ 10⁶" in browser.text("[data-shows=run] .verdict"))
    browser.press(handle, 30, 60, 90)
    until(lambda: "1e-06" not in browser.run("return location.search"))
    assert "κ ≈ 10⁶" not in until(lambda: browser.text("[data-shows=run] .verdict"))

    browser.go(lesson_file.as_uri())
    browser.press("[data-choice=right] button")
    assert until(lambda: browser.text(".chosen .why")).strip().startswith("Yes.")
    browser.run("document.querySelector('[data-figure=sandbox]').scrollIntoView()")
    before = until(lambda: browser.text("[data-figure=sandbox] .verdict"))
    browser.press(f"[data-figure=sandbox] {handle}", 30, 60, 90)
    until(lambda: browser.text("[data-figure=sandbox] .verdict") != before)
    assert "#spectrum=" in until(lambda: browser.run("return location.hash"))
