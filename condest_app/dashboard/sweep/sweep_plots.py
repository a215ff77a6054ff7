"""A sweep as curves, for one knob, or as a map, for two."""

import numpy as np
import plotly.graph_objects as go

from condest_app.dashboard.sweep.family import KNOBS, METHODS, Point
from condest_app.figures.style import (
    BRACKET,
    GREY,
    QUANTITIES,
    VERMILION,
    axis,
    figure,
    log_axis,
    rule,
)
from condest_core.wording.notation import plain, pretty

MEASURES = {"iterations": "iterations", "error": "error, κ/κ̂ − 1"}
_COLOURS = {"sieve": QUANTITIES["sigma_min_best"].colour, "bracket": BRACKET.colour}
_SYMBOLS = {"sieve": "circle", "bracket": "diamond"}


def _values(points: list[Point], method: str, measure: str) -> list[float]:
    return [max(getattr(point.scores[method], measure), 1e-16) for point in points]


def _ticks(knob: str, positions: object) -> dict[str, object]:
    return {
        "tickangle": 0,
        "tickvals": positions,
        "ticktext": [pretty(value, 4) for value in KNOBS[knob].values],
    }


def curves_figure(points: list[Point], knob: str, measure: str, chosen: Point | None) -> go.Figure:
    """Open markers are runs that reached the iteration limit. A line marks the `chosen` point."""
    lines = [
        go.Scatter(
            x=[point.setting[knob] for point in points],
            y=_values(points, method, measure),
            name=method,
            mode="lines+markers",
            line_color=_COLOURS[method],
            marker_size=11,
            marker_symbol=[
                _SYMBOLS[method] + ("" if p.scores[method].finished else "-open") for p in points
            ],
            unselected_marker_opacity=1,
            hovertemplate="%{y:.4~g}",
        )
        for method in METHODS
    ]
    values = KNOBS[knob].values
    spans = [line.y for line in lines]
    # Iterations start from zero, so that a flat curve looks flat.
    counted = axis(MEASURES[measure], range=[0, 1.1 * np.max(spans, initial=1)])
    return figure(
        lines,
        shapes=[rule(chosen.setting[knob], "", GREY, vertical=True)] if chosen else [],
        xaxis=log_axis(KNOBS[knob].label, values, **_ticks(knob, values)),
        yaxis=counted if measure == "iterations" else log_axis(MEASURES[measure], *spans),
    )


def map_figure(
    points: list[Point], across: str, up: str, method: str, measure: str, chosen: Point | None
) -> go.Figure:
    """Both methods share one colour scale. A "+" marks a run that reached the iteration limit."""
    x, y = ([KNOBS[k].values.index(p.setting[k]) for p in points] for k in (across, up))
    values = _values(points, method, measure)
    cells = np.full((len(KNOBS[up].values), len(KNOBS[across].values)), np.nan)
    cells[y, x] = np.log10(values)
    pooled = np.log10([value for m in METHODS for value in _values(points, m, measure)] or [1])
    low, high = pooled.min(), max(pooled.max(), pooled.min() + 0.5)
    texts = np.full(cells.shape, "", dtype=object)
    texts[y, x] = [
        (f"{value:,}" if measure == "iterations" else plain(value, 2 if value >= 1e-3 else 1))
        + ("" if point.scores[method].finished else "+")
        for value, point in zip(values, points, strict=True)
    ]
    # The numbers are the heatmap's own, since a selection fades those of any other trace.
    heatmap = go.Heatmap(
        z=cells, zmin=low, zmax=high, colorscale="Cividis", showscale=False,
        text=texts.tolist(), texttemplate="%{text}", textfont_size=12,
        hoverinfo="skip", xgap=2, ygap=2,
    )  # fmt: skip
    # A heatmap sends no selections, so clear markers lie over its cells.
    targets = go.Scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"size": 38, "symbol": "square", "color": "rgba(0,0,0,0)"},
        hoverinfo="none",
    )
    frames = [_frame(x[k], y[k]) for k, point in enumerate(points) if point is chosen]
    rows, columns = cells.shape
    return figure(
        [heatmap, targets],
        shapes=frames,
        height=320,
        showlegend=False,
        title={"text": f"{method}: {MEASURES[measure]}", "font": {"size": 15}, "x": 0},
        xaxis=axis(
            KNOBS[across].label, range=[-0.5, columns - 0.5], showgrid=False,
            **_ticks(across, list(range(columns))),
        ),
        yaxis=axis(
            KNOBS[up].label, range=[-0.5, rows - 0.5], showgrid=False,
            **_ticks(up, list(range(rows)))
        ),
    )  # fmt: skip


def _frame(x: int, y: int) -> dict[str, object]:
    corners = {"x0": x - 0.5, "x1": x + 0.5, "y0": y - 0.5, "y1": y + 0.5}
    return {"type": "rect", "line": {"color": VERMILION, "width": 3}, **corners}
