"""Several runs in one picture: pinned ones overlaid, and many seeds as a band."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.convergence import curves_of
from condest_app.figures.style import (
    GREY,
    QUANTITIES,
    RUNS,
    TRUTH,
    axis,
    figure,
    literal,
    log_axis,
    rule,
    translucent,
)
from condest_core import Trace

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def overlay_figure(traces: Mapping[str, Trace], quantity: str = "sigma_min_best") -> go.Figure:
    """Plot one `quantity` of a `Trace`, such as "error_norm", for each of the named `traces`."""
    style = QUANTITIES[quantity]
    lines = [
        style.line(
            trace.iteration,
            getattr(trace, quantity),
            name=literal(name),
            line={"color": RUNS[i % len(RUNS)], "dash": _DASHES[i % len(_DASHES)], "width": 2.2},
        )
        for i, (name, trace) in enumerate(traces.items())
        if curves_of(trace, [quantity])
    ]
    return figure(
        lines,
        showlegend=True,
        hovermode="x unified",
        xaxis=axis("iteration"),
        yaxis=log_axis(style.label, *(line.y for line in lines)),
    )


def band_figure(traces: Sequence[Trace], sigma_min: float | None = None) -> go.Figure:
    """Plot the median and the range of the main curves over several `traces`.

    A finished run keeps its last value. The true `sigma_min` is marked if it is given.
    """
    traces = [trace for trace in traces if len(trace.iteration)]
    last = max((int(trace.iteration[-1]) for trace in traces), default=1)
    t = np.unique(np.linspace(1, last, 500).round())
    lines = []
    for name in ("backward_error", "error_norm", "sigma_min_best") if traces else ():
        style = QUANTITIES[name]
        curves = [np.interp(t, trace.iteration, getattr(trace, name)) for trace in traces]
        low, median, high = np.quantile(curves, [0, 0.5, 1], axis=0)
        edge = {
            "line": {"width": 0},
            "showlegend": False,
            "hoverinfo": "skip",
            "hovertemplate": None,
        }
        lines += [
            style.line(t, low, **edge),
            style.line(t, high, fill="tonexty", fillcolor=translucent(style.colour, 0.25), **edge),
            style.line(t, median),
        ]
    # The curves crowd the left of the true value's line, and end just above its right.
    below_the_end: dict[str, Any] = {"textposition": "end", "xanchor": "right", "yanchor": "top"}
    room_for_its_label = [sigma_min, sigma_min / 3] if sigma_min else [1]
    return figure(
        lines,
        hovermode="x unified",
        shapes=[rule(sigma_min, TRUTH.label, GREY, dash="dash", **below_the_end)]
        if sigma_min
        else [],
        xaxis=axis("iteration"),
        yaxis=log_axis("", room_for_its_label, *(line.y for line in lines)),
    )


def spread_figure(samples: Mapping[str, Sequence[float]], title: str) -> go.Figure:
    """Plot each seed's value of each quantity, with a box around the middle half."""
    boxes = [
        go.Box(
            y=np.maximum(np.abs(values), 1e-300),
            name=QUANTITIES[name].label.replace("σ<sub>min</sub>(R)", "σ̃<sub>min</sub>"),
            marker_color=QUANTITIES[name].colour,
            boxpoints="all",
            pointpos=0,
            jitter=0.6,
            hoveron="points",
            hovertemplate="%{y:.3~e}<extra></extra>",
        )
        for name, values in samples.items()
    ]
    spans = [box.y[box.y > 1e-300] for box in boxes]
    return figure(boxes, showlegend=False, xaxis=axis(), yaxis=log_axis(title, *spans))
