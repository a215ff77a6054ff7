"""The sieve's curves against the iteration."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.style import (
    BLUE,
    GREEN,
    GREY,
    QUANTITIES,
    TEXTBOOK,
    TRUTH,
    VERMILION,
    axis,
    figure,
    log_axis,
    rule,
    upright,
)
from condest_core import MatrixError, SieveResult, Trace
from condest_core.arrays import Floats
from condest_core.sieving.solvers import SOLVERS


def trace_of(result: SieveResult) -> Trace:
    if result.trace is None:
        raise MatrixError("The result has no trace. Call sieve with trace=True.")
    return result.trace


def curves_of(trace: Trace, names: Iterable[str] = QUANTITIES) -> dict[str, Floats]:
    """Return the named curves, as far as the run's solver has them."""
    missing = None if trace.has_ritz_values else "sigma_min_R"
    return {name: getattr(trace, name) for name in names if name != missing}


def _textbook_lines(result: SieveResult, kappa: float | None) -> list[go.Scatter]:
    trace, row = trace_of(result), SOLVERS.get(result.solver)
    if not (kappa and row and row.bound) or trace.minimized is None:
        return []
    curves = {"minimized": trace.minimized, "bound": row.bound(kappa, trace.iteration)}
    return [TEXTBOOK[name].line(trace.iteration, y) for name, y in curves.items()]


def convergence_figure(
    result: SieveResult,
    sigma_min: float | None = None,
    *,
    quantities: Iterable[str] = QUANTITIES,
    height: int = 420,
    kappa: float | None = None,
) -> go.Figure:
    """Plot the `result` of `sieve(A, trace=True)`, with its thresholds and stops.

    The true `sigma_min` is marked if it is given. `quantities` names the curves of its `Trace` to
    draw, and `height` is in pixels. Given the true `kappa`, which under a preconditioner is that of
    MA, it adds the norm that the solver minimizes and the textbook's bound on it.
    """
    trace = trace_of(result)
    curves = curves_of(trace, quantities)
    traces = [QUANTITIES[name].line(trace.iteration, y) for name, y in curves.items()]
    traces += _textbook_lines(result, kappa)
    levels = [
        (value, label, colour, dash)
        for value, label, colour, dash, shown in (
            (sigma_min, TRUTH.label, GREY, "dash", True),
            (result.error_tolerance, "τ", GREEN, "dot", "error_norm" in curves),
            (result.residual_tolerance, "c₁", BLUE, "dot", "backward_error" in curves),
        )
        if value and shown
    ]
    # Labels go where the curves are not: these start near τ, and may land on σmin at once.
    places: dict[str, dict[str, Any]] = {"τ": {"textposition": "end", "xanchor": "right"}}
    early = trace.sigma_min_best[: len(trace.iteration) // 8 + 1]
    if sigma_min and early.min(initial=np.inf) / 30 < sigma_min:
        places[TRUTH.label] = {"yanchor": "top"}
    shapes = [
        rule(value, label, colour, dash=dash, **places.get(label, {}))
        for value, label, colour, dash in levels
    ]
    marks = []
    if result.detected_at:
        marks.append((result.detected_at, "criterion", "solid"))
    if result.returned_at != result.detected_at and result.returned_at:
        marks.append((result.returned_at, "returned" if result.detected_at else "limit", "dash"))
    shapes += [rule(at, "", GREY, vertical=True, dash=dash) for at, _, dash in marks]
    if result.best_at and "sigma_min_best" in curves:
        traces.append(
            go.Scatter(
                x=[result.best_at],
                y=[result.sigma_min],
                mode="markers+text",
                name="best",
                text=["best"],
                textposition="top center",
                textfont_color=VERMILION,
                showlegend=False,
                cliponaxis=False,
                marker={"color": VERMILION, "size": 11, "symbol": "diamond"},
                marker_line={"color": "white", "width": 1.2},
                hovertemplate="%{y:.4~e}",
            )
        )
    # An error that vanishes outright would otherwise stretch the axis over hundreds of decades.
    floor = 1e-20 * min(1.0, result.sigma_max or 1.0)
    heights = np.array([level[0] for level in levels])
    spans = [np.maximum(y, floor) for y in (*curves.values(), heights)]
    last = int(trace.iteration.max(initial=1))
    return figure(
        traces,
        height=height,
        # Room for the legend from the start, which spares Plotly a second drawing.
        margin={"l": 62, "r": 12, "t": 66 if len(curves) > 3 else 34, "b": 46, "pad": 2},
        shapes=shapes,
        annotations=[upright(at, label) for at, label, _ in marks],
        hovermode="x unified",
        xaxis=axis("iteration", range=[0, last * 1.02], dtick=1 if last < 8 else None),
        yaxis=log_axis("", *spans),
    )
