"""Sweep: what makes a spectrum expensive."""

import zlib
from collections.abc import Iterator
from dataclasses import astuple
from functools import partial
from itertools import count
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard import display, jobs, site
from condest_app.dashboard.state import with_value_of
from condest_app.dashboard.sweep import family
from condest_app.dashboard.sweep.family import KNOBS, METHODS, Point
from condest_app.dashboard.sweep.sweep_plots import MEASURES, curves_figure, map_figure
from condest_app.experiments.origin import Origin
from condest_app.experiments.recipe import MOST_SEED, Options
from condest_app.figures.thumbnail import spectrum_preview
from condest_app.reports.exports import as_csv
from condest_core.wording.notation import pretty

_NOTHING = "nothing else"


def page() -> None:
    st.header("What makes a spectrum expensive?", anchor=False)
    display.show_prose(
        "Each matrix has σmin, then a **gap**, then a band of values with some **spread**, and "
        "five values at 1. Vary the size sixteenfold, then κ a hundred thousandfold, then the "
        "spread. Which one moves the iterations? And which knob moves the error?"
    )
    varied, fixed, seed = _controls()
    settings = list(family.settings(varied, fixed))

    def work(job: jobs.Job[list[Point]]) -> list[Point]:
        for setting in settings:
            job.count(len(job.partial), len(settings))
            point = family.measure(setting, seed, job.should_stop)
            if job.should_stop():
                break
            job.partial.append(point)
        return job.partial

    redraws = count()

    def show_partial(points: list[Point]) -> None:
        with st.container():
            drawing = next(redraws)
            for name, column, figure in _plots(points, varied, chosen=None):
                with column:
                    display.show_chart(figure, f"partial:{drawing}:{name}")

    job = jobs.start("sweep", (settings, seed), work)
    with display.container_for("sweep_results", job), display.reporting_errors():
        points = jobs.compute("sweep", (settings, seed), "Sweeping", work, show_partial)
        if len(points) < len(settings):
            st.button(
                f"Stopped at {len(points)} of {len(settings)}. Run again",
                on_click=jobs.forget,
                args=("sweep",),
            )
        if points:
            _show(points, varied, _origin(varied, fixed, seed))


def _controls() -> tuple[tuple[str, ...], dict[str, float], int]:
    def label(name: str) -> str:
        return KNOBS[name].label if name in KNOBS else name

    with st.container(horizontal=True):
        choose = partial(st.selectbox, format_func=label, persist_state="session", width=220)
        first = choose("Vary", list(KNOBS), key="sweep_first")
        second = choose(
            "And also", [_NOTHING, *(k for k in KNOBS if k != first)], key="sweep_second"
        )
    varied = tuple(str(name) for name in (first, second) if name != _NOTHING)
    with st.sidebar:
        st.markdown("**Held fixed**")
        preview = st.empty()
        fixed = {
            name: st.select_slider(
                knob.label,
                knob.values,
                knob.default,
                format_func=pretty,
                help=knob.explanation,
                key=f"sweep_{name}",
                persist_state="session",
                disabled=name in varied,
            )
            for name, knob in KNOBS.items()
        }
        seed = st.number_input("Seed", 0, MOST_SEED, key="sweep_seed", persist_state="session")
        preview.image(
            spectrum_preview(family.experiment_at(fixed, seed).spectrum()), width="stretch"
        )
    return varied, fixed, seed


def _origin(varied: tuple[str, ...], fixed: dict[str, float], seed: int) -> Origin:
    """A checksum of the knobs that were held keeps two sweeps' files apart."""
    held = {name: value for name, value in fixed.items() if name not in varied}
    matrix = f"Sweep of {' and '.join(varied)}"
    solver = f"{Options().solver_name} and bracket"
    return Origin(
        matrix, solver, seed, short_name=f"{matrix} {zlib.crc32(repr(held).encode()):08x}"
    )


def _plots(
    points: list[Point], varied: tuple[str, ...], chosen: Point | None
) -> Iterator[tuple[str, Any, go.Figure]]:
    """Yield each plot with its name and the column that it goes in."""
    rows: list[dict[str, go.Figure]]
    if len(varied) == 1:
        rows = [{what: curves_figure(points, varied[0], what, chosen) for what in MEASURES}]
    else:
        across, up = varied
        rows = [
            {f"{m}_{what}": map_figure(points, across, up, m, what, chosen) for m in METHODS}
            for what in MEASURES
        ]
    for row in rows:
        yield from zip(row, st.columns(len(row)), row.values(), strict=True)


def _select(names: list[str], chart: Any) -> None:
    for point in chart.selection.points:
        if point["point_index"] < len(names):
            st.session_state["sweep_point"] = names[point["point_index"]]


def _show(points: list[Point], varied: tuple[str, ...], origin: Origin) -> None:
    names = [", ".join(f"{KNOBS[k].label} {pretty(p.setting[k])}" for k in varied) for p in points]
    # The browser may still hold a point of the sweep before.
    if st.session_state.get("sweep_point") not in names:
        st.session_state["sweep_point"] = names[0]
    chosen = points[names.index(st.session_state["sweep_point"])]
    for name, column, figure in _plots(points, varied, chosen):
        with column:
            select = with_value_of(name, partial(_select, names))
            display.show_chart(figure, name, origin, on_select=select, selection_mode="points")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = "Click a point, or choose it here"
        st.selectbox(label, names, key="sweep_point", persist_state="session", width=300)
        site.open_in_explore("Open in Explore", chosen.experiment)
        display.offer("Data (CSV)", lambda: _csv(points), origin.file_name("data.csv"))
    if not all(score.finished for point in points for score in point.scores.values()):
        st.caption(f"An open marker or a + is unfinished at {family.MOST_ITERATIONS:,} iterations.")
    with st.expander("What you should find"):
        st.markdown(
            "The **shape** sets the cost. The band's spread multiplies the iterations, because "
            "the polynomial must be small across all of it. More columns add little once the band "
            "is full, and a far larger κ adds only a modest factor, from rounding. The **gap** "
            "sets the sieve's error; the bracket works on until it is within 1% either way."
        )


def _csv(points: list[Point]) -> str:
    rows = []
    for point in points:
        knobs, experiment = [point.setting[knob] for knob in KNOBS], point.experiment
        for method, score in point.scores.items():
            solver = experiment.options.solver_name if method == "sieve" else method
            rows.append([*knobs, method, *astuple(score), solver, experiment.seed])
    return as_csv([*KNOBS, "method", "iterations", "error", "finished", "solver", "seed"], rows)
