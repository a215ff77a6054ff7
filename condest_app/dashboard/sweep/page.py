"""Sweep: what makes a spectrum expensive."""

from functools import partial
from itertools import count

import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard import display, jobs, site
from condest_app.dashboard.sweep import family
from condest_app.dashboard.sweep.family import KNOBS, METHODS, Point
from condest_app.dashboard.sweep.sweep_plots import MEASURES, curves_figure, map_figure
from condest_app.experiments.recipe import MOST_SEED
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
            _plots(points, varied, f"partial:{next(redraws)}")

    with display.reporting_errors():
        points = jobs.compute("sweep", (settings, seed), "Sweeping", work, show_partial)
        if len(points) < len(settings):
            st.button(
                f"Stopped at {len(points)} of {len(settings)}. Run again",
                on_click=jobs.forget,
                args=("sweep",),
            )
        if points:
            _plots(points, varied, "sweep")
            _pick(points, varied)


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


def _plots(points: list[Point], varied: tuple[str, ...], key: str) -> None:
    rows: list[list[go.Figure]]
    if len(varied) == 1:
        rows = [[curves_figure(points, varied[0], measure) for measure in MEASURES]]
    else:
        across, up = varied
        rows = [[map_figure(points, across, up, m, what) for m in METHODS] for what in MEASURES]
    for i, row in enumerate(rows):
        for j, (column, figure) in enumerate(zip(st.columns(len(row)), row, strict=True)):
            name = f"{key}:{i}{j}"
            on_select = (
                partial(_select, name, _names(points, varied)) if key == "sweep" else "ignore"
            )
            with column:
                display.show_chart(figure, name, on_select=on_select, selection_mode="points")


def _names(points: list[Point], varied: tuple[str, ...]) -> list[str]:
    return [", ".join(f"{KNOBS[k].label} {pretty(p.setting[k])}" for k in varied) for p in points]


def _select(chart: str, names: list[str]) -> None:
    for point in st.session_state[chart].selection.points:
        st.session_state["sweep_point"] = names[point["point_index"]]


def _pick(points: list[Point], varied: tuple[str, ...]) -> None:
    names = _names(points, varied)
    # The browser may still hold a point of the sweep before.
    if st.session_state.get("sweep_point") not in names:
        st.session_state["sweep_point"] = names[0]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Click a point, or choose it here", names, key="sweep_point", width=300)
        site.open_in_explore("Open in Explore", points[names.index(name)].experiment)
        display.offer("Data (CSV)", lambda: _csv(points), "sweep.csv")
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
    header = [*KNOBS, "method", "iterations", "error", "finished"]
    rows = (
        [*(p.setting[knob] for knob in KNOBS), method, s.iterations, s.error, s.finished]
        for p in points
        for method, s in p.scores.items()
    )
    return as_csv(header, rows)
