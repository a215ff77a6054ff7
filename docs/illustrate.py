"""Makes the manual's pictures in the real browser: `python -m docs.illustrate`."""

import io
import re
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageDraw
from playwright.sync_api import Page

from benchmarks.server import browser, serving
from condest_app import notebook

_DOCS = Path(__file__).parent
_WIDTH, _COLOURS = 820, 128
_MOVES = 14
# Milliseconds for which a frame is shown, and for which the browser's sieve is given to answer.
_MOVING, _RESTING, _ANSWERING = 170, 1800, 700
# The outline of a mouse pointer, which screenshots leave out.
_POINTER = (0, 0), (0, 22), (6, 17), (10, 26), (14, 24), (10, 15), (17, 15)


def _middle(page: Page, label: str) -> tuple[float, float]:
    box = page.get_by_label(label, exact=True).bounding_box()
    assert box
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def _frame(page: Page, x: float, y: float) -> Image.Image:
    page.wait_for_timeout(_ANSWERING)
    box = page.locator(".instrument").bounding_box()
    assert box
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    outline = [(x + right, y + down) for right, down in _POINTER]
    ImageDraw.Draw(picture).polygon(outline, fill="black", outline="white")
    left, top = int(box["x"]) - 10, int(box["y"]) - 6
    picture = picture.crop((left, top, left + box["width"] + 20, top + box["height"] + 12))
    picture.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
    return picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def _close_the_gap(page: Page) -> list[Image.Image]:
    """Drag the lowest cluster of the first preset up to the next."""
    (start, y), (end, _) = _middle(page, "Cluster 1"), _middle(page, "Lower end of cluster 2")
    page.mouse.move(start, y)
    frames = [_frame(page, start, y)]
    page.mouse.down()
    for move in range(1, _MOVES + 1):
        x = start + (end + 12 - start) * move / _MOVES
        page.mouse.move(x, y)
        frames.append(_frame(page, x, y))
    page.mouse.up()
    page.wait_for_selector("[data-shows=run]")
    return [*frames, _frame(page, x, y)]


def _record_explore() -> None:
    command = [sys.executable, "-m", "condest_app", "app", "--no-browser", "--port"]
    with serving(command, ".") as url, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1280, "height": 720})
        page.goto(url)
        page.wait_for_selector("[data-shows=run]", timeout=120_000)
        page.wait_for_selector("[data-test-script-state=notRunning]")
        first, *rest = _close_the_gap(page)
    durations = [_RESTING, *[_MOVING] * _MOVES, _RESTING]
    first.save(_DOCS / "explore.gif", save_all=True, append_images=rest, duration=durations, loop=0)


def _photograph_report() -> None:
    """Follow the tutorial as far as its report, and keep that down to the spectrum."""
    tutorial = (_DOCS / "tutorial.md").read_text(encoding="utf-8")
    making_the_matrix = re.findall(r"```python\n(.*?)```", tutorial, re.DOTALL)[0]
    with TemporaryDirectory() as folder, chdir(folder), browser() as chromium:
        exec(making_the_matrix, {})
        notebook.report("K.mtx").save("report.html")
        page = chromium.new_page(viewport={"width": 1000, "height": 1400})
        page.goto(Path("report.html").resolve().as_uri())
        page.wait_for_timeout(_RESTING)
        box = page.locator("[data-figure=spectrum]").bounding_box()
        assert box
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture = picture.crop((0, 0, picture.width, box["y"] + box["height"]))
    picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(_DOCS / "report.png", optimize=True)


if __name__ == "__main__":
    _record_explore()
    _photograph_report()
