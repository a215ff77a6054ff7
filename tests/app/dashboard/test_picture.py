"""The picture of a vector, in the real browser."""

import csv
import io
import re

import numpy as np
import pytest
import scipy.sparse as sp
from PIL import Image
from playwright.sync_api import expect

import synthetic
from benchmarks.server import settle
from condest_app import notebook
from condest_core import sieve
from tests.app.conftest import choose

pytestmark = pytest.mark.browser
LAPTOP = {"width": 1280, "height": 720}


def pointed_at(page, across, down=0.45):
    """Return the unknown, counted from 0, and the value at these shares of the picture."""
    canvas = page.locator("[data-figure=picture] canvas")
    box = canvas.bounding_box()
    canvas.hover(position={"x": across * box["width"], "y": down * box["height"]})
    words = page.locator(".pointed").inner_text()
    number, value, power = re.match(r"unknown ([\d,]+).*: ([+−]?[\d.]+)(.*)", words).groups()
    assert not power
    return int(number.replace(",", "")) - 1, float(value.replace("−", "-")), words


def pixels(page):
    page.mouse.move(0, 0)
    shot = page.locator("[data-figure=picture] canvas").screenshot()
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), int)


def test_the_drum_is_one_click_away_and_follows_the_slider_and_the_solver(visit):
    page = visit(viewport=LAPTOP)
    page.wait_for_selector("[data-shows=run]")
    panel = page.locator("[data-figure=picture]")
    expect(panel).to_be_hidden()
    page.get_by_text("Drum", exact=True).dblclick()
    expect(panel).to_be_visible()
    page.wait_for_selector("[data-shows=run]")
    box = page.locator(".telling").bounding_box()
    assert box["y"] + box["height"] <= LAPTOP["height"]

    page.get_by_role("slider", name="Iteration").press("Home")
    expect(panel.locator(".title")).to_contain_text("iteration 0: ‖d‖ = 1")
    unknown, value, _ = pointed_at(page, 0.15, 0.6)
    target = sieve(synthetic.gallery("drum"), max_iterations=1).target
    assert value == pytest.approx(target[unknown], abs=np.abs(target).max() / 20)
    page.get_by_role("button", name="Play").click()
    expect(panel.locator(".title")).not_to_contain_text("iteration 0:")

    choose(page, "CG")
    expect(page.locator(".verdict")).to_contain_text("CG proves")
    expect(panel).to_be_visible()
    page.locator(".swap").dblclick()
    expect(page.locator("[data-figure=components]")).to_be_visible()


def test_a_solid_turns_and_zooms_and_comes_back(open_page, tmp_path):
    A, xyz = synthetic.gallery("poisson_3d", size=5), synthetic.gallery_points("poisson_3d", size=5)
    notebook.explore(A, points=xyz).save(tmp_path / "run.html")
    page = open_page((tmp_path / "run.html").as_uri(), tmp_path.as_uri())
    page.wait_for_selector("[data-shows=run]")
    page.locator("[data-figure=picture] canvas").focus()
    views = [pixels(page)]
    for key in ("ArrowLeft", "+", "0"):
        page.keyboard.press(key)
        views.append(pixels(page))
    # The last rows hold the buttons, which come and go.
    changes = [np.abs(view - views[0])[:-40].mean() for view in views[1:]]
    assert min(changes[:2]) > 0.5 and changes[2] < 0.05


def as_upload(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def test_your_matrix_takes_points_and_names_and_keeps_them_through_a_cure(visit):
    A, xy = (
        synthetic.gallery("graph_laplacian", size=8),
        synthetic.gallery_points("poisson_2d", size=8),
    )
    matrix, points = io.BytesIO(), "\n".join(f"{x},{y}" for x, y in xy).encode()
    sp.save_npz(matrix, A)
    page = visit("/your_matrix", color_scheme="dark")
    page.locator("input[type=file]").set_input_files(as_upload("K.npz", matrix.getvalue()))
    notes = page.locator(".directions .notes")
    expect(notes).to_contain_text("found from the pattern")

    def attach(label, content):
        settle(page)
        uploader = page.get_by_test_id("stFileUploader").filter(has_text=label)
        uploader.locator("input").set_input_files(as_upload(f"{label}.txt", content))

    page.get_by_text("Coordinates and names").click()
    attach("Names", "\n".join(f"<b>u{k}</b>" for k in range(64)).encode())
    expect(page.get_by_text("In use: Names")).to_be_visible()
    attach("Coordinates", points[:-8])
    expect(page.get_by_text("63 rows, but the matrix has 64 unknowns")).to_be_visible()
    attach("Coordinates", points)
    expect(notes).not_to_contain_text("pattern")
    settle(page)
    unknown, value, words = pointed_at(page, 0.5)
    assert f"(<b>u{unknown}</b>)" in words and value == pytest.approx(1 / 8, rel=1e-3)
    page.get_by_label("Direction 2").click()
    second = 2 - 2 * np.cos(np.pi / 8)
    expect(page.locator(".directions .pages")).to_contain_text(f"‖Av‖ = {second:.3g}")

    page.get_by_role("button", name="Fix one unknown").click()
    expect(page.get_by_text("63 × 63")).to_be_visible()
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="The directions (CSV)").click()
    rows = list(csv.DictReader(download.value.path().read_text().splitlines()))
    kept = [int(re.sub(r"\D", "", row["name"])) for row in rows]
    assert len(rows) == 63 and [[float(r["x"]), float(r["y"])] for r in rows] == xy[kept].tolist()
