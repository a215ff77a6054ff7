"""What Explore and Figures say, in states that need no browser."""

import pytest

SMALL = "source=clusters&clusters=1_1e-06_1e-06_constant~20_0.1_1.0_linear&rows=30&v=1"


def test_exact_arithmetic_on_too_large_a_matrix_is_refused_and_offers_no_download(run_page):
    link = "source=gallery&gallery=poisson_1d&size=6000&reorthogonalize=true&max_iterations=5&v=1"
    app = run_page("explore", link)
    assert "too much for a 6,000×6,000" in app.words()
    assert not app.error and not app.get("download_button") and not app.tabs


def test_the_code_for_a_pasted_table_needs_no_file(run_page, tmp_path, monkeypatch):
    app = run_page("explore", SMALL)
    app.selectbox(key="source").set_value("file").run()
    app.text_area(key="paste_text").set_value("1.5 0\n0 12")
    app.press("Read it").session_state["panel"] = "Share and code"
    monkeypatch.chdir(tmp_path)
    exec(app.run().code[-1].value, program := {})
    assert program["result"].kappa == pytest.approx(8)


def test_the_bracket_takes_c2_as_its_risk(run_page):
    app = run_page("explore", f"small_error_probability=0.3&{SMALL}")
    assert "c₂, which is 30%" in app.words()
    bracket = app.session_state["job:bracket"].value()
    assert 1e-3 < bracket.result.failure_probability <= 0.3


@pytest.mark.parametrize(
    ("query", "complaint"),
    [("figure=klein_lu&seed=-1", "no whole number"), ("figure=7", "There is no figure 7")],
)
def test_a_mangled_address_of_a_figure_is_explained(run_page, query, complaint):
    assert complaint in run_page("figures", query).words()
