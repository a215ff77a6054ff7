"""Your matrix: the diagnosis, its pictures, and the cures."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from playwright.sync_api import expect

import synthetic
from condest_app.dashboard.your_matrix.plots import sizes_figure
from condest_app.experiments import preconditioning
from condest_app.figures.pattern import sparsity_figure
from condest_app.reports.saving import mark
from condest_core import diagnose, estimate, estimate_preconditioned
from condest_core.diagnosis.card import Findings
from condest_core.diagnosis.cause import Culprits
from synthetic import faults

GRID = faults.floating_grid(6, 6)
NETWORK = faults.network(40)


def as_bytes(A):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, A)
    return stream.getvalue()


def dense(A):
    return A.toarray() if sp.issparse(A) else A


def test_parts_of_one_size_each_have_a_name_and_a_colour_of_their_own():
    A = sp.block_diag([GRID] * 12, format="csr")
    _, *parts = sparsity_figure(A, diagnose(A).culprits).data
    assert len({part.name for part in parts}) == len({part.colorscale for part in parts}) == 12


def test_the_picture_marks_exactly_the_entries_of_the_lines_that_are_named():
    marks = [Culprits("few", "row", np.array([2, 7])), Culprits("many", "column", np.arange(30))]
    _, _, dots, coloured = sparsity_figure(NETWORK, marks).data
    named = {(i + 1, j + 1) for i in (2, 7) for j in np.flatnonzero(dense(NETWORK)[i])}
    assert set(zip(dots.y, dots.x, strict=True)) == named
    assert np.array_equal(coloured.z > 0, (dense(NETWORK) != 0) & (np.arange(40) < 30))


def test_the_sizes_picture_counts_every_entry_before_and_after():
    A = sp.diags_array([1e-8, 1e-8, 1e6])
    before, after = sizes_figure(A, diagnose(A, estimate(A)).best_scaling, "scaled").data
    assert before.customdata[before.customdata > 0].tolist() == [2, 1]
    (peak,) = np.flatnonzero(after.customdata)
    assert after.customdata[peak] == 3 and after.x[peak] < 1 < after.x[peak + 1]


def test_cures_follow_one_another_keep_the_labels_and_can_be_undone(run_page):
    app = run_page("your_matrix")
    rows = "a,b,c,d", "1.5,2,3.5,1e-9", "4.5,1,5.5,0", "2.5,2,4.5,7e-9", "0.5,3,3.5,2e-9", "1,1,2,0"
    app.text_area(key="paste_text").set_value("\n".join(rows))
    assert "column 3 (c) = column 1 (a) + column 2 (b)" in app.press("Read it").words()
    assert "Column 3 (d) is about" in app.press("Remove the redundant columns").words()
    assert "well conditioned" in app.press("Apply the scaling").words()
    assert "Column 3 (d) is about" in app.press("Undo").words()
    assert "Rank deficient" in app.press("Undo").words()


def upload(visit, A):
    page = visit("/your_matrix")
    page.get_by_text("why the solver misbehaves").wait_for()
    file = {"name": "A.mtx", "mimeType": "text/plain", "buffer": as_bytes(A)}
    page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(file)
    page.get_by_text("Check it yourself").wait_for()
    return page


@pytest.mark.audit
def test_dependencies_are_drawn_and_the_sieve_runs_on_the_cured_matrix(visit):
    page = upload(visit, faults.with_dependent_rows(NETWORK, [2, 3]).matrix)
    expect(page.locator(".st-key-sparsity .legendtext")).to_have_count(2)
    page.get_by_role("button", name="Remove the redundant rows").click()
    expect(page.get_by_text("well conditioned")).to_be_visible()
    page.get_by_role("button", name="Watch the sieve on the result").click()
    page.wait_for_selector("[data-shows=run]")
    expect(page.locator(".subject")).to_contain_text("38 × 40")


@pytest.mark.audit
def test_the_lines_that_are_shown_apply_the_download_and_the_spectrum_opens_in_explore(
    visit, tmp_path, monkeypatch
):
    healthy = synthetic.gallery("poisson_1d", size=10)
    A = faults.in_mixed_units(healthy, 3)
    page = upload(visit, A)
    with page.expect_download() as download:
        page.get_by_role("button", name="Scale vectors").click()
    download.value.save_as(tmp_path / download.value.suggested_filename)
    monkeypatch.chdir(tmp_path)
    names = {"np": np, "sp": sp, "A": A}
    exec(page.locator("code", has_text="_scaling.npz").inner_text(), names)
    assert (
        np.linalg.cond(dense(names["B"])) < 2 * np.linalg.cond(dense(healthy)) < estimate(A).kappa
    )

    expect(page.locator(".st-key-spectrum .main-svg").first).to_be_visible()
    page.get_by_role("button", name="Turn into clusters").click()
    page.wait_for_url("**/?*source=clusters*")


def test_a_label_that_looks_like_a_number_or_markup_stays_as_it_is():
    X = np.random.default_rng(0).standard_normal((20, 3))
    X[:, 2] = 2e7 * X[:, 0]
    found = diagnose(X, column_labels=["1e5", "b", "<b>"])
    html = Findings(found).cause(found.causes[0])
    assert "(1e5)" in html and "(&lt;b&gt;)" in html and "10⁷" in html


@pytest.mark.audit
def test_the_report_and_the_run_are_offered_as_the_files_that_a_notebook_saves(visit):
    def downloaded(page, label):
        with page.expect_download() as download:
            page.get_by_role("button", name=label).click()
        return download.value.path().read_text("utf-8")

    page = upload(visit, faults.with_dependent_rows(NETWORK, [2, 3]).matrix)
    report = downloaded(page, "The report as one file")
    assert mark("report") in report and "2 separate dependencies" in report
    page.get_by_role("button", name="Watch the sieve on it").click()
    run = downloaded(page, "This run as one file")
    assert mark("run") in run and "A.mtx, 40" in run


def test_one_button_tries_the_preconditioners_on_a_definite_mesh(run_page):
    app = run_page("your_matrix")
    rows = synthetic.gallery("poisson_1d", size=40).toarray()
    app.text_area(key="paste_text").set_value("\n".join(" ".join(map(str, row)) for row in rows))
    words = app.press("Read it").press("Try Jacobi").words()
    assert "<td>Jacobi</td><td>680.6</td>" in words and "<td>SSOR</td>" in words


def pasted(run_page, text):
    app = run_page("your_matrix")
    app.text_area(key="paste_text").set_value(text)
    return app.press("Read it")


def in_use(app):
    return [box.value for box in app.success]


def test_a_stopped_trial_says_so_keeps_what_was_finished_and_can_run_again(run_page, monkeypatch):
    def stopped_at_jacobi(A, M, progress, **options):
        return estimate_preconditioned(A, M, progress=lambda _: M == "jacobi", **options)

    rows = synthetic.gallery("poisson_1d", size=40).toarray()
    app = pasted(run_page, "\n".join(" ".join(map(str, row)) for row in rows))
    with monkeypatch.context() as patch:
        patch.setattr(preconditioning, "estimate_preconditioned", stopped_at_jacobi)
        words = app.press("Try Jacobi").words()
    assert "trial was stopped" in words and "<td>None</td><td>680.6</td>" in words
    assert "<td>Jacobi</td><td>not finished</td>" in words and "<td>at least" not in words
    words = app.press("Try them again").words()
    assert "stopped" not in words and "<td>Jacobi</td><td>680.6</td>" in words


def test_a_cure_leaves_a_doubt_open_and_settling_it_reads_the_file_again(run_page):
    app = pasted(run_page, "row,col,value\n1,1,1e12\n2,1,1\n2,2,2\n3,2,1\n3,3,2")
    words = app.press("Apply the scaling").words()
    assert "This is Pasted table, with the scaling" in words and "lower triangle" in words
    assert "is in doubt" in words and "well conditioned" not in words
    words = app.press("Mirror it").words()
    assert "real, symmetric" in words and "This is Pasted" not in words and "doubt" not in words


def test_a_sheet_with_dates_and_blanks_is_read_in_two_presses_and_no_flag_is_named(run_page):
    rows = "p,day,q", "3.5,2024-01-05,0", "1.5,2024-01-06,", "0,2024-01-07,0.5"
    app = pasted(run_page, "\n".join(rows))
    assert "the column 'day' holds dates" in app.words() and not in_use(app)
    assert app.main.text_area(key="paste_text") and not app.sidebar.text_area
    assert "(in the column 'q')" in app.press("Leave out the columns").words()
    words = app.press("Leave out the rows").words()
    assert "κ₂ = 7<" in words and "1 of its 3 rows has a blank" in words
    app.selectbox(key="reading:index_base").set_value(0).run()
    assert "Set “Index base” under “How to read it” to automatic" in app.words()
    assert "index_base" not in app.words() and "(--" not in app.words()


def test_the_paste_box_s_example_draws_no_warning(run_page):
    app = run_page("your_matrix")
    app = pasted(run_page, app.text_area(key="paste_text").placeholder)
    assert "κ₂ = 3.73" in app.words() and not app.warning


@pytest.mark.parametrize("page", ["your_matrix", "explore"])
def test_a_matrix_that_cannot_be_fetched_is_not_in_use_and_costs_nothing(
    run_page, collection, page
):
    app = run_page(page, "source=values&values=1_2&rows=3&v=1")
    if page == "explore":
        app.selectbox(key="source").set_value("file").run()
    app.text_input(key="name").set_value("HB/tiny")
    assert "tiny" in in_use(app.press("Fetch"))[0]
    app.text_input(key="name").set_value("HB/absent")
    assert "not in the collection" in app.press("Fetch").words() and not in_use(app)
    assert "tiny" in in_use(app.press("Go back to"))[0]
