"""Explore's instrument, worked in the real browser."""

import json
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from playwright.sync_api import expect

import synthetic
from benchmarks import server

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
    x, y = middle(page.get_by_label(label, exact=True))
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
    page.mouse.click(*middle(page.locator(".phases span").last))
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


def test_a_finger_moves_a_cluster_on_a_phone(visit):
    page = ready(visit(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True))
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


def test_a_long_run_stops_and_keeps_its_bound(visit):
    page = visit("/?source=gallery&gallery=poisson_1d&size=20000&v=1")
    page.get_by_text("sieving, iteration").wait_for()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.locator(".verdict")).to_contain_text("Unfinished: κ₂ ≥")
    expect(page.locator("[data-figure=spectrum]")).to_contain_text("estimated")


def test_a_table_edit_is_compared_reseeded_and_shared(visit):
    page = ready(visit())
    page.get_by_role("button", name="Pin this run").click()
    expect(page.locator(".st-key-overlay .scatterlayer .trace")).to_be_attached()
    server.open_first_low_cell(ready(page)).fill("1e-4")
    page.wait_for_timeout(1000)
    page.keyboard.press("Enter")
    expect(page.locator(".verdict")).to_contain_text("κ ≈ 10⁴")
    expect(page.locator(".plain-table")).to_contain_text("1 at 1e-4")
    page.get_by_role("tab", name="Many seeds").click()
    page.get_by_role("button", name="Run the seeds").click()
    expect(page.get_by_text("12 seeds")).to_be_visible()
    expect(visit(page.url).locator(".verdict")).to_have_text(page.text_content(".verdict"))
