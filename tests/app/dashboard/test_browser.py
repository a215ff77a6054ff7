"""Paths through the real server, in the real browser."""

import numpy as np
import pytest
from playwright.sync_api import expect


def settle(page):
    page.wait_for_timeout(400)
    page.wait_for_selector("[data-test-script-state=notRunning]")


def upload_csv(page, name, content):
    page.get_by_role("link", name="Your matrix").click()
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    page.get_by_text("why the solver misbehaves").wait_for()
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)


@pytest.mark.audit
def test_an_upload_stays_text_stays_private_and_follows_to_explore(visit):
    page, label = visit(), "<img src=x> **b** $x$ :smile:"
    table = f"{label},b\n1.5,1.5\n2,2.000001\n".encode()
    upload_csv(page, "<i>.csv", table)
    expect(page.get_by_text("nearly dependent")).to_contain_text("<img src=x> **b** $x$")
    page.get_by_role("button", name="Watch the sieve").click()
    page.wait_for_selector("[data-shows=run]")
    expect(page.get_by_text("In use:")).to_contain_text("<i>.csv")
    expect(page.locator(".subject")).to_contain_text("<i>.csv")
    expect(visit(page.url).locator(".subject")).to_contain_text("A wide gap")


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
    expect(page.locator("[data-figure=projections] canvas")).to_be_visible()


@pytest.mark.audit
def test_sweep_and_figures_each_lead_to_explore(visit):
    page = visit("/sweep")

    def go(name):
        settle(page)
        page.get_by_role("link", name=name).click()

    page.get_by_text("Click a point").wait_for()
    settle(page)
    box = page.locator(".scatterlayer .point").nth(4).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=80)
    expect(page.get_by_role("combobox", name="Click a point")).to_have_value("gap 100")
    page.get_by_role("button", name="Open in Explore").click()
    expect(page.locator(".subject")).to_contain_text("150 × 100")
    go("Figures")
    page.get_by_role("button", name="Convergence with a wide gap").click()
    expect(page.get_by_text("stricter than the eye")).to_be_visible()
    page.get_by_role("button", name="Open in Explore").click()
    expect(page.locator(".facts")).to_contain_text("400 iterations")


@pytest.mark.audit
def test_a_matrix_in_bad_units_is_scaled_from_explore(visit):
    rng = np.random.default_rng(0)
    A = np.geomspace(1, 1e-12, 150)[:, None] * (rng.standard_normal((150, 150)) + 40 * np.eye(150))
    page = visit("/?source=preset&preset=gap&max_iterations=2000&v=1")
    page.wait_for_selector("[data-shows=run]")
    upload_csv(page, "units.csv", "\n".join(",".join(map(repr, r)) for r in A.tolist()).encode())
    page.get_by_text("In use:").wait_for()
    page.get_by_role("link", name="Explore").click()
    page.get_by_role("button", name="Scale the matrix").click()
    expect(page.locator(".subject")).to_contain_text("units.csv, cured")
    expect(page.locator(".verdict")).to_contain_text("The sieve found")
    page.locator(".st-key-undo_note").get_by_role("button", name="Undo").click()
    expect(page.locator(".verdict")).to_contain_text("Unfinished")
