"""The lesson's Markdown, as a lecturer might edit it."""

import html
import inspect
import re

import pytest

from condest_app.lesson import article
from condest_app.wording.glossary import GLOSSARY
from condest_core import MatrixError
from condest_core.sieving import algorithm

HTML = article.render(article.default_text()).html


def test_the_text_uses_every_figure_exercise_and_number():
    for mark, names in [
        ("figure", article.FIGURES),
        ("exercise", article.EXERCISES),
        ("number", article.NUMBERS),
    ]:
        assert sorted(re.findall(rf'data-{mark}="(\w+)"', HTML)) == sorted(names)


def test_the_algorithm_on_show_is_the_one_that_the_library_runs():
    (shown,) = re.findall(r"<pre [^>]*>(.*?)</pre>", HTML, re.DOTALL)
    assert html.unescape(re.sub("</?[bi]>", "", shown)) == inspect.getsource(algorithm)


def test_the_chapters_of_old_links_keep_their_subjects():
    chapters = dict(re.findall(r'<h2 id="chapter-(\w+)">(.*?)</h2>', HTML))
    subjects = {
        "1": "measures", "2": "Any vector", "3": "answer you know", "4": "polynomial",
        "5": "When to stop", "6": "struggles", "7": "simpler", "8": "one bound to two",
        "exercises": "Exercises",
    }  # fmt: skip
    assert all(subject in chapters[name] for name, subject in subjects.items())
    assert {term.chapter for term in GLOSSARY.values()} <= chapters.keys()


def test_every_choice_is_told_why():
    choices = re.findall(r'<li data-choice="\w+">(.*?)</li>', HTML, re.DOTALL)
    assert len(choices) == 3 * HTML.count('class="predict"') > 0
    assert all(choice.count("<p>") == 2 for choice in choices)


def test_a_formula_draws_each_of_its_letters_from_a_glyph_that_is_on_the_page():
    html = article.render(r"# T" "\n\n" r"$\text{the least in}$").html
    assert len(re.findall("<use ", html)) == len("the least in")
    for page in (html, HTML):
        glyphs = re.findall(r'<symbol id="([^"]+)"', page)
        assert set(re.findall(r'<use href="#([^"]+)"', page)) == set(glyphs)
        assert len(glyphs) == len(set(glyphs))


def test_a_formula_is_coloured_and_readable_by_a_screen_reader():
    html = article.render("# T\n\nSo $\\err{d} < 1$, then.").html
    assert "fill:var(--err)" in html and "<mi>d</mi>" in html
    assert "</math>,</span> then." in html


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("::: figure pie\nA pie.\n:::", "line 3: there is no figure 'pie'"),
        ("::: figur circle\n:::", "line 3: '::: figur circle' is none of"),
        ("::: exercise hard\nDo it.\n:::", "line 3: there is no exercise 'hard'"),
        ("::: predict\nWhich?\n\n- [ ] This\n:::", "line 3: this prediction has no right choice"),
        ("::: predict\nWhich?\n\n- This\n:::", r"must begin with \[ \] or \[x\]"),
        ("::: figure circle\nA circle.\n\n## Next", "line 3: this figure is never closed"),
        ("::: proof Why\nSo.\n\n::: figure circle\nA circle.\n:::", "this proof is never closed"),
        ("Fine.\n\nAt step {{plato}}.", "line 5: there is no number {{plato}}"),
        (r"$\frac{1}{2$", "line 3: the braces"),
        (r"$$\sigmma$$", r"line 3: \\sigmma"),
    ],
)
def test_a_fault_in_the_text_is_named_with_its_line(text, cause):
    with pytest.raises(MatrixError, match=cause):
        article.render(f"# Title\n\n{text}\n", "mine.md")
