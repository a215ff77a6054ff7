"""Particular second actions, which a random walk would seldom take or could not judge."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.app.conftest import choose
from tests.app.dashboard.walks.test_explore_walk import EXPLORE
from tests.app.dashboard.walks.test_figures_walk import TOUR as FIGURES
from tests.app.dashboard.walks.test_sweep_walk import SWEEP

pytestmark = pytest.mark.audit

# So many iterations outlast a test.
ENDLESS = "/?source=gallery&gallery=poisson_1d&size=20000&max_iterations=1000000&v=1"
PHONE = {"viewport": {"width": 360, "height": 800}, "has_touch": True, "is_mobile": True}


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def picture(page, selector):
    return page.locator(selector).evaluate("canvas => canvas.toDataURL()")


def ghost_of(page):
    return page.locator("[data-figure=convergence] canvas")


def test_stop_twice_keeps_the_run_and_nothing_old_stays_while_it_goes(visit):
    page = visit(ENDLESS)
    page.get_by_role("button", name="Run it").click()
    page.wait_for_selector("[data-shows=running]")
    expect(page.get_by_text("has not been started")).to_have_count(0)
    stop = page.locator(".toolbar [data-action=stop]")
    spot = middle(stop)
    label = stop.evaluate("button => (button.click(), [button.textContent, button.disabled])")
    assert label == ["Stopping…", True]
    go_on = page.get_by_role("button", name="Go on")
    expect(go_on).to_be_enabled()
    assert page.evaluate("([x, y]) => !document.elementFromPoint(x, y).closest('button')", spot)
    expect(page.get_by_role("button", name="Trace")).to_be_visible()
    go_on.dblclick()
    page.wait_for_selector("[data-shows=running]")
    expect(page.get_by_role("button", name="Trace")).to_have_count(0)
    stop.click()
    expect(go_on).to_be_enabled()


def test_a_comparison_that_is_pressed_twice_is_one_action(walk):
    walker = walk(EXPLORE, start=EXPLORE.start.replace("&v", "&reorthogonalize=true&v"))
    walker.button("vs rounding").dblclick()
    walker.verify()
    assert "reorthogonalize" not in walker.query
    described = "Faint: the pinned run, in exact arithmetic"
    expect(ghost_of(walker.page)).to_have_attribute("aria-description", described)
    # These are two single clicks, as some phones report a double tap.
    walker.page.locator("[data-action=solver]").dblclick()
    lsmr = walker.page.locator(".solver-menu").get_by_label("LSMR")
    lsmr.evaluate("button => (button.click(), button.click())")
    walker.verify()
    assert walker.query["solver"] == "lsmr"
    expect(ghost_of(walker.page)).to_have_attribute("aria-description", re.compile("LSQR$"))
    walker.page.get_by_label("Iteration", exact=True).fill("1")
    expect(walker.page.locator(".story")).to_contain_text("LSMR removes")


def test_a_saved_run_opens_with_its_pinned_run_its_zoom_and_its_origin(walk, open_page, tmp_path):
    walker = walk(EXPLORE, start="/?source=preset&preset=gap&seed=3&v=1")
    choose(walker.page, "LSMR")
    walker.verify()
    walker.button("Drain").click()
    iteration = walker.page.inner_text(".now output")
    file = walker.download("This run as one file")
    assert file.name == "gap_lsmr_seed3_run.html"
    (tmp_path / file.name).write_bytes(file.content)
    saved = open_page((tmp_path / file.name).as_uri(), "file:")
    expect(ghost_of(saved)).to_have_attribute("aria-description", "Faint: the pinned run, LSQR")
    expect(saved.get_by_text("LSMR · seed 3")).to_be_visible()
    expect(saved.locator(".now output")).to_have_text(iteration)
    drain = saved.get_by_role("button", name="Drain").bounding_box()
    assert drain["width"] > 0.7 * saved.locator(".phases").bounding_box()["width"]
    for label in ("Trace", "Certificates", "Save as a picture"):
        assert walker.download(label).name.startswith("gap_lsmr_seed3_")


def test_an_edit_can_be_undone_after_a_visit_to_another_page(walk):
    walker = walk(EXPLORE)
    before, axis = walker.query, picture(walker.page, ".axis.of-spectrum")
    walker.page.get_by_label("Cluster 1", exact=True).press("ArrowUp")
    walker.page.wait_for_url(re.compile("clusters=2_"))
    walker.go_to("Figures")
    walker.come_back()
    walker.verify()
    walker.button("Undo").click()
    walker.verify()
    assert walker.query == before and picture(walker.page, ".axis.of-spectrum") == axis
    walker.page.go_back()
    walker.page.go_back()
    expect(walker.page.get_by_text("The paper, recomputed")).to_be_visible()


def test_the_code_for_a_scaled_matrix_runs_and_a_reload_says_what_it_dropped(
    walk, tmp_path, monkeypatch
):
    rng = np.random.default_rng(0)
    A = np.geomspace(1, 1e-12, 40)[:, None] * (rng.standard_normal((40, 40)) + 20 * np.eye(40))
    np.savetxt(tmp_path / "units.txt", A)
    walker = walk(EXPLORE, start=EXPLORE.start.replace("&v", "&max_iterations=100&v"))
    page = walker.page
    page.get_by_role("combobox", name="Matrix").click()
    page.get_by_role("option", name="A file").click()
    page.get_by_test_id("stSidebar").locator("[type=file]").set_input_files(tmp_path / "units.txt")
    walker.button("Scale the matrix").dblclick()
    expect(page.locator(".subject")).to_contain_text("cured")
    walker.rest()
    page.get_by_role("tab", name="Share and code").click()
    expect(walker.button("The matrix")).to_be_visible()
    walker.rest()
    matrix, shown = walker.download("The matrix"), json.loads(walker.download("Result").content)
    monkeypatch.chdir(tmp_path)
    (tmp_path / matrix.name).write_bytes(matrix.content)
    exec(page.locator("pre code").last.text_content(), program := {})
    assert program["result"].kappa == pytest.approx(shown["kappa"]) and shown["kappa"] < 100

    wrong = {"name": "r.json", "mimeType": "application/json", "buffer": json.dumps(shown).encode()}
    page.get_by_role("tabpanel", name="Share and code").locator("[type=file]").set_input_files(
        wrong
    )
    expect(page.get_by_role("tabpanel", name="Share and code")).to_contain_text("holds a result")

    page.reload()
    expect(page.get_by_text("The reload dropped")).to_contain_text("units")
    walker.button("Dismiss").click()
    walker.go_to("Figures")
    walker.rest()
    expect(page.get_by_text("The reload dropped")).to_be_hidden()


def test_no_data_is_offered_while_a_new_seed_is_computed(walk):
    walker = walk(FIGURES, start="/figures?figure=6.1&seed=0")
    # A figure may be too quick to catch in mid-run, so each state of the page is recorded.
    walker.page.evaluate("""() => {
      window.states = new Set();
      const note = () => states.add(document.body.textContent.includes("Data (CSV)"));
      new MutationObserver(note).observe(document, { childList: true, subtree: true });
    }""")
    assert walker.enter("Seed", 5)
    walker.verify()
    assert walker.query["seed"] == "5" and False in walker.page.evaluate("[...states]")


def test_on_a_phone_no_toolbar_covers_a_chart_and_no_hint_is_cut_short(walk):
    page = walk(SWEEP, **PHONE).page
    chart = page.locator(".js-plotly-plot").first
    toolbar = chart.locator(".modebar")
    can_be_tapped = """() => {
      const toolbar = document.querySelector(".modebar");
      toolbar.scrollIntoView({ block: "center" });
      const { x, y, width, height } = toolbar.querySelector("button").getBoundingClientRect();
      return toolbar.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }"""
    page.wait_for_function(can_be_tapped)
    assert (
        toolbar.bounding_box()["y"] + toolbar.bounding_box()["height"] <= chart.bounding_box()["y"]
    )
    page = walk(EXPLORE, start=EXPLORE.start.replace("0.1_1.0", "1.26e-05_3.45e-05"), **PHONE).page
    # The walk's mouse, which no phone has, would rest on a term and open its card.
    page.mouse.move(0, 0)
    page.get_by_label("Cluster 2", exact=True).tap()
    fits = "hint => hint.scrollHeight <= hint.clientHeight && hint.scrollWidth <= hint.clientWidth"
    expect(page.locator(".hint")).to_contain_text("20 values")
    assert page.locator(".hint").evaluate(fits)
