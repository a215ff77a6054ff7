"""The pictures of the paper's experiments."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.convergence import convergence_figure
from condest_app.figures.projections import projection_figure
from condest_app.figures.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    QUANTITIES,
    SIGMA_MIN,
    TRUTH,
    Quantity,
    axis,
    figure,
    log_axis,
    rule,
    upright,
)
from synthetic import PRESETS, spectrum
from synthetic.paper import FIGURES
from synthetic.paper.outcome import Outcome

_INCONSISTENT = {
    "backward_error": QUANTITIES["backward_error"],
    "normal_residual": Quantity("‖A<sup>T</sup>r‖/(σ̂<sub>max</sub>‖r‖)", GREY, 1),
    "solution_quotient": Quantity("‖Ax‖/‖x‖", AMBER, 2.5),
    "sigma_min_R": QUANTITIES["sigma_min_R"],
}


def paper_figures(name: str, outcome: Outcome) -> list[go.Figure]:
    """Return the plots of one of `FIGURES`: one, or one for each matrix."""
    return _PICTURES[FIGURES[name].picture](outcome)


def _convergence(outcome: Outcome) -> list[go.Figure]:
    plots = []
    for run in outcome.runs:
        values = run.singular_values
        plot = convergence_figure(run.result, None if values is None else float(values[-1]))
        if len(outcome.runs) > 1:
            plot.update_layout(xaxis_title_text=f"iteration, on {run.title}", height=380)
        plots.append(plot)
    return plots


def _projections(outcome: Outcome) -> list[go.Figure]:
    (run,) = outcome.runs
    assert run.singular_values is not None
    return [projection_figure(run.result, run.singular_values, height=480)]


def _pseudoinverse(outcome: Outcome) -> list[go.Figure]:
    depth, error = (np.asarray(outcome.table[name]) for name in ("sigma_min", "relative_error"))
    depths = np.unique(depth)
    medians = np.array([np.median(error[depth == value]) for value in depths])
    marker = {"color": AMBER, "size": 6, "opacity": 0.5}
    dots = go.Scatter(x=depth, y=error, mode="markers", marker=marker, name="one random b")
    return [
        figure(
            [dots, Quantity("median", BLUE).line(depths, medians)],
            height=420,
            shapes=[rule(1e3, "1000 times too large", GREY)],
            xaxis=log_axis(SIGMA_MIN, depths),
            yaxis=log_axis("relative error of ‖A<sup>+</sup>b‖<sup>−1</sup>", error, [1, 2e3]),
        )
    ]


def _inconsistent(outcome: Outcome) -> list[go.Figure]:
    table = {name: np.asarray(column) for name, column in outcome.table.items()}
    truth = float(spectrum(PRESETS["two_clusters"].clusters)[-1])
    dip = float(table["iteration"][table["normal_residual"].argmin()])
    return [
        figure(
            [style.line(table["iteration"], table[name]) for name, style in _INCONSISTENT.items()],
            height=420,
            hovermode="x unified",
            shapes=[
                rule(truth, TRUTH.label, GREY, dash="dash", textposition="end", xanchor="right",
                     yanchor="top"),
                rule(dip, "", GREY, vertical=True),
            ],
            annotations=[upright(dip, "looks best here") | {"y": 0.45}],
            xaxis=axis("iteration"),
            yaxis=log_axis("", [truth / 5], *(table[name] for name in _INCONSISTENT)),
        )
    ]  # fmt: skip


def _proposition(outcome: Outcome) -> list[go.Figure]:
    c2, rate = (np.asarray(outcome.table[name]) for name in ("c2", "failure_rate"))
    marker = {"color": GREEN, "size": 9}
    dots = go.Scatter(x=c2, y=rate, mode="markers", marker=marker, name="simulated")
    return [
        figure(
            [TRUTH.line(c2, c2, name="the proposition"), dots],
            xaxis=log_axis("c₂", c2),
            yaxis=log_axis("how often |α<sub>n</sub>| < τ", c2, rate),
        )
    ]


def _klein_lu(outcome: Outcome) -> list[go.Figure]:
    n = np.asarray(outcome.table["columns"])
    lines = [
        Quantity(f"to within {error}", colour).line(
            n, np.asarray(outcome.table[f"iterations_for_{error.replace(' ', '_')}"]),
            hovertemplate="%{y}",
        )
        for error, colour in (("a tenth", BLUE), ("a third", AMBER))
    ]  # fmt: skip
    return [
        figure(lines, xaxis=log_axis("columns", n), yaxis=axis("iterations", rangemode="tozero"))
    ]


_PICTURES: dict[str, Callable[[Outcome], list[go.Figure]]] = {
    "convergence": _convergence,
    "projections": _projections,
    "pseudoinverse": _pseudoinverse,
    "inconsistent": _inconsistent,
    "proposition": _proposition,
    "klein_lu": _klein_lu,
}
