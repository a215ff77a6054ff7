"""Where a definite matrix is ill conditioned by nature: what each usual preconditioner does."""

import uuid
from functools import partial
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard import display, jobs
from condest_app.dashboard.your_matrix.scrolling import scroll_here
from condest_app.experiments.origin import Origin
from condest_app.experiments.preconditioning import TITLES, Tried, try_preconditioners
from condest_app.figures.style import GREEN, axis, figure, log_axis
from condest_core import Diagnosis, MatrixFile, Progress
from condest_core.diagnosis.case import kappa_text
from condest_core.result import CG_TOLERANCE
from condest_core.wording.notation import pretty, typeset_within

_HEADER = "Preconditioner", "λmax/λmin", "CG steps guaranteed", "CG steps taken"


def is_wanted(found: Diagnosis) -> bool:
    """Where the signs were not counted, the trial itself shows an indefinite matrix."""
    counts, is_inherent = found.inertia, any(c.kind in ("inherent", "local") for c in found.causes)
    is_indefinite = (
        counts.positive and counts.negative if counts else found.negative_direction is not None
    )
    return found.is_hermitian and is_inherent and not found.nullity and not is_indefinite


class _Request(NamedTuple):
    """A press of the button, for the upload with this token."""

    token: str
    name: str


def _request(token: str) -> _Request | None:
    request: _Request | None = st.session_state.get("trial")
    return request if request and request.token == token else None


def _start(token: str, after: _Request | None) -> None:
    """`after` is the request that stood when the button was drawn, so a second click is idle."""
    if _request(token) == after:
        st.session_state["trial"] = _Request(token, uuid.uuid4().hex)


def offer_trial(token: str) -> None:
    if _request(token) is None:
        label = "Try Jacobi, SSOR and multigrid"
        st.button(label, icon=":material/speed:", on_click=_start, args=(token, None))
    else:
        # Or the button would linger for as long as the trial runs.
        st.empty()


def show_trial(file: MatrixFile, token: str, origin: Origin) -> None:
    # Always present, so that what follows keeps its place.
    section = st.container(key="trial_section")
    if (request := _request(token)) is None:
        return

    def work(job: jobs.Job[list[Tried]]) -> list[Tried]:
        def progress(report: Progress) -> bool:
            done = len(job.partial)
            job.status = f"{list(TITLES.values())[done]}, iteration {report.iterations:,}"
            job.fraction = done / len(TITLES)
            return job.should_stop()

        for tried in try_preconditioners(file.matrix, progress):
            job.partial.append(tried)
        return job.partial

    with section:
        st.subheader("What a preconditioner would do", anchor=False)
        scroll_here(request.name)
        tried = jobs.compute(
            "preconditioners", request, "Trying them", work, partial(_show_table, missing="…")
        )
        if len(tried) < len(TITLES):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown("The trial was stopped before it had finished.")
                st.button(
                    "Try them again",
                    icon=":material/speed:",
                    on_click=_start,
                    args=(token, request),
                )
        _show_results(tried, origin)


def _show_results(tried: list[Tried], origin: Origin) -> None:
    table, picture = st.columns(2, gap="medium")
    with table:
        _show_table(tried, missing="not finished")
        st.caption(
            f"Steps are counted until the error's A-norm has shrunk by {pretty(CG_TOLERANCE)}, on "
            "one system with a random solution. A step of multigrid costs several of Jacobi's."
        )
    if any(each.result for each in tried):
        with picture:
            display.show_chart(_spectra_figure(tried), "preconditioned_spectra", origin)
            st.caption("Each tick is a Ritz value of MA. The narrower the row, the sooner CG ends.")


def _show_table(tried: list[Tried], missing: str) -> None:
    """Those that have no result yet have their row too, which says `missing`."""
    others = [(title, missing, "", "") for title in list(TITLES.values())[len(tried) :]]
    display.show_table(_HEADER, [*map(_row, tried), *others])


def _row(tried: Tried) -> tuple[str, str, str, str]:
    if tried.result is None:
        # The cause alone, since the remedy that follows it is for a program.
        return tried.title, tried.failure.partition(". ")[0], "", ""
    guaranteed = tried.result.cg_steps()
    return (
        tried.title,
        typeset_within(kappa_text(tried.result)),
        "unknown" if guaranteed is None else f"{guaranteed:,}",
        f"{tried.cg_steps:,}" if tried.has_converged else f"over {tried.cg_steps:,}",
    )


def _spectra_figure(tried: list[Tried]) -> go.Figure:
    rows = {
        each.title: each.result.ritz_values / each.result.sigma_max for each in tried if each.result
    }
    ticks = [
        go.Scatter(
            x=values,
            y=np.full(len(values), title),
            mode="markers",
            marker={"symbol": "line-ns-open", "size": 20, "color": GREEN, "opacity": 0.7},
            hovertemplate="%{x:.3g}<extra></extra>",
        )
        for title, values in rows.items()
    ]
    return figure(
        ticks,
        height=240,
        showlegend=False,
        margin={"l": 70, "r": 12, "t": 8, "b": 42},
        xaxis=log_axis("eigenvalue ÷ λ<sub>max</sub>", [1], *rows.values()),
        yaxis=axis(autorange="reversed"),
    )
