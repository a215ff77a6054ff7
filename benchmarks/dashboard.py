"""The dashboard in a real browser, against a bare Streamlit page with one heatmap."""

import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, WebSocket

from benchmarks.gestures import answer_times, summary
from benchmarks.server import DASHBOARD, browser, open_first_low_cell, serving, settle
from benchmarks.timing import Row, at_most, times

_BARE = """
import numpy as np, plotly.graph_objects as go, streamlit as st
seed = st.number_input("Seed", 0)
z = np.random.default_rng(seed).random((316, 400))
st.plotly_chart(go.Figure(go.Heatmap(z=z)))
"""
# Explore rewrites its facts after it has drawn a run. The bare page's heatmap is an image.
_PICTURE = """(document.querySelector("[data-shows=run] .facts")?.textContent
    ?? document.querySelector(".heatmaplayer image")?.getAttribute("href"))"""
_STEP = """async slider => {
    const times = [];
    for (let index = 20; index < 80; index++) {
        const started = performance.now();
        slider.value = index;
        slider.dispatchEvent(new Event("input"));
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        times.push(performance.now() - started);
    }
    return times;
}"""
_LONG_RUN = "?source=gallery&gallery=beam&size=400&seed=0&v=1"


def _open(chromium: Browser, url: str) -> tuple[Page, float]:
    page = chromium.new_page(viewport={"width": 1280, "height": 720})
    started = time.perf_counter()
    page.goto(url, timeout=120_000)
    page.wait_for_function(f"!!{_PICTURE}", timeout=120_000)
    took = time.perf_counter() - started
    settle(page)
    return page, took


def first_picture(cache: str) -> float:
    """Return how long a new server's first visitor waits, given its folder for Numba's cache."""
    with serving(DASHBOARD, ".", NUMBA_CACHE_DIR=cache) as url, browser() as chromium:
        return _open(chromium, url)[1]


def _reseed(page: Page, seed: int) -> float:
    page.get_by_label("Seed", exact=True).fill(str(seed))
    return _enter(page)


def _reshape(page: Page) -> float:
    """Move the smallest cluster, in the table."""
    open_first_low_cell(page).fill("1e-7")
    page.wait_for_timeout(300)
    return _enter(page)


def _enter(page: Page) -> float:
    page.evaluate(f"void (window.before = {_PICTURE})")
    started = time.perf_counter()
    page.keyboard.press("Enter")
    page.wait_for_function(f"({_PICTURE} ?? window.before) !== window.before", timeout=120_000)
    took = time.perf_counter() - started
    settle(page)
    return took


def _visit(url: str) -> bool:
    with browser() as chromium:
        return "sieve found" in _open(chromium, url)[0].inner_text(".verdict")


def _requests_of(page: Page) -> list[object]:
    """Return the list that collects all that the page sends."""
    sent: list[object] = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    page.on("request", lambda request: sent.append(request))
    return sent


def slider_steps(page: Page) -> list[float]:
    """Return the milliseconds that some steps of the slider take to be painted."""
    steps: list[float] = page.get_by_label("Iteration", exact=True).evaluate(_STEP)
    return steps


def _traffic(chromium: Browser, url: str) -> Iterator[Row]:
    page = chromium.new_page(viewport={"width": 1280, "height": 720})
    received: list[int] = []
    sent = _requests_of(page)

    def listen(socket: WebSocket) -> None:
        socket.on("framereceived", lambda frame: received.append(len(frame)))

    page.on("websocket", listen)
    page.goto(url + _LONG_RUN)
    page.get_by_text("100,000 iterations").first.wait_for(timeout=120_000)
    settle(page)
    yield at_most("Sent for a run of 100,000 iterations", sum(received) / 1e6, 3, unit=" MB")
    page.goto(url)
    page.wait_for_function(f"!!{_PICTURE}")
    settle(page)
    sent.clear()
    step = median(slider_steps(page))
    yield at_most("A step of the iteration slider", step, 50, f"{len(sent)} requests", " ms")
    page.close()


def dragging() -> Iterator[Row]:
    """Drag a preset's lowest cluster, and time the curves and the handle."""
    with serving(DASHBOARD, ".") as url, browser() as chromium:
        for preset, target in (("gap", 50), ("two_clusters", 250)):
            page = chromium.new_page(viewport={"width": 1280, "height": 720})
            sent = _requests_of(page)
            page.goto(f"{url}?source=preset&preset={preset}&v=1")
            page.wait_for_function(f"!!{_PICTURE}", timeout=120_000)
            settle(page)
            sent.clear()
            handle = page.get_by_label("Cluster 1", exact=True)
            curves = answer_times(handle, page.locator(".facts"))
            yield summary(f"A drag on `{preset}`, to the curves", curves, target)
            yield Row("Requests during that drag", str(len(sent)), "0", not sent)
            page.mouse.up()
            settle(page)
            yield summary("The same, to the handle", answer_times(handle, handle), 50)
            page.close()


def dashboard() -> Iterator[Row]:
    bare = [sys.executable, "-m", "streamlit", "run", "bare.py", "--server.headless=true"]
    bare += ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false", "--server.port"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bare.py").write_text(_BARE)
        with serving(DASHBOARD, folder, NUMBA_THREADING_LAYER="workqueue") as url:
            with serving(bare, folder) as bare_url, browser() as chromium:
                seeds, samples = count(1), []
                for _ in range(5):
                    sample = []
                    for address in (url, bare_url):
                        page, opening = _open(chromium, address)
                        sample += [opening, median(_reseed(page, next(seeds)) for _ in range(2))]
                        sample += [_reshape(page)] if address == url else []
                        page.close()
                    samples.append(sample)
                opening, rerun, reshaping, bare_opening, bare_rerun = map(
                    median, zip(*samples[1:], strict=True)
                )
                yield at_most(
                    "Opening Explore ÷ a bare page",
                    opening / bare_opening,
                    1.3,
                    times(opening, bare_opening),
                )
                for what, took in (("A new seed", rerun), ("An edited cluster", reshaping)):
                    yield at_most(
                        f"{what} ÷ that page's rerun", took / bare_rerun, 2, times(took, bare_rerun)
                    )
                yield from _traffic(chromium, url)
            links = [
                f"{url}?source=sparse&rows=600&columns=400&seed={seed}&v=1" for seed in range(8)
            ]
            with ThreadPoolExecutor(8) as pool:
                served = sum(pool.map(_visit, links))
            yield Row("Visitors served at once, under workqueue", str(served), "8", served == 8)
