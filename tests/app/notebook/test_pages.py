"""The pages of a notebook, as objects and as files in a browser with no network."""

import base64
import re
import zlib

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from playwright.sync_api import expect
from scipy.sparse.linalg import aslinearoperator

import synthetic
from condest_app import notebook
from condest_core import MatrixError, diagnose, estimate, sieve
from synthetic import faults
from synthetic.fitting import exact_clusters
from tests.app.conftest import choose

CHAIN = synthetic.gallery("poisson_1d", size=30)
LINKED = faults.with_stiff_links(CHAIN, np.array([7]), 1e9)
CASE = synthetic.with_spectrum([1e-5, *np.linspace(0.1, 1, 20)], rows=30)
HOSTILE = "</script><img src=x onerror=alert(1)><!--"


@pytest.fixture
def opened(open_page, tmp_path):
    def open_it(page, **settings):
        page.save(file := tmp_path / "page.html")
        return open_page(file.as_uri(), file.as_uri(), offline=True, **settings)

    return open_it


def test_a_presets_output_is_under_a_megabyte_and_the_same_each_time():
    first, second = (notebook.explore("gap")._repr_html_() for _ in range(2))
    assert len(first.encode()) < 1e6 and first == second


@pytest.mark.parametrize(
    ("x", "options"),
    [
        (CHAIN, {"solver": "lsmr", "seed": 3}),
        (aslinearoperator(CHAIN), {"max_iterations": 5}),
        (pd.DataFrame(CASE.matrix).T, {"right_vectors": CASE.right_vectors, "trace": True}),
        (1j * synthetic.gallery("poisson_2d", size=60), {"time_limit": 0}),
    ],
)
def test_explore_takes_any_matrix_and_the_options_of_sieve(x, options):
    html = notebook.explore(x, **options).html
    returned_at = 0 if "time_limit" in options else sieve(x, **options).returned_at
    assert f'"returnedAt":{returned_at},' in html


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ("K.mtx", {}, "no preset 'K.mtx'.*read_matrix"),
        ("gap", {"solvr": "lsmr"}, "no option solvr"),
        (CHAIN, {"right_vectors": np.eye(30)}, "all 30 singular vectors"),
        ([1, 2], {}, "2 dimensions"),
    ],
)
def test_bad_input_is_named(x, options, message):
    with pytest.raises(MatrixError, match=message):
        notebook.explore(x, **options)


def test_a_shaped_spectrum_gives_the_python_that_makes_it(opened):
    page = opened(notebook.explore(CASE, name=HOSTILE))
    expect(page.locator(".subject")).to_contain_text(HOSTILE)
    first = page.locator(".verdict").inner_text()
    page.locator(".blocks [tabindex]").first.press("ArrowLeft")
    expect(page.locator(".verdict")).not_to_have_text(first)
    exec(page.locator(".shaped code").inner_text(), names := {})
    values = names["case"].singular_values
    assert values[-1] < 0.9e-5 and values[:-1] == pytest.approx(CASE.singular_values[:-1], rel=0.01)
    page.get_by_role("button", name="Back to the first run").click()
    expect(page.locator(".verdict")).to_have_text(first)


@pytest.mark.parametrize("x", [CASE, CHAIN], ids=["clusters", "a user's matrix"])
def test_going_back_in_the_middle_of_an_edit_keeps_the_first_run_and_can_be_undone(opened, x):
    page = opened(notebook.explore(x))
    page.wait_for_selector("[data-shows=run]")
    if x is CHAIN:
        page.get_by_role("button", name="Turn into clusters").click()
    # Both in one task, so that Back comes within the pause that ends an edit by keyboard.
    edited = page.get_by_label("Cluster 1", exact=True).evaluate(
        """async (handle) => {
            handle.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft", bubbles: true }));
            const line = document.querySelector(".shaped code").textContent;
            document.querySelector("[data-action=back]").click();
            await new Promise((resolve) => setTimeout(resolve, 600));
            return line;
        }"""
    )
    assert page.get_attribute(".saved-run", "data-shows") == "run"
    if x is CHAIN:
        page.get_by_role("button", name="Turn into clusters").click()
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".shaped code")).to_be_visible()
    assert page.text_content(".shaped code") == edited


def test_a_key_that_changes_nothing_keeps_the_first_run(opened):
    page = opened(notebook.explore(CASE))
    # A cluster of one value cannot have fewer.
    page.get_by_label("Cluster 1", exact=True).press("ArrowDown")
    page.evaluate("new Promise((resolve) => setTimeout(resolve, 600))")
    assert page.get_attribute(".saved-run", "data-shows") == "run"


def test_a_users_matrix_can_be_turned_into_clusters_and_then_rerun(opened):
    page = opened(notebook.explore(CHAIN))
    rerun = page.get_by_role("button", name="vs exact")
    expect(rerun).to_be_hidden()
    page.get_by_role("button", name="Turn into clusters").click()
    rerun.click()
    expect(page.get_by_role("button", name="vs rounding")).to_be_enabled()
    choose(page, "CG")
    page.get_by_role("button", name="Make it definite").click()
    expect(page.locator(".verdict")).to_contain_text("CG proves only")
    expect(page.locator(".shaped code")).to_contain_text("definite=True")


def test_the_callers_own_solver_is_drawn_in_its_own_name(opened):
    def richardson(A, b):
        x = np.zeros_like(b)
        while True:
            x = x + (b - A @ x) / 4
            yield x

    page = opened(notebook.explore(np.diag([1.0, 2, 3, 4]), solver=richardson, target=np.ones(4)))
    expect(page.locator(".verdict")).to_contain_text("richardson() proves only κ₂ ≥")
    expect(page.locator("[data-figure=polynomial]")).to_contain_text("Measured damping")
    expect(page.locator(".legend")).not_to_contain_text("(R)")


def test_a_report_shows_the_cause_and_keeps_labels_as_text(opened):
    labels = [f"{HOSTILE}{k}" for k in range(30)]
    report = notebook.report(LINKED, name=HOSTILE, column_labels=labels)
    page = opened(report, color_scheme="dark")
    expect(page.locator("[data-figure] .main-svg:first-child")).to_have_count(2)
    expect(page.locator(".finding")).to_contain_text(f"Unknowns 8 ({HOSTILE}7) and 9")
    expect(page.locator(".outcome")).to_contain_text("κ₂ falls from")
    assert page.title().endswith(HOSTILE) and not page.locator("img").count()
    page.emulate_media(media="print")
    expect(page.locator(".xtick text").first).to_have_css("fill", "rgb(34, 38, 46)")


def test_a_report_holds_none_of_the_entries_and_says_so():
    A = sp.csr_array(faults.network(40))
    html = notebook.report(A).html
    page = html[: html.index('id="plotly"')]
    figures = re.findall(r'"(?:spectrum|sparsity)":"([^"]+)"', page)
    page += "".join(zlib.decompress(base64.b64decode(figure)).decode() for figure in figures)
    assert len(figures) == 2
    assert "not the matrix&#x27;s entries" in page and len(html.encode()) < 3e6
    assert not any(f"{abs(entry):.12f}"[:9] in page for entry in A.data if entry % 1)


def test_an_operators_report_says_that_no_cause_was_sought():
    assert "No cause was sought" in notebook.report(aslinearoperator(CHAIN)).html


def test_saving_replaces_only_a_page_of_the_same_kind(tmp_path):
    page, file = notebook.explore(CHAIN), tmp_path / "run.html"
    file.write_text("mine")
    with pytest.raises(MatrixError, match="force=True"):
        page.save(file)
    assert file.read_text() == "mine"
    page.save(file, force=True)
    page.save(file)
    assert file.read_text("utf-8") == page.html and len(list(tmp_path.iterdir())) == 1


def test_results_draw_themselves_with_no_script_and_with_labels_as_text():
    found = diagnose(LINKED, column_labels=[HOSTILE] * 30)
    for result in (estimate(LINKED), sieve(CHAIN), found):
        html = result._repr_html_()
        assert "κ₂" in html and "<script" not in html and "<img" not in html
    assert "joined by a link" in found._repr_html_()


def test_mathjax_is_told_to_skip_all_that_is_drawn():
    for drawn in (estimate(CHAIN), sieve(CHAIN), diagnose(CHAIN), notebook.Page("run", "$", "")):
        classes = re.fullmatch(r'<div class="([^"]*)">.*</div>', drawn._repr_html_(), re.DOTALL)[1]
        assert {"mathjax_ignore", "tex2jax_ignore"} <= set(classes.split())


@pytest.mark.parametrize("name", synthetic.PRESETS)
def test_the_clusters_of_a_case_are_recovered_from_its_values(name):
    values = synthetic.spectrum(synthetic.PRESETS[name].clusters)
    clusters = exact_clusters(values)
    assert len(clusters) <= len(synthetic.PRESETS[name].clusters)
    assert synthetic.spectrum(clusters) == pytest.approx(values, rel=1e-9, abs=0)
