"""Results as HTML with no scripts, for a notebook, a report and the pages alike."""

import math
import re
from collections.abc import Iterable
from functools import cache
from html import escape
from importlib.resources import files
from typing import NamedTuple

from condest_core.result import Estimate, PreconditionedEstimate
from condest_core.terms import Status
from condest_core.wording import verdicts
from condest_core.wording.notation import pretty, typeset

# A notebook would typeset whatever lies between two labels with a $. JupyterLab's MathJax skips
# the first of these classes, and the older one of nbconvert and the classic Notebook the second.
NOT_TEX = "mathjax_ignore tex2jax_ignore"
_SUBSCRIPTED = re.compile(r"(σ[̂̃]?|λ|v_)(min|max)\b")


class Fact(NamedTuple):
    label: str
    value: str
    note: str = ""


@cache
def styles() -> str:
    """Return the CSS of all that stands in a `block`. It touches nothing else on a page."""
    return files(__package__).joinpath("cards.css").read_text(encoding="utf-8")


def block(*parts: str) -> str:
    return f'<div class="condest">{"".join(parts)}</div>'


def card(*parts: str) -> str:
    """Return a framed block that brings its own styles."""
    return f'<div class="condest framed {NOT_TEX}"><style>{styles()}</style>{"".join(parts)}</div>'


def with_subscripts(html: str) -> str:
    return _SUBSCRIPTED.sub(lambda match: f"{match[1].rstrip('_')}<sub>{match[2]}</sub>", html)


def _own(words: str) -> str:
    return with_subscripts(escape(words))


def summary(headline: str, subject: str, facts: Iterable[Fact], *, is_doubtful: bool) -> str:
    """Return the verdict over a row of figures. Only `subject` may hold a user's text."""
    tiles = "".join(
        f"<div><dt>{_own(label)}</dt><dd>{_own(value)}<small>{_own(note)}</small></dd></div>"
        for label, value, note in facts
    )
    style = "verdict in-doubt" if is_doubtful else "verdict"
    return (
        f'<p class="{style}">{_own(headline)}</p><p class="subject">{escape(subject)}</p>'
        f'<dl class="facts">{tiles}</dl>'
    )


def prose(*sentences: str) -> str:
    return f"<p>{_own(' '.join(sentences))}</p>"


def is_doubtful(result: Estimate) -> bool:
    return result.status is Status.UNFINISHED or verdicts.may_be_rounding(result)


def facts_of(result: Estimate, once_scaled: Estimate | None = None) -> list[Fact]:
    """`once_scaled` gives the digits at risk, where the matrix only seems singular."""
    judged, digits = once_scaled or result, "all"
    held, whose = verdicts.digits_held(result)
    if judged.status is not Status.RANK_DEFICIENT and round(math.log10(judged.kappa)) < held:
        word = "about" if judged.status is Status.CONVERGED else "at least"
        digits = f"{word} {round(math.log10(judged.kappa))}"
    of_what = f"of {held}, once it is scaled" if once_scaled else f"of {whose}"
    is_known = result.status is Status.CONVERGED
    last = Fact("Digits at risk", digits, of_what)
    if isinstance(result, PreconditionedEstimate):
        steps = result.cg_steps()
        last = Fact("CG steps", "unknown" if steps is None else f"at most {steps:,}")
    _, largest, smallest = result.SYMBOLS
    return [
        Fact(largest, pretty(result.sigma_max, 2)),
        Fact(smallest, pretty(result.sigma_min, 2), "" if is_known else "or far smaller"),
        last,
    ]


def subject_of(result: Estimate) -> str:
    return "{:,} × {:,}. {}".format(*result.shape, verdicts.effort(result))


def estimate_card(result: Estimate) -> str:
    headline = verdicts.headline(result, typeset)
    return card(
        summary(headline, subject_of(result), facts_of(result), is_doubtful=is_doubtful(result)),
        prose(*verdicts.meaning(result)),
    )
