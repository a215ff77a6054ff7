"""Puts things on the page. Users' text passes through here, and stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard.state import visitor
from condest_app.reports import exports
from condest_core import Estimate, MatrixError, Status
from condest_core.wording.notation import html_table

_CHART = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}
_SUBSCRIPTED = re.compile(r"(σ[̂̃]?|v_)(min|max)\b")
_JOINER = "\u2060"


class Fact(NamedTuple):
    label: str
    value: str
    note: str = ""


def literal(text: str) -> str:
    """Keep text from being read as Markdown, a link, an emoji or mathematics."""
    # Streamlit finds emoji, arrows and addresses after parsing, so escaping alone is not enough.
    text = re.sub(r":(?=\S)|@|www(?=\.)|[-<>](?=[-=>])", rf"\g<0>{_JOINER}", " ".join(text.split()))
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)


def _html(text: str) -> str:
    return _SUBSCRIPTED.sub(_subscript, escape(text))


def _subscript(match: re.Match[str]) -> str:
    return f"{match[1].rstrip('_')}<sub>{match[2]}</sub>"


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Show bad input as a message, and go on after the block."""
    try:
        yield
    except MatrixError as error:
        st.error(literal(str(error)), icon=":material/error:")
    except MemoryError:
        st.error("The machine ran out of memory. Try a smaller matrix.", icon=":material/error:")


def show_verdict(
    sentence: str, subject: str, status: Status, facts: Iterable[Fact], in_doubt: bool = False
) -> None:
    style = f"{status} in-doubt" if in_doubt else status
    st.html(
        f'<p class="verdict {style}">{_html(sentence)}</p>'
        f'<p class="subject">{escape(subject)}</p>{_facts(facts)}'
    )


def show_prose(markdown: str) -> None:
    """Show our own words, with their subscripts. Users' text goes through `literal` instead."""
    st.markdown(
        _SUBSCRIPTED.sub(_subscript, markdown).replace("x*", "x\\*"), unsafe_allow_html=True
    )


def _facts(facts: Iterable[Fact]) -> str:
    cards = "".join(
        f"<div><dt>{_html(f.label)}</dt><dd>{_html(f.value)}"
        f"<small>{_html(f.note)}</small></dd></div>"
        for f in facts
    )
    return f'<dl class="facts">{cards}</dl>'


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    st.html(html_table(header, rows))


def show_chart(figure: go.Figure, key: str, file_name: str = "condest", **settings: Any) -> None:
    camera = {"toImageButtonOptions": {"scale": 3, "filename": file_name}}
    st.plotly_chart(figure, key=key, config=_CHART | camera, **settings)


def offer(label: str, make: Any, file_name: str) -> None:
    """Show a download button. `make` is called only when it is pressed."""
    st.download_button(label, make, file_name, on_click="ignore", icon=":material/download:")


def offer_result(result: Estimate) -> None:
    offer("Result (JSON)", result.to_json, "result.json")
    offer("Certificates (NPZ)", lambda: exports.certificates_npz(result), "certificates.npz")


def show_complaint() -> None:
    """Show, once, why the last edit was refused."""
    if visitor().complaint:
        st.error(literal(visitor().complaint), icon=":material/error:")
        visitor().complaint = ""
