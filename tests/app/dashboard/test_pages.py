import pytest

from condest_app.experiments.recipe import SOURCES
from synthetic.paper import FIGURES

SMALL = "source=clusters&clusters=1_1e-06_1e-06_constant~20_0.1_1.0_linear&rows=30&v=1"


def test_explore_opens_on_the_gap_preset_already_run(run_page):
    app = run_page("explore")
    assert "The sieve found κ ≈ 10⁸" in app.words()
    assert not app.get("plotly_chart")


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_can_be_chosen(run_page, source):
    app = run_page("explore", SMALL)
    app.selectbox(key="source").set_value(source).run()
    assert ("Drop a matrix" if source == "file" else "The sieve found") in app.words()


@pytest.mark.parametrize("values", ["0", "5", "1_1", "1_0", "1e300_1e-300", "1e-300_2e-300"])
def test_degenerate_spectra_draw_without_a_traceback(run_page, values):
    app = run_page("explore", f"source=values&values={values}&rows=3&v=1")
    assert "κ" in app.words() and not app.error


def test_a_preset_is_chosen_by_its_title_and_picture(run_page):
    app = run_page("explore", SMALL)
    assert app.radio(key="preset").options[1].endswith(") A deeper gap")
    assert "κ ≈ 10¹³" in app.radio(key="preset").set_value("deep_gap").run().words()
    assert "deep_gap" in str(app.query_params["preset"])


def test_a_refused_edit_is_explained_and_changes_nothing(run_page):
    app = run_page("explore", SMALL)
    app.number_input(key="rows").set_value(2).run()
    assert "rows is 2" in app.words() and "30 × 21" in app.words()


def test_a_bad_link_is_explained_and_a_heavy_one_waits(run_page):
    assert "cannot be opened" in run_page("explore", "source=sparse&rows=x").words()
    heavy = run_page("explore", "source=sparse&rows=900000&columns=800000&v=1").words()
    assert "not been started" in heavy and "κ" not in heavy


def test_figures_opens_on_a_contact_sheet_and_computes_the_one_that_is_chosen(run_page):
    app = run_page("figures")
    assert len(app.button) == len(FIGURES) + 1 and not app.get("plotly_chart")
    assert "✓ agrees" in app.press("How many power iterations").words()
    assert "✓ agrees" in run_page("figures", "figure=klein_lu").words()


def test_a_pasted_table_is_questioned_and_then_diagnosed(run_page):
    app = run_page("your_matrix")
    app.text_area(key="paste_text").set_value("1 1 .5\n2 2 1.5\n3 3 2")
    assert "or a list of entries" in app.press("Read it").words()
    assert "κ₂ = 4<" in app.press("Read it as a list of entries").words()


TRIANGLE = "row,col,value\n1,1,2\n2,1,1\n2,2,2"


@pytest.mark.parametrize("name", ["your_matrix", "explore"])
@pytest.mark.parametrize(("button", "entry"), [("Mirror it", "1"), ("right as read", "·")])
def test_a_doubt_stands_beside_the_verdict_until_one_click_settles_it(
    run_page, name, button, entry
):
    app = run_page(name, SMALL)
    if name == "explore":
        app.selectbox(key="source").set_value("file").run()
    app.text_area(key="paste_text").set_value(TRIANGLE)
    text = app.press("Read it").words()
    assert "is in doubt" in text and "lower triangle" in text and "well conditioned" not in text
    assert app.code[0].value == TRIANGLE and "<td>1</td><td>2</td><td>·</td>" in text
    text = app.press(button).words()
    assert "doubt" not in text
    if name == "your_matrix":
        assert f"<td>1</td><td>2</td><td>{entry}</td>" in text and "well conditioned" in text


def test_an_option_that_cannot_apply_can_be_taken_back(run_page):
    app = run_page("your_matrix")
    app.text_area(key="paste_text").set_value("1.5 0\n0 3")
    app.press("Read it").selectbox(key="reading:index_base").set_value(0).run()
    assert "cannot apply" in app.words()
    assert "κ₂ = 2<" in app.press("no options").words()


def test_a_typed_name_is_never_a_server_path(run_page, collection):
    app = run_page("your_matrix")
    app.text_input(key="name").set_value(__file__)
    assert "not a name in the collection" in app.press("Fetch").words()
    app.text_input(key="name").set_value("HB/tiny")
    assert "κ₂ = 8" in app.press("Fetch").words()
