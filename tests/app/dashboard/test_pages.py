from urllib.parse import parse_qsl

import pytest
from streamlit.testing.v1 import AppTest

from condest_app.dashboard.learn.chapters import CHAPTERS
from condest_app.experiments.recipe import SOURCES

SMALL = "source=clusters&clusters=1_1e-06_1e-06_constant~20_0.1_1.0_linear&rows=30&v=1"


def script(name):
    from importlib import import_module

    import_module(f"condest_app.dashboard.{name}.page").page()


def page(name, query=""):
    app = AppTest.from_function(script, args=(name,), default_timeout=120)
    app.query_params.update(parse_qsl(query))
    return app.run()


def words(app):
    assert not app.exception, app.exception[0].stack_trace
    html = [element.proto.body for element in app.get("html")]
    parts = [e.value for e in (*app.markdown, *app.error, *app.info, *app.warning)]
    return " ".join(html + parts).replace("\\", "").replace("\u2060", "")


def press(app, label):
    return next(button for button in app.button if label in button.label).click().run()


def test_explore_opens_on_the_gap_preset_already_run():
    app = page("explore")
    assert "The sieve found κ ≈ 10⁸" in words(app)
    assert len(app.get("plotly_chart")) == 2
    app.session_state["seen:bracket"] = True
    assert len(app.run().get("plotly_chart")) == 4


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_can_be_chosen(source):
    app = page("explore", SMALL)
    app.selectbox(key="source").set_value(source).run()
    assert ("Drop a matrix" if source == "file" else "The sieve found") in words(app)


@pytest.mark.parametrize("values", ["0", "5", "1_1", "1_0", "1e300_1e-300", "1e-300_2e-300"])
def test_degenerate_spectra_draw_without_a_traceback(values):
    app = page("explore", f"source=values&values={values}&rows=3&v=1")
    assert "κ" in words(app) and not app.error


def test_a_slider_reshapes_the_spectrum_and_the_link():
    app = page("explore", SMALL)
    app.select_slider(key="depth").set_value("0.001").run()
    assert "κ ≈ 1000" in words(app)
    assert "1_0.001_0.001_constant" in str(app.query_params["clusters"])


def test_a_refused_edit_is_explained_and_changes_nothing():
    app = page("explore", SMALL)
    app.number_input(key="rows").set_value(2).run()
    assert "rows is 2" in words(app) and "30 × 21" in words(app)


def test_a_bad_link_is_explained_and_a_heavy_one_waits():
    assert "cannot be opened" in words(page("explore", "source=sparse&rows=x"))
    heavy = words(page("explore", "source=sparse&rows=900000&columns=800000&v=1"))
    assert "not been started" in heavy and "κ" not in heavy


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_shows_its_answer_only_after_a_guess(name):
    app, chapter = page("learn", f"chapter={name}"), CHAPTERS[name]
    assert app.get("plotly_chart") and "**Yes.**" not in words(app)
    app.radio(key=f"guess:{name}").set_value(chapter.choices[chapter.right]).run()
    assert "**Yes.**" in words(app)


def test_a_heavy_figure_waits_and_a_light_one_shows_its_claims():
    assert not page("figures", "figure=6.10").get("plotly_chart")
    assert "✓ agrees" in words(page("figures", "figure=klein_lu"))


def test_a_pasted_table_is_questioned_and_then_diagnosed():
    app = page("your_matrix")
    app.text_area(key="paste_text").set_value("1 1 .5\n2 2 1.5\n3 3 2")
    assert "Set layout" in words(press(app, "Read it"))
    next(box for box in app.main.selectbox).set_value("triplets").run()
    assert "κ₂ = 4<" in words(app)


TRIANGLE = "row,col,value\n1,1,2\n2,1,1\n2,2,2"


@pytest.mark.parametrize("name", ["your_matrix", "explore"])
@pytest.mark.parametrize(("button", "entry"), [("Mirror it", "1"), ("right as read", "·")])
def test_a_doubt_stands_beside_the_verdict_until_one_click_settles_it(name, button, entry):
    app = page(name, SMALL)
    if name == "explore":
        app.selectbox(key="source").set_value("file").run()
    app.text_area(key="paste_text").set_value(TRIANGLE)
    text = words(press(app, "Read it"))
    assert "is in doubt" in text and "lower triangle" in text and "well conditioned" not in text
    assert app.code[0].value == TRIANGLE and "<td>1</td><td>2</td><td>·</td>" in text
    text = words(press(app, button))
    assert "doubt" not in text
    if name == "your_matrix":
        assert f"<td>1</td><td>2</td><td>{entry}</td>" in text and "well conditioned" in text


def test_an_option_that_cannot_apply_can_be_taken_back():
    app = page("your_matrix")
    app.text_area(key="paste_text").set_value("1.5 0\n0 3")
    press(app, "Read it").selectbox(key="reading:index_base").set_value(0).run()
    assert "cannot apply" in words(app)
    assert "κ₂ = 2<" in words(press(app, "no options"))


def test_a_typed_name_is_never_a_server_path(collection):
    app = page("your_matrix")
    app.text_input(key="name").set_value(__file__)
    assert "not a name in the collection" in words(press(app, "Fetch"))
    app.text_input(key="name").set_value("HB/tiny")
    assert "κ₂ = 8" in words(press(app, "Fetch"))
