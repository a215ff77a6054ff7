"""`condest lesson`."""

from pathlib import Path

import click

from condest_app.cli import terminal
from condest_app.cli.terminal import say
from condest_app.reports.saving import HTML, check_target, write_whole
from condest_core.errors import MatrixError

_MARKDOWN = (".md", ".markdown")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--text",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Markdown to use in place of the lesson's own.",
)
@click.option("--force", is_flag=True, help="Replace FILE, even if it is not a lesson from here.")
def lesson(file: Path, text: Path | None, force: bool) -> None:
    """Write the lesson as one HTML file, which opens anywhere with no network.

    If FILE ends in .md, write the lesson's text instead, to edit and to pass to --text.
    """
    from condest_app.lesson import article, export

    with terminal.exiting_on_bad_input():
        if file.suffix.lower() not in (*HTML, *_MARKDOWN):
            raise MatrixError(f"{file} must end in .html for the lesson, or in .md for its text.")
        check_target(file, "lesson", force=force)
        content = _read(text) if text else article.default_text()
        if file.suffix.lower() in HTML:
            content = export.standalone(article.render(content, str(text or "lesson.md")))
        write_whole(file, content)
    say(f"Wrote {file}, {file.stat().st_size / 1e6:.2g} MB.")


def _read(path: Path) -> str:
    """Read text as editors save it: UTF-8, or any Unicode that has a byte-order mark."""
    from condest_core.formats.text.decoding import marked_encoding

    content = path.read_bytes()
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise MatrixError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    if "\0" in text:
        raise MatrixError(f"{path} is not UTF-8 text. Save it as UTF-8.")
    return text
