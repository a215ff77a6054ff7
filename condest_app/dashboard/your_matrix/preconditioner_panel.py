"""Where a definite matrix is ill conditioned by nature: what each usual preconditioner does."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from condest_app.dashboard import display, jobs
from condest_app.experiments.preconditioning import Tried, try_preconditioners
from condest_app.figures.style import GREEN, axis, figure, log_axis
from condest_core import Diagnosis, MatrixFile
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


def offer_trial(token: str) -> None:
    if st.session_state.get("preconditioned") != token:
        st.button(
            "Try Jacobi, SSOR and multigrid",
            icon=":material/speed:",
            on_click=st.session_state.__setitem__,
            args=("preconditioned", token),
        )


def show_trial(file: MatrixFile, token: str) -> None:
    if st.session_state.get("preconditioned") != token:
        return
    st.subheader("What a preconditioner would do", anchor=False)
    tried = jobs.compute(
        "preconditioners",
        token,
        "Trying them",
        lambda job: try_preconditioners(file.matrix, job.progress),
    )
    table, picture = st.columns(2, gap="medium")
    with table:
        display.show_table(_HEADER, map(_row, tried))
        st.caption(
            f"Steps are counted until the error's A-norm has shrunk by {pretty(CG_TOLERANCE)}, on "
            "one system with a random solution. A step of multigrid costs several of Jacobi's."
        )
    with picture:
        display.show_chart(_spectra_figure(tried), "preconditioned_spectra")
        st.caption("Each tick is a Ritz value of MA. The narrower the row, the sooner CG ends.")


def _row(tried: Tried) -> tuple[str, str, str, str]:
    if tried.result is None:
        return tried.title, tried.failure, "", ""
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
