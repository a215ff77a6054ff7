"""Paths through the real server, in the real browser."""

import json
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import synthetic
from benchmarks import server

ROOT = Path(__file__).resolve().parents[3]
SMALL = "/?source=clusters&clusters=1_1e-06_1e-06_constant~20_0.1_1.0_linear&rows=30&v=1"
expect.set_options(timeout=60_000)


def settle(page):
    page.wait_for_timeout(400)
    page.wait_for_selector("[data-test-script-state=notRunning]")


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return Path(started.value.path())


def test_scrubbing_moves_both_cursors_without_the_server_and_downloads_check_out(visit):
    page, sent = visit("/"), []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    page.reload()
    cursors = page.locator(".sieve-cursor")
    expect(cursors).to_have_count(2)
    settle(page)
    before, count = [cursor.bounding_box() for cursor in cursors.all()], len(sent)
    page.get_by_label("Iteration", exact=True).fill("20")
    expect(page.locator(".player output")).to_have_text("iteration 20")
    after = [cursor.bounding_box() for cursor in cursors.all()]
    assert after[0]["x"] < before[0]["x"] and after[1]["y"] > before[1]["y"]
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".player output")).not_to_have_text("iteration 20")
    assert len(sent) == count > 0
    page.get_by_text("closes in from both sides").scroll_into_view_if_needed()
    page.mouse.wheel(0, 600)
    expect(page.get_by_text("bracket, upper")).to_have_count(2)
    assert json.loads(download(page, "Result").read_text())["stop"] == "small_error"
    assert download(page, "Trace").read_text().startswith("iteration,backward_error")
    v_min = np.load(download(page, "Certificates"))["v_min"]
    assert np.linalg.norm(synthetic.preset("gap").matrix @ v_min) == pytest.approx(1e-8)


def test_an_edited_spectrum_is_compared_reseeded_and_shared(visit):
    page = visit()
    page.get_by_role("button", name="Pin this run").click()
    expect(page.get_by_role("button", name="Unpin A")).to_be_visible()
    settle(page)
    expect(page.locator(".st-key-overlay .scatterlayer .trace")).to_be_attached()
    server.open_first_low_cell(page).fill("1e-4")
    page.wait_for_timeout(1000)
    page.keyboard.press("Enter")
    expect(page.locator(".verdict")).to_contain_text("κ ≈ 10⁴")
    expect(page.locator(".plain-table")).to_contain_text("1 at 1e-4")
    page.get_by_role("tab", name="Many seeds").click()
    page.get_by_role("button", name="Run the seeds").click()
    expect(page.get_by_text("12 seeds")).to_be_visible()
    expect(visit(page.url).locator(".verdict")).to_have_text(page.inner_text(".verdict"))


def test_a_long_run_stops_and_keeps_its_bound(visit):
    page = visit("/?source=gallery&gallery=poisson_1d&size=20000&v=1")
    page.get_by_text("sieving, iteration").wait_for()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.locator(".verdict")).to_contain_text("Unfinished: κ₂ ≥")
    expect(page.get_by_text("too large for a dense SVD")).to_be_visible()


def upload_csv(page, name, content):
    page.get_by_role("link", name="Your matrix").click()
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    page.get_by_text("why the solver misbehaves").wait_for()
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)


def test_an_upload_stays_text_stays_private_and_follows_to_explore(visit):
    page, label = visit(), "<img src=x> **b** $x$ :smile:"
    table = f"{label},b\n1.5,1.5\n2,2.000001\n".encode()
    upload_csv(page, "<i>.csv", table)
    expect(page.get_by_text("nearly dependent")).to_contain_text("<img src=x> **b** $x$")
    page.get_by_role("button", name="Watch the sieve").click()
    expect(page.locator(".player")).to_be_visible()
    expect(page.locator(".subject")).to_contain_text("<i>.csv")
    expect(visit(page.url).locator(".subject")).to_contain_text("gap")


def test_a_doubt_shows_the_file_as_text_and_one_click_gives_the_other_reading(visit):
    page, name = visit(), "<b>u</b>"
    edges = f"source,target,weight\n{name},{name},2\nv,{name},1\nv,v,2\n".encode()
    upload_csv(page, "edges.csv", edges)
    expect(page.locator(".verdict")).to_contain_text("in doubt")
    expect(page.locator(".st-key-reading code")).to_contain_text(f"v,{name},1")
    expect(page.locator(".st-key-reading th").nth(1)).to_have_text(name)
    page.get_by_role("button", name="Mirror it").click()
    expect(page.locator(".verdict")).to_have_text("κ₂ = 3")


def test_a_real_upload_shows_convergence_projections_and_kappa(visit, shared):
    page = visit()
    page.get_by_role("combobox", name="Matrix").click()
    page.get_by_role("option", name="A file").click()
    page.get_by_test_id("stSidebar").locator("input[type=file]").set_input_files(
        shared / "matrices" / "illc1033.mtx.gz"
    )
    expect(page.locator(".facts")).to_contain_text("true 1.89 × 10⁴")
    expect(page.locator(".st-key-projections .heatmaplayer image")).to_be_visible()


def test_learn_sweep_and_figures_each_lead_to_explore(visit):
    page = visit("/learn")

    def go(name):
        settle(page)
        page.get_by_role("link", name=name).click()

    page.get_by_text("Exercises", exact=True).click()
    page.get_by_role("button", name="Open in Explore").first.click()
    expect(page.locator(".facts")).to_contain_text("true 10⁴")
    go("Sweep")
    page.get_by_text("Click a point").wait_for()
    settle(page)
    box = page.locator(".scatterlayer .point").nth(4).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=80)
    expect(page.get_by_role("combobox", name="Click a point")).to_have_value("gap 100")
    page.get_by_role("button", name="Open in Explore").click()
    expect(page.locator(".subject")).to_contain_text("150 × 100")
    go("Figures")
    page.get_by_text("claims agree").wait_for()
    page.get_by_role("button", name="Open in Explore").click()
    expect(page.locator(".facts")).to_contain_text("400 iterations")
