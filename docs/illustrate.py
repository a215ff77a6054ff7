"""Makes the manual's pictures in the real browser: `python -m docs.illustrate`."""

import io
import re
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageOps
from playwright.sync_api import Page

from benchmarks.server import DASHBOARD, browser, serving, settle
from condest_app import notebook

_DOCS = Path(__file__).parent
_WIDTH, _COLOURS = 820, 255
# The film has so many frames. The iterations grow as the cube of the time, as in the lesson.
_FRAMES = 24
# Milliseconds for which a frame is shown.
_MOVING, _RESTING = 200, 2000
_CHOOSE = "(slider, place) => { slider.value = place; slider.dispatchEvent(new Event('input')) }"


def _frame(page: Page) -> Image.Image:
    picture = Image.open(io.BytesIO(page.locator(".instrument").screenshot())).convert("RGB")
    picture = ImageOps.expand(picture, 10, "white")
    picture.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
    return picture.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def _record_explore() -> None:
    """Move the slider from the drum's first error to its best."""
    with serving(DASHBOARD, ".") as url, browser() as chromium:
        page = chromium.new_page(viewport={"width": 1280, "height": 720})
        page.goto(f"{url}?source=gallery&gallery=drum&size=40&v=1")
        page.wait_for_selector("[data-shows=run] [data-figure=picture]", timeout=120_000)
        settle(page)
        slider = page.get_by_role("slider", name="Iteration")
        best, frames = int(slider.input_value()), []
        for place in sorted({round(best * (k / _FRAMES) ** 3) for k in range(_FRAMES + 1)}):
            slider.evaluate(_CHOOSE, place)
            frames.append(_frame(page))
    first, *rest = frames
    durations = [_RESTING // 2, *[_MOVING] * (len(rest) - 1), _RESTING]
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
