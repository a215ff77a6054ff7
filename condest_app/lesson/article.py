"""Turns the lesson's Markdown into HTML."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from itertools import pairwise, takewhile, zip_longest

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.attrs import attrs_plugin
from mdit_py_plugins.container import container_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from condest_app.lesson.formulas import FormulaError, Typesetter
from condest_app.lesson.source import algorithm_html
from condest_core.errors import MatrixError

# What the scripts in `web/lesson` can fill in. A test holds these to them.
FIGURES = (
    "drum", "hero", "circle", "doubt", "guesses", "steps", "roots", "threshold", "run", "gap",
    "rounding", "shortcuts", "hidden", "sandbox",
)  # fmt: skip
EXERCISES = ("blur", "quick", "floor", "fool")
NUMBERS = ("plateau", "lag", "catchUp", "drain", "criterion", "digits")

# Each kind of ::: block, with the HTML that opens and closes it. {} is the rest of its first line.
_BLOCKS = {
    "figure": (
        '<figure data-figure="{}"><div class="stage"></div><figcaption>', "</figcaption></figure>"
    ),
    "predict": ('<div class="predict" role="group" aria-label="Predict">', "</div>"),
    "proof": ('<details class="proof"><summary>{}</summary>', "</details>"),
    "algorithm": ('<details class="proof algorithm"><summary>{}</summary>', "</details>"),
    "exercise": ('<div class="exercise" data-exercise="{}">', "</div>"),
    "walk": ('<div class="walk">', "</div>"),
    "contents": ('<nav class="contents" aria-label="Contents">', "</nav>"),
}  # fmt: skip
_NAMES = {"figure": FIGURES, "exercise": EXERCISES}
_CHOICE = re.compile(r"\[([ xX])\] +")
_TRAILING_MARK = re.compile(r"\s*\{([#.])([\w-]+)\}\s*$")
_LINE_END = re.compile(r"\r\n?|\n")
_NUMBER = re.compile(r"\{\{(\w+)\}\}")


@dataclass(frozen=True)
class Article:
    title: str
    html: str


def default_text() -> str:
    return files("condest_app.lesson").joinpath("lesson.md").read_text(encoding="utf-8")


def render(text: str, name: str = "lesson.md") -> Article:
    """`name` is the text's file, for the errors."""
    parser = MarkdownIt("commonmark").enable("table")
    parser.use(dollarmath_plugin, allow_labels=False).use(attrs_plugin, spans=True)
    for kind in _BLOCKS:
        parser.use(container_plugin, kind)
    tokens, typesetter = parser.parse(text), Typesetter()
    if not any(token.tag == "h1" for token in tokens):
        raise MatrixError(f"{name} has no title. Begin it with a line such as: # The sieve")
    lines, line = _LINE_END.split(text), 1
    for place, token in enumerate(tokens):
        line = token.map[0] + 1 if token.map else line
        try:
            _check_closed(token, tokens[place + 1 :], lines)
            _prepare(tokens, place, typesetter)
        except (_Fault, FormulaError) as fault:
            raise MatrixError(f"{name}, line {line}: {fault}") from None
    body = parser.renderer.render(tokens, parser.options, {})
    title = next(words for opening, words in pairwise(tokens) if opening.tag == "h1")
    return Article(title.content, typesetter.glyphs() + body)


class _Fault(ValueError):
    pass


def _opens_block(token: Token) -> bool:
    return token.type.startswith("container_") and token.nesting > 0


def _check_closed(token: Token, later: list[Token], lines: list[str]) -> None:
    """Markdown lets a block run on to the next one's end, which would hide the text between."""
    if not _opens_block(token) or not token.map:
        return
    end = token.map[1]
    has_fence = end < len(lines) and lines[end].strip().startswith(":::")
    is_borrowed = any(_opens_block(inner) and inner.map and inner.map[1] == end for inner in later)
    if is_borrowed or not has_fence:
        kind = token.type.split("_")[1]
        raise _Fault(f"this {kind} is never closed. End it with a line of {token.markup}")


def _prepare(tokens: list[Token], place: int, typesetter: Typesetter) -> None:
    """Turn one token into HTML, if it is not plain Markdown."""
    token = tokens[place]
    if token.type == "container_predict_open":
        _mark_choices(tokens[place:])
    if token.type.startswith("container_"):
        _become_html(token, _block(token))
    elif token.type == "math_block":
        _become_html(token, typesetter.display(token.content))
    elif token.type == "inline" and token.children:
        if token.content.startswith(":::"):
            raise _Fault(f"{token.content.splitlines()[0]!r} is none of: {', '.join(_BLOCKS)}.")
        _take_trailing_mark(tokens[place - 1], token.children[-1])
        for child, following in zip_longest(token.children, token.children[1:]):
            if child.type == "math_inline":
                _become_html(child, typesetter.inline(child.content, _take_punctuation(following)))
            elif child.type == "text":
                _become_html(child, _NUMBER.sub(_number, escape(child.content)))


def _become_html(token: Token, html: str) -> None:
    token.type, token.content = "html_inline", html


def _block(token: Token) -> str:
    kind = token.type.split("_")[1]
    opening, closing = _BLOCKS[kind]
    if token.nesting < 0:
        return algorithm_html() + closing if kind == "algorithm" else closing
    argument = token.info.strip().removeprefix(kind).strip()
    if kind in _NAMES and argument not in _NAMES[kind]:
        raise _Fault(f"there is no {kind} {argument!r}. Choose from: {', '.join(_NAMES[kind])}.")
    return opening.format(escape(argument))


def _mark_choices(tokens: Sequence[Token]) -> None:
    """Mark each choice of the prediction that these tokens begin with as right or wrong."""
    inside = list(takewhile(lambda token: token.type != "container_predict_close", tokens))
    verdicts = []
    # A list item opens, then its paragraph, and then come its words.
    for item, words in zip(inside, inside[2:], strict=False):
        if item.type != "list_item_open":
            continue
        box = _CHOICE.match(words.children[0].content) if words.children else None
        if not box or not words.children:
            raise _Fault("each choice of this prediction must begin with [ ] or [x].")
        words.children[0].content = box.string[box.end() :]
        verdicts.append("wrong" if box[1] == " " else "right")
        item.attrSet("data-choice", verdicts[-1])
    if "right" not in verdicts:
        raise _Fault("this prediction has no right choice. Mark one with [x].")


def _take_trailing_mark(opening: Token, last: Token) -> None:
    """Give a heading or a paragraph the {#id} or {.class} that its words end with."""
    if last.type == "text" and (mark := _TRAILING_MARK.search(last.content)):
        opening.attrSet("id" if mark[1] == "#" else "class", mark[2])
        last.content = last.content[: mark.start()]


def _take_punctuation(token: Token | None) -> str:
    """Remove the punctuation that a token's words start with, and return it."""
    if token is None or token.type != "text":
        return ""
    rest = token.content.lstrip(".,:;?!)")
    punctuation, token.content = token.content.removesuffix(rest), rest
    return punctuation


def _number(match: re.Match[str]) -> str:
    if match[1] not in NUMBERS:
        raise _Fault(f"there is no number {match[0]}. Choose from: {', '.join(NUMBERS)}.")
    return f'<span data-number="{match[1]}">…</span>'
