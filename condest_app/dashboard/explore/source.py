"""The controls that choose Explore's matrix."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import streamlit as st

from condest_app.dashboard import files
from condest_app.dashboard.display import container_for
from condest_app.dashboard.explore.cluster_table import edit_clusters
from condest_app.dashboard.explore.formula import choose_formula
from condest_app.dashboard.explore.typed_numbers import parse_values
from condest_app.dashboard.state import bound, change, visitor
from condest_app.experiments import recipe as limits
from condest_app.experiments.recipe import SOURCES, Experiment
from condest_app.figures.thumbnail import spectrum_thumbnail, svg_address
from synthetic import GALLERY, PRESETS, spectrum
from synthetic.formulas import own_count

_MADE_TO_BE_SEEN = ("drum", "rooms", "bridge", "blur")


def choose_source() -> None:
    experiment = visitor().experiment
    bound(
        st.selectbox,
        "Matrix",
        experiment.source,
        _switch,
        key="source",
        options=list(SOURCES),
        format_func=lambda name: SOURCES[name].title,
    )
    _offer_pictures()
    # Shaping a preset makes it clusters, whose controls are the same and must keep the focus.
    with container_for("source_controls", experiment.has_clusters or experiment.source):
        _controls_of(experiment)
    with container_for("sizes", experiment.source):
        _sizes()


def _offer_pictures() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="made_to_be_seen"):
        st.markdown("Or see the error itself", width="stretch")
        for name in _MADE_TO_BE_SEEN:
            st.button(name.capitalize(), on_click=_show_classic, args=(name,))


def _show_classic(name: str) -> None:
    change(source="gallery", gallery=name, size=GALLERY[name].size)


def _controls_of(experiment: Experiment) -> None:
    if experiment.has_clusters:
        _presets()
        edit_clusters()
    if experiment.source == "values":
        bound(
            st.text_area,
            "Singular values",
            st.session_state.get("pasted") or " ".join(map(repr, experiment.values)),
            _paste,
            key="values",
            help="Separate them by spaces, commas or lines.",
        )
    if experiment.source == "formula":
        choose_formula()
    if experiment.source == "sparse":
        st.caption(
            "Three entries of ±1 in each column. Past 0.92 columns a row, it turns singular."
        )
    if experiment.source == "gallery":
        _gallery()
    if experiment.source == "file":
        files.choose_file()


def _presets() -> None:
    experiment = visitor().experiment
    with st.container(key="presets"):
        bound(
            st.radio,
            "The paper's spectra",
            experiment.preset if experiment.source == "preset" else None,
            lambda name: change(source="preset", preset=name),
            key="preset",
            options=list(PRESETS),
            format_func=_picture_and_title,
            index=None,
            help=PRESETS[experiment.preset].description if experiment.source == "preset" else None,
        )


@cache
def _picture_and_title(name: str) -> str:
    picture = spectrum_thumbnail(spectrum(PRESETS[name].clusters))
    return f"![]({svg_address(picture)}) {PRESETS[name].title}"


def _switch(source: str) -> None:
    experiment = visitor().experiment
    fields: dict[str, Any] = {"source": source}
    has_own_rows = source in ("clusters", "values", "formula")
    if (has_own_rows and not experiment.has_spectrum) or source == "sparse":
        fields["rows"] = limits.MOST_VALUES
    if source == "sparse":
        fields["columns"] = Experiment().columns
    if has_own_rows and experiment.has_spectrum:
        needed = replace(experiment, source=source, rows=limits.MOST_VALUES).value_count
        fields["rows"] = max(experiment.rows, needed)
    change(**fields)


def _paste(text: str) -> None:
    # Kept until it parses, so that one typo does not cost the whole list.
    st.session_state["pasted"] = text
    values = parse_values(text)
    change(values=values, rows=max(visitor().experiment.rows, min(len(values), limits.MOST_VALUES)))
    del st.session_state["pasted"]


def _gallery() -> None:
    experiment = visitor().experiment
    classic = GALLERY[experiment.gallery]
    bound(
        st.selectbox,
        "Gallery matrix",
        experiment.gallery,
        _show_classic,
        key="gallery",
        options=list(GALLERY),
        format_func=lambda name: GALLERY[name].title,
    )
    st.caption(classic.description)


def _sizes() -> None:
    experiment = visitor().experiment
    labels = {"rows": "Rows", "columns": "Columns", "size": GALLERY[experiment.gallery].size_means}
    names = [name for name in labels if name in SOURCES[experiment.source].fields]
    if experiment.is_definite:
        # The matrix is square.
        names = []
    if experiment.source == "formula" and not own_count(experiment.formula):
        labels["count"], names = "Values, n", ["count", *names]
    with st.container(horizontal=True):
        for name in (*names, "seed"):
            bound(
                st.number_input,
                labels.get(name, "Seed"),
                getattr(experiment, name),
                partial(_set_size, name),
                key=name,
                min_value=0,
                step=1,
                width=132,
            )


def _set_size(name: str, value: int) -> None:
    rows = max(visitor().experiment.rows, min(value, limits.MOST_VALUES))
    change(**{name: value} | ({"rows": rows} if name == "count" else {}))
