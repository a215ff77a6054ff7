"""Explore's menu of solvers, worked in the real browser."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.app.conftest import choose
from tests.app.dashboard.test_explore import PROJECTOR, download, drag, picture, ready


def test_cg_is_refused_then_cured_compared_with_its_bound_and_dragged(visit):
    page = ready(visit(viewport=PROJECTOR))
    expect(page.locator(".legend")).not_to_contain_text("bound")
    choose(page, "CG")
    expect(page.locator(".verdict")).to_have_text("CG cannot run on this matrix.")
    expect(page.get_by_text("CG needs a symmetric")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Result")).to_be_hidden()
    page.get_by_role("button", name="Make it definite").dblclick()
    expect(page.locator(".verdict")).to_contain_text("CG proves only κ₂ ≥")
    assert "definite=true" in ready(page).url and "solver=cg" in page.url
    curves = page.locator("[data-figure=convergence] canvas")
    expect(curves).to_have_attribute("aria-description", "Faint: the pinned run, LSQR")
    expect(page.locator(".legend")).to_contain_text("bound on ‖d‖A")
    expect(page.get_by_role("button", name="vs exact")).to_be_hidden()

    in_size = picture(page, "polynomial")
    choose(page, "Signed polynomial")
    expect(page.locator("[data-figure=polynomial]")).to_contain_text("p(λ) with its sign")
    assert picture(page, "polynomial") != in_size
    before = page.inner_text(".verdict")
    drag(page, "Cluster 1", right=60)
    expect(page.get_by_text("Preview", exact=True)).to_be_visible()
    expect(page.locator(".verdict")).not_to_have_text(before)
    expect(page.locator(".verdict")).to_contain_text("CG proves only κ₂ ≥")


@pytest.mark.audit
def test_a_preconditioner_shows_ma_and_the_damping_and_has_no_preview(visit):
    page = ready(visit("/?source=preset&preset=linear&definite=true&solver=cg&v=1"))
    page.get_by_role("button", name="Pin", exact=True).click()
    choose(page, "SSOR")
    expect(page.locator("[data-figure=preconditioned]")).to_contain_text("λmax/λmin =")
    expect(page.locator("[data-figure=polynomial]")).to_contain_text("Measured damping")
    expect(page.locator(".legend")).not_to_contain_text("(R)")
    choose(ready(page), "Single precision")
    page.wait_for_url(re.compile("precision=single"))
    curves = ready(page).locator("[data-figure=convergence] canvas")
    expect(curves).to_have_attribute("aria-description", re.compile("the pinned run, CG$"))
    result = json.loads(download(page, "Result").read_text())
    assert result["solver"] == "CG with SSOR in single precision"
    assert result["status"] == "lower_bound"
    # The download scrolled the page, which then shifts if the panel at its foot changes height.
    page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    drag(page, "Cluster 1", right=60)
    expect(page.get_by_text("Runs when you let go")).to_be_visible()
    page.mouse.up()
    page.wait_for_url(re.compile("source=clusters.*preconditioner=ssor"))
    choose(ready(page), "LSQR")
    expect(page.locator("[data-figure=preconditioned]")).to_be_hidden()
    assert "preconditioner" not in ready(page).url


@pytest.mark.audit
def test_exact_arithmetic_on_too_large_a_matrix_is_cured_where_the_verdict_was(visit):
    page = ready(visit("/?source=preset&preset=gap&reorthogonalize=true&max_iterations=5&v=1"))
    page.goto(page.url.replace("preset&preset=gap", "gallery&gallery=poisson_1d&size=6000"))
    expect(page.locator(".verdict")).to_have_text("This matrix is too large for exact arithmetic.")
    cure = page.get_by_role("button", name="Turn exact arithmetic off")
    expect(cure).to_be_in_viewport(ratio=1)
    cure.dblclick()
    expect(page.locator(".verdict")).to_contain_text("Unfinished")
    assert "reorthogonalize" not in ready(page).url
