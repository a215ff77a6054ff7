"""The exported lesson, opened from a disk with no network."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.gestures import answer_times, summary
from benchmarks.server import browser
from benchmarks.timing import Row, at_most
from condest_app.lesson import article, export

# Notes when the first figure, and then the whole lesson, has been painted.
_WATCH_LOADING = """
window.painted = {};
new MutationObserver(changes => changes.forEach(({ target }) => {
    const name = target.dataset.figure ?? "all";
    requestAnimationFrame(() => setTimeout(() => (painted[name] = performance.now())));
})).observe(document, { subtree: true, attributeFilter: ["data-ready"] });
"""
# What to drag in each figure, what is then redrawn, and one move in pixels.
_HANDLE, _SLIDER, _CLUSTER = ".handle", "input[type=range]", "[aria-label='Cluster 1']"
_GESTURES = {
    "circle": (_HANDLE, ".reading", (3, 0)),
    "doubt": (_HANDLE, ".reading", (-1, 0)),
    "guesses": (_SLIDER, ".reading", None),
    "steps": (_SLIDER, ".reading", None),
    "roots": (_HANDLE, ".reading", (-3, 0)),
    "threshold": (_HANDLE, ".reading", (0, 3)),
    "run": (".phases", ".now", (4, 0)),
    "gap": (_CLUSTER, ".verdict", (3, 0)),
    "rounding": (_SLIDER, ".reading", None),
    "shortcuts": (_HANDLE, ".reading", (-20, 0)),
    "hidden": (_HANDLE, ".reading", (3, 0)),
    "sandbox": (_CLUSTER, ".facts", (2, 0)),
}
_SLIDE = """async slider => {
    const times = [];
    const [least, most, step] = [slider.min, slider.max, slider.step].map(Number);
    for (let move = 0; move < 26; move++) {
        const started = performance.now();
        slider.value = least + ((move * step) % (most - least + step));
        slider.dispatchEvent(new Event("input"));
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        times.push(performance.now() - started);
    }
    return times;
}"""


def _answers(page: Page) -> Iterator[Row]:
    page.locator(".cover button").evaluate_all("all => all.forEach(skip => skip.click())")
    for name, (control, redrawn, step) in _GESTURES.items():
        figure = page.locator(f"figure[data-figure={name}]")
        handle = figure.locator(control).first
        handle.scroll_into_view_if_needed()
        if step:
            times = answer_times(handle, figure.locator(redrawn), step)
            page.mouse.up()
        else:
            times = handle.evaluate(_SLIDE)
        yield summary(f"The figure `{name}` answers", times, 50)


def lesson() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, browser() as chromium:
        file = Path(folder, "lesson.html")
        file.write_text(export.standalone(article.render(article.default_text())), "utf-8")
        yield at_most("The lesson's file", file.stat().st_size / 1e6, 6, unit=" MB")
        openings = []
        for _ in range(5):
            page = chromium.new_page(viewport={"width": 1280, "height": 720}, offline=True)
            page.add_init_script(_WATCH_LOADING)
            page.goto(file.as_uri())
            page.wait_for_function("painted.all")
            openings.append(page.evaluate("painted"))
            page.close()
        first, last = (median(at[name] for at in openings) / 1000 for name in ("drum", "all"))
        yield at_most("Its first figure is drawn", first, 1.5, f"all in {last:.2g} s", " s")
        page = chromium.new_page(viewport={"width": 1280, "height": 720}, offline=True)
        page.goto(file.as_uri())
        page.wait_for_selector(".lesson[data-ready]")
        yield from _answers(page)
