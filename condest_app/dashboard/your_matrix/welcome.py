"""Your matrix, before there is one: how to give it, and some to try."""

import io
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.io
import scipy.sparse as sp
import streamlit as st

import synthetic
from condest_app.dashboard import files
from condest_app.dashboard.state import visitor
from condest_app.experiments.run import synthetic_matrix
from condest_app.figures.thumbnail import pattern_thumbnail, svg_address
from condest_core.matrices import Matrix
from synthetic import faults

_ROOMS = """site,length,width,perimeter,height
A,12.1,7.4,39.0,2.9
B,8.3,6.2,29.0,3.4
C,15.6,9.1,49.4,2.6
D,10.2,10.0,40.401,4.1
E,6.7,4.9,23.2,2.4
F,18.4,5.5,47.8,3.0
"""


class _Sample(NamedTuple):
    title: str
    story: str
    matrix: Callable[[], Matrix]
    take: Callable[[], None]


def _stiffness() -> sp.sparray:
    return sp.block_diag(([[1]], 1e11 * synthetic.gallery("poisson_1d", size=50), [[1]]))


def _rooms() -> Matrix:
    return np.loadtxt(io.StringIO(_ROOMS), delimiter=",", skiprows=1, usecols=range(1, 5))


def _network() -> Matrix:
    return faults.with_dependent_rows(faults.network(60), [2, 3, 4]).matrix


def _take(name: str, matrix: Callable[[], Matrix]) -> None:
    content = io.BytesIO()
    scipy.io.savemat(content, {"A": matrix()})
    files.take(name, content.getvalue())


_SAMPLES = (
    _Sample(
        "A badly scaled stiffness matrix",
        "A steel bar, whose ends are held by rows that only say 1.",
        _stiffness,
        partial(_take, "Stiffness", _stiffness),
    ),
    _Sample(
        "A table with dependent columns",
        "Six rooms. One measurement nearly follows from two others.",
        _rooms,
        partial(files.take, "Rooms", _ROOMS.encode()),
    ),
    _Sample(
        "A network with redundant equations",
        "Three of its equations only repeat what others say.",
        _network,
        partial(_take, "Network", _network),
    ),
)
_PROMISES = {
    "How large is κ₂?": "It comes between two bounds, with a vector that lets you check the lower.",
    "Why?": "Dependent equations, floating parts and bad units are named, and marked for you.",
    "What cures it?": "One button applies the cure, and another takes it back.",
}


def show_welcome() -> None:
    st.header("Is your matrix why the solver misbehaves?", anchor=False)
    own, samples = st.columns(2, gap="large")
    with own:
        st.markdown(
            "Drop a file, name one from the SuiteSparse collection, or paste a table. No other "
            "visitor sees your matrix."
        )
        files.choose_file()
        for question, answer in _PROMISES.items():
            st.markdown(f"**{question}** {answer}")
    with samples:
        st.markdown("Or try one of these:")
        for sample in _SAMPLES:
            _offer(sample)
        current = visitor().experiment
        if current.source != "file":
            take = partial(_take, current.title, partial(synthetic_matrix, current))
            st.button(f"The matrix from Explore: {current.title}", on_click=take)


def _offer(sample: _Sample) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        picture = svg_address(pattern_thumbnail(sample.matrix()))
        st.html(f'<img src="{picture}" alt="" width="88" height="88">', width="content")
        with st.container(gap="xsmall"):
            st.button(sample.title, on_click=sample.take)
            st.markdown(sample.story)
