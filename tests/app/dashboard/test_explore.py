"""Explore's instrument, worked in the real browser."""

import io
import json
import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import synthetic
from benchmarks import server
from tests.app.conftest import choose

PROJECTOR = {"width": 1280, "height": 720}
FIGURES = "components", "polynomial", "spectrum", "convergence", "projections"


def ready(page):
    page.wait_for_selector("[data-shows=run]")
    page.wait_for_selector("[data-test-script-state=notRunning]")
    return page


def clusters(page):
    """Return the clusters of the link, once Python has answered the last edit."""
    return unquote(ready(page).url).partition("clusters=")[2].partition("&")[0].split("~")


def picture(page, name):
    return page.locator(f"[data-figure={name}] canvas").evaluate("canvas => canvas.toDataURL()")


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, label, right=0, up=0):
    handle = page.get_by_label(label, exact=True)
    # Unlike the bare mouse, this waits until the handle is at rest, in view and not covered.
    handle.hover()
    x, y = middle(handle)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y - up, steps=3)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return Path(started.value.path())


def listening(page):
    """Return the list that collects what the page sends to the server."""
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    page.reload()
    ready(page).wait_for_timeout(500)
    assert sent
    sent.clear()
    return sent


def test_closing_the_gap_is_one_gesture_with_no_request_and_python_has_the_last_word(visit):
    page = visit("/", viewport=PROJECTOR)
    sent, before = listening(page), {name: picture(page, name) for name in FIGURES}
    expect(page.locator(".verdict")).to_contain_text("κ ≈ 10⁸, right to")
    band = page.get_by_label("Cluster 2", exact=True).bounding_box()["x"]
    drag(page, "Cluster 1", right=band - middle(page.get_by_label("Cluster 1", exact=True))[0] + 6)
    expect(page.locator(".verdict")).to_contain_text("%")
    expect(page.get_by_text("Preview", exact=True)).to_be_visible()
    assert all(picture(page, name) != before[name] for name in FIGURES) and not sent
    page.mouse.up()
    low = float(clusters(page)[0].split("_")[1])
    expect(page.locator(".subject")).to_have_text("Your own clusters, 1,000 × 400")
    assert low == pytest.approx(1e-3, rel=0.3)
    result = json.loads(download(page, "Result").read_text())
    assert low < result["sigma_min"] < 1.5 * low


def test_the_whole_instrument_fits_a_projector_and_scrubs_without_the_server(visit):
    page = visit("/", viewport=PROJECTOR)
    sent = listening(page)
    for part in (".verdict", ".story", ".share", *(f"[data-figure={name}]" for name in FIGURES)):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    at_best = picture(page, "components")
    page.get_by_label("Iteration", exact=True).fill("20")
    expect(page.locator(".story")).to_contain_text("1. Sieving")
    assert picture(page, "components") != at_best
    page.mouse.click(*middle(page.locator(".phases button").last))
    expect(page.locator(".story")).to_contain_text("The criterion is met at iteration 25")
    shown = page.inner_text(".now")
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".now")).not_to_have_text(shown, use_inner_text=True)
    assert not sent
    assert download(page, "Trace").read_text().startswith("iteration,backward_error")
    v_min = np.load(download(page, "Certificates"))["v_min"]
    assert np.linalg.norm(synthetic.preset("gap").matrix @ v_min) == pytest.approx(1e-8)
    page.mouse.wheel(0, 900)
    expect(page.get_by_text("bracket, upper")).to_have_count(2)


@pytest.mark.audit
def test_clusters_are_stretched_counted_added_removed_and_restored(visit):
    page = visit()
    start = clusters(page)
    drag(page, "Lower end of cluster 2", right=-40)
    page.mouse.up()
    assert float(clusters(page)[1].split("_")[1]) < 0.05
    drag(page, "Count of cluster 2", up=30)
    page.mouse.up()
    assert int(clusters(page)[1].split("_")[0]) > 30
    page.locator(".blocks").click(position={"x": 200, "y": 10})
    assert clusters(page)[2].startswith("1_")
    page.keyboard.press("Delete")
    assert len(clusters(page)) == 2
    for _ in range(4):
        page.keyboard.press("Control+z")
    assert clusters(page) == start
    page.get_by_label("Cluster 1", exact=True).focus()
    for key in ("Shift+ArrowRight", "Shift+ArrowRight", "ArrowUp"):
        page.keyboard.press(key)
    assert clusters(page)[0] == "2_0.0001_0.0001_constant"


@pytest.mark.audit
def test_a_finger_moves_a_cluster_on_a_phone(visit):
    page = ready(visit(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True))
    for name in ("spectrum", "convergence"):
        expect(page.locator(f"[data-figure={name}]")).to_be_in_viewport(ratio=0.99)
    handle = page.get_by_label("Cluster 1", exact=True)
    handle.tap()
    (x, y), device = middle(handle), page.context.new_cdp_session(page)
    for kind, points in (("Start", [x]), ("Move", [x + 30]), ("Move", [x + 60]), ("End", [])):
        touches = [{"x": at, "y": y} for at in points]
        device.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    page.wait_for_url(lambda address: "1e-06" not in address)
    assert float(clusters(page)[0].split("_")[1]) > 1e-5
    page.locator(".level[data-term=tau]").tap()
    expect(page.get_by_role("tooltip")).to_contain_text("The threshold for ‖d‖")


def test_a_term_explains_itself_lights_its_quantity_and_links_to_learn(visit):
    page = ready(visit())
    before = {name: picture(page, name) for name in ("components", "convergence", "projections")}
    page.locator(".legend [data-term=error_norm]").hover()
    expect(page.get_by_role("tooltip")).to_contain_text("the known solution")
    assert all(picture(page, name) != before[name] for name in before)
    page.locator(".legend [data-term=sigma_min_R]").focus()
    link = page.get_by_role("tooltip").get_by_role("link")
    expect(link).to_have_attribute("href", "learn?chapter=run")
    page.keyboard.press("Escape")
    expect(page.get_by_role("tooltip")).to_be_hidden()


def test_a_matrix_with_no_svd_gets_estimated_bands_and_turns_into_clusters(visit):
    page = ready(visit("/?source=sparse&rows=6000&columns=4000&v=1"))
    expect(page.locator("[data-figure=projections]")).to_contain_text("estimated")
    expect(page.locator(".share b")).to_contain_text("%")
    page.get_by_role("button", name="Turn into clusters").click()
    expect(page.locator(".subject")).to_contain_text("1,000 × 400")
    expect(page.get_by_label("Cluster 2", exact=True)).to_be_visible()


def iterations(page):
    return int(page.locator(".facts b").last.inner_text().split()[0].replace(",", ""))


def axis(page):
    return page.locator(".by-time .axis").evaluate("canvas => canvas.toDataURL()")


def test_a_long_run_is_drawn_as_it_goes_and_stops_and_goes_on(visit):
    # So many iterations outlast the test, even if the page must first compile its kernels.
    link = "/?source=gallery&gallery=poisson_1d&size=20000&max_iterations=1000000&v=1"
    page = visit(link, viewport=PROJECTOR)
    page.get_by_role("button", name="Run it").click()
    expect(page.locator(".verdict")).to_contain_text("so far")
    first, curves = page.locator(".facts b").last.inner_text(), picture(page, "convergence")
    page.get_by_label("Iteration", exact=True).fill("5")
    chosen = page.inner_text(".now")
    expect(page.locator(".facts b").last).not_to_have_text(first)
    assert picture(page, "convergence") != curves and page.inner_text(".now") == chosen
    stop = page.locator(".toolbar").get_by_role("button", name="Stop")
    expect(stop).to_be_in_viewport(ratio=1)
    stop.click()
    expect(page.locator(".verdict")).to_contain_text("Unfinished: κ₂ ≥")
    expect(page.locator("[data-figure=spectrum]")).to_contain_text("estimated")
    # The closed form gives 1.6213e8.
    expect(page.locator(".facts")).to_contain_text("true 1.62 × 10⁸")
    described = page.locator("[data-figure=convergence] canvas")
    expect(described).to_have_attribute("aria-description", re.compile("from estimate, by"))
    stopped_at = iterations(ready(page))
    page.get_by_role("button", name="Go on").click()
    page.wait_for_selector("[data-shows=running]")
    assert iterations(page) > stopped_at
    stop.click()
    expect(page.locator(".advice")).to_contain_text("It was stopped")


def test_a_run_that_is_cut_off_says_why_and_its_remedies_work(visit):
    page = ready(visit("/?source=gallery&gallery=beam&size=60&max_iterations=100&v=1"))
    expect(page.locator(".advice")).to_contain_text("Without it, 60 iterations would do")
    page.get_by_role("button", name="Go on").click()
    expect(page.locator(".facts")).to_contain_text("200 iterations")
    assert "max_iterations=200" in ready(page).url
    page.get_by_role("button", name="Imitate exact arithmetic").click()
    expect(page.locator(".verdict")).to_contain_text("right to")
    expect(page.locator(".advice")).to_be_hidden()
    assert iterations(page) <= 75


def test_a_pinned_run_is_a_ghost_on_the_instrument(visit):
    page = ready(visit())
    alone = {name: picture(page, name) for name in ("spectrum", "convergence")}
    page.locator(".verdict").click(position={"x": 2, "y": 2})
    page.keyboard.press("p")
    expect(page.locator(".change")).to_have_text(["same"] * 4)
    page.get_by_label("Cluster 1", exact=True).focus()
    page.keyboard.press("Shift+ArrowRight")
    expect(page.locator(".change").first).to_have_text("÷ 10")
    beside = {name: picture(ready(page), name) for name in alone}
    page.get_by_role("button", name="Remove the pinned run").click()
    expect(page.locator(".change").first).to_be_empty()
    assert all(picture(page, name) != beside[name] for name in alone)
    choose(page, "LSMR")
    page.wait_for_url(re.compile("solver=lsmr"))
    curves = page.locator("[data-figure=convergence] canvas")
    expect(curves).to_have_attribute("aria-description", "Faint: the pinned run, LSQR")


def test_the_iterations_zoom_by_phase_button_and_drag(visit):
    page = ready(visit("/"))
    whole = axis(page), picture(page, "convergence"), picture(page, "projections")
    drain = page.get_by_role("button", name="Drain")
    drain.click()
    expect(page.locator(".story")).to_contain_text("Drain.")
    assert drain.bounding_box()["width"] > 0.7 * page.locator(".phases").bounding_box()["width"]
    zoomed = axis(page), picture(page, "convergence"), picture(page, "projections")
    assert all(after != before for after, before in zip(zoomed, whole, strict=True))
    drain.press("Enter")
    assert axis(page) == whole[0]
    page.get_by_role("button", name="Zoom in").click()
    assert axis(page) != whole[0]
    page.get_by_role("button", name="Zoom out").click()
    assert axis(page) == whole[0]
    x, y = middle(page.locator(".by-time .axis"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y, steps=2)
    page.mouse.up()
    assert axis(page) != whole[0]


def test_the_instrument_saves_itself_as_a_sharp_picture(visit):
    page = ready(visit())
    saved = Image.open(download(page, "Save as a picture")).convert("L")
    shown = Image.open(io.BytesIO(page.locator(".instrument").screenshot())).convert("L")
    margin = 3 * 16
    inner = saved.crop((margin, margin, saved.width - margin, saved.height - margin))
    assert inner.width == pytest.approx(3 * shown.width, abs=4)
    blurred = (np.ravel(each.resize((80, 60), Image.Resampling.BOX)) for each in (inner, shown))
    assert np.corrcoef(*blurred)[0, 1] > 0.9


@pytest.mark.audit
def test_a_table_edit_is_reseeded_and_shared(visit):
    page = ready(visit())
    server.open_first_low_cell(page).fill("1e-4")
    page.wait_for_timeout(1000)
    page.keyboard.press("Enter")
    expect(page.locator(".verdict")).to_contain_text("κ ≈ 10⁴")
    page.get_by_role("tab", name="Many seeds").click()
    page.get_by_role("button", name="Run the seeds").click()
    expect(page.get_by_text("12 seeds")).to_be_visible()
    expect(visit(page.url).locator(".verdict")).to_have_text(page.text_content(".verdict"))
