"""The library's page of Algorithm 1, as HTML for a fold of the lesson."""

import io
import keyword
import tokenize
from html import escape
from importlib.resources import files

ALGORITHM = "condest_core/sieving/algorithm.py"


def algorithm_html() -> str:
    package, *path = ALGORITHM.split("/")
    source = files(package).joinpath(*path).read_text(encoding="utf-8")
    # It can be focused, so that the keys can scroll a long line into view.
    return f'<pre tabindex="0" role="group" aria-label="{ALGORITHM}">{_marked(source)}</pre>'


def _marked(source: str) -> str:
    """Escape Python, and set its keywords and its explanations apart."""
    lines = source.splitlines(keepends=True)
    pieces, written = [], 0
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        is_prose = token.type == tokenize.COMMENT or token.string.startswith('"""')
        if not (is_prose or keyword.iskeyword(token.string)):
            continue
        line, column = token.start
        start, tag = sum(map(len, lines[: line - 1])) + column, "i" if is_prose else "b"
        pieces += [escape(source[written:start]), f"<{tag}>{escape(token.string)}</{tag}>"]
        written = start + len(token.string)
    return "".join([*pieces, escape(source[written:])])
