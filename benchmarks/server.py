"""A Streamlit server and a browser, both on this machine alone."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from playwright.sync_api import Browser, Locator, Page, sync_playwright
from playwright.sync_api import TimeoutError as BrowserTimeout

DASHBOARD = [sys.executable, "-m", "condest_app", "app", "--no-browser", "--port"]
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# Headless Chromium would otherwise emulate a graphics card, which is slower than having none.
_NO_GRAPHICS_CARD = "--disable-gpu"


def find_chromium() -> str | None:
    """Return the browser named by CONDEST_CHROMIUM, or one on the path."""
    names = os.environ.get("CONDEST_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        flags = [*_QUIET, _NO_GRAPHICS_CARD]
        yield playwright.chromium.launch(executable_path=find_chromium(), args=flags)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(command: list[str], folder: str, **environment: str) -> Iterator[str]:
    """Run `command` with a free port as its last argument, and yield its address."""
    port = free_port()
    process = subprocess.Popen(
        [*command, str(port)], cwd=folder, env=os.environ | environment, stdout=subprocess.DEVNULL
    )
    try:
        for _ in range(600):
            if is_listening(port) or process.poll() is not None:
                break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def settle(page: Page) -> None:
    page.wait_for_selector("[data-test-script-state=notRunning]", timeout=120_000)
    page.wait_for_timeout(1500)


def open_first_low_cell(page: Page) -> Locator:
    """The table is a canvas, which gives no sign of being ready and drops early clicks."""
    editor = page.locator("#portal textarea")
    for _ in range(10):
        page.get_by_test_id("stDataFrame").click(position={"x": 125, "y": 50}, delay=80)
        page.wait_for_timeout(700)
        if not editor.is_visible():
            page.keyboard.press("Enter")
        with suppress(BrowserTimeout):
            editor.wait_for(timeout=4000)
            return editor
    raise BrowserTimeout("The cell's editor did not open.")
