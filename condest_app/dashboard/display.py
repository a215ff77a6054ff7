"""Puts things on the page. Users' text passes through here, and stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard.state import visitor
from condest_app.experiments.origin import Origin
from condest_app.figures.style import signed
from condest_core import MatrixError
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


def container_for(name: str, inputs: object) -> Any:
    """Return a container from which all that was shown for other `inputs` is gone at once.

    Streamlit keeps an earlier run's elements, buttons too, until the page has run to its end. So
    the container has two places, and moves to the other when its inputs change.
    """
    before, side = st.session_state.get(f"shown:{name}", (inputs, 0))
    side = side if before == inputs else 1 - side
    st.session_state[f"shown:{name}"] = inputs, side
    places = [st.container(key=name) if place == side else st.empty() for place in (0, 1)]
    return places[side]


def show_block(*parts: str) -> None:
    """Show HTML from `condest_core.wording.cards`, or from what builds on it."""
    st.html(cards.block(*parts))


def show_prose(markdown: str) -> None:
    """Show our own words, with their subscripts. Users' text goes through `literal` instead."""
    st.markdown(cards.with_subscripts(markdown).replace("x*", "x\\*"), unsafe_allow_html=True)


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    st.html(html_table(header, rows))


def show_chart(figure: go.Figure, key: str, origin: Origin | None = None, **settings: Any) -> None:
    """With an `origin`, the chart names it, and so does the file that its camera saves."""
    file_name = "condest"
    if origin:
        figure = signed(figure, origin.words)
        file_name = origin.file_name(re.sub(r"\W", "_", key))
    camera = {"toImageButtonOptions": {"scale": 3, "filename": file_name}}
    st.plotly_chart(figure, key=key, config=_CHART | camera, **settings)


def offer(label: str, make: Any, file_name: str) -> None:
    """Show a download button. `make` is called only when it is pressed."""
    st.download_button(label, make, file_name, on_click="ignore", icon=":material/download:")


def show_complaint() -> None:
    """Show, once, why the last edit was refused."""
    if visitor().complaint:
        st.error(literal(visitor().complaint), icon=":material/error:")
        visitor().complaint = ""
