"""A long run on an uploaded file, watched on Explore in a real browser."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scipy.sparse as sp
from playwright.sync_api import Browser
from playwright.sync_api import TimeoutError as BrowserTimeout

import synthetic
from benchmarks.server import DASHBOARD, browser, serving, settle
from benchmarks.timing import Row, at_most, seconds, times
from condest_core import sieve

_ROUNDS = 3
_PATIENCE_MILLISECONDS = 600_000
# Notes the seconds from now to each change of the cards, and how late a ticking timer ever is.
_LOG = """() => {
    const started = performance.now();
    const now = () => (performance.now() - started) / 1000;
    const log = (window.log = { drawn: [], delays: [] });
    let [last, ticked] = ["", now()];
    setInterval(() => {
        const shows = document.querySelector(".explore")?.dataset.shows;
        const cards = document.querySelector(".explore .facts")?.textContent;
        if (shows === "running") log.delays.push(now() - ticked);
        if (shows === "running" && cards !== last) log.drawn.push(now());
        if (shows === "run") log.ended ??= now();
        if (shows === "run" && !cards.includes("on its way")) log.complete ??= now();
        [last, ticked] = [cards, now()];
    }, 20);
}"""


def _watched(chromium: Browser, url: str, file: Path) -> dict[str, Any]:
    """Let Your matrix bound the file's κ₂, and then open Explore."""
    page = chromium.new_page(viewport={"width": 1280, "height": 720})
    page.set_default_timeout(_PATIENCE_MILLISECONDS)
    page.goto(f"{url}/your_matrix")
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)
    watch = page.get_by_role("button", name="Watch the sieve on it")
    diagnosing = page.get_by_text("Seeking the cause")
    watch.or_(diagnosing).first.wait_for()
    # The diagnosis is of no interest here, and may have just ended.
    with suppress(BrowserTimeout):
        page.get_by_test_id("stMain").get_by_role("button", name="Stop").click(timeout=2000)
    watch.wait_for()
    settle(page)
    page.evaluate(_LOG)
    watch.click()
    page.wait_for_function("window.log.complete", polling=500)
    log: dict[str, Any] = page.evaluate("window.log")
    page.close()
    return log


def _rows(name: str, logs: list[dict[str, Any]], alone: float) -> Iterator[Row]:
    def typical(measure: Any) -> float:
        return float(median(map(measure, logs)))

    yield at_most(f"{name}: to the first curves", typical(lambda g: g["drawn"][0]), 2, unit=" s")
    rate = typical(lambda g: (len(g["drawn"]) - 1) / (g["drawn"][-1] - g["drawn"][0]))
    yield Row(f"{name}: redraws a second", f"{rate:.2g}", "≥ 2", rate >= 2)
    delay = 1000 * typical(lambda g: np.quantile(g["delays"], 0.99))
    yield Row(f"{name}: the page's pauses, at the 99th percentile", f"{delay:.0f} ms")
    watched = typical(lambda g: g["ended"])
    what = f"{name}: from opening to the whole run and its heatmap ÷ `sieve`"
    yield at_most(what, watched / alone, 1.25, times(watched, alone))
    # The run ends somewhere between these two, so this is an upper bound.
    last = typical(lambda g: g["ended"] - g["drawn"][-1])
    yield at_most(f"{name}: from the last redraw to the whole heatmap", last, 3, unit=" s")
    yield Row(f"{name}: everything", f"{typical(lambda g: g['complete']):.3g} s")


def watching() -> Iterator[Row]:
    matrices = {
        "2-D Poisson, 62,500 unknowns": synthetic.gallery("poisson_2d", size=250),
        "Three per column, 100,000×90,000": synthetic.three_per_column(100_000, 90_000),
    }
    with tempfile.TemporaryDirectory() as folder, serving(DASHBOARD, folder) as url:
        file = Path(folder, "A.npz")
        with browser() as chromium:
            # This loads the kernels, here and in the server.
            warming = synthetic.three_per_column(30_000, 27_000)
            sp.save_npz(file, warming)
            sieve(warming, trace=True)
            _watched(chromium, url, file)
            for name, A in matrices.items():
                sp.save_npz(file, A)
                run = partial(sieve, A, trace=True)
                rounds = [(_watched(chromium, url, file), seconds(run)) for _ in range(_ROUNDS)]
                yield from _rows(name, [log for log, _ in rounds], median(t for _, t in rounds))
