"""`condest lesson`."""

import pytest
from click.testing import CliRunner

from condest_app.cli import command

TEXT = "# Mon crible & σ\n\nÉté: $x^2$.\n\n::: figure circle\nTournez.\n:::\n"


@pytest.fixture
def lesson(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(command, ["lesson", *arguments])


def test_the_lesson_is_one_file_of_at_most_6_mb_that_names_its_licences(lesson, tmp_path):
    assert lesson("sieve.html").exit_code == 0
    (file,) = tmp_path.iterdir()
    page = file.read_text(encoding="utf-8")
    assert file.stat().st_size <= 6e6
    assert page.count("Permission is hereby granted") == 2 and "Open Font License" in page


def test_its_own_text_gives_the_same_lesson(lesson, tmp_path):
    for arguments in ("a.html", "text.md", "b.html --text text.md"):
        assert lesson(*arguments.split()).exit_code == 0
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_an_edited_text_is_read_as_editors_save_it(lesson, tmp_path, encoding):
    (tmp_path / "mine.md").write_text(TEXT, encoding=encoding, newline="\r\n")
    assert lesson("mine.html", "--text", "mine.md").exit_code == 0
    page = (tmp_path / "mine.html").read_text(encoding="utf-8")
    assert "<title>Mon crible &amp; σ</title>" in page and "Été" in page
    assert '<figure data-figure="circle">' in page


def test_only_an_earlier_lesson_is_replaced_without_asking(lesson, tmp_path):
    for name in ("index.html", "edited.md"):
        (tmp_path / name).write_text("My work")
        assert "--force" in lesson(name).output
        assert (tmp_path / name).read_text() == "My work"
    assert lesson("index.html", "--force").exit_code == lesson("index.html").exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("lesson.pdf", "must end in .html"),
        ("nowhere/lesson.html", "There is no folder nowhere"),
        ("lesson.html --text latin.md", "line 3: this is not UTF-8"),
        ("lesson.html --text untitled.md", "has no title"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(lesson, tmp_path, arguments, cause):
    (tmp_path / "latin.md").write_text("# Crible\n\nÉté", encoding="latin-1")
    (tmp_path / "untitled.md").write_text("Words.")
    result = lesson(*arguments.split())
    assert result.exit_code == 2 and cause in " ".join(result.output.split())
    assert not list(tmp_path.glob("lesson.*"))
