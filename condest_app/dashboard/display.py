"""Puts things on the page. Users' text passes through here, and stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard.state import visitor
from condest_app.reports import exports
from condest_core import Estimate, MatrixError
from condest_core.wording import cards
from condest_core.wording.notation import html_table

_CHART = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}
_JOINER = "\u2060"


def literal(text: str) -> str:
    """Keep text from being read as Markdown, a link, an emoji or mathematics."""
    # Streamlit finds emoji, arrows and addresses after parsing, so escaping alone is not enough.
    text = re.sub(r":(?=\S)|@|www(?=\.)|[-<>](?=[-=>])", rf"\g<0>{_JOINER}", " ".join(text.split()))
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Show bad input as a message, and go on after the block."""
    try:
        yield
    except MatrixError as error:
        st.error(literal(str(error)), icon=":material/error:")
    except MemoryError:
        st.error("The machine ran out of memory. Try a smaller matrix.", icon=":material/error:")


def show_block(*parts: str) -> None:
    """Show HTML from `condest_core.wording.cards`, or from what builds on it."""
    st.html(cards.block(*parts))


def show_prose(markdown: str) -> None:
    """Show our own words, with their subscripts. Users' text goes through `literal` instead."""
    st.markdown(cards.with_subscripts(markdown).replace("x*", "x\\*"), unsafe_allow_html=True)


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
