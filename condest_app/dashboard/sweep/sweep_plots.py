"""A sweep as curves, for one knob, or as a map, for two."""

import numpy as np
import plotly.graph_objects as go

from condest_app.dashboard.sweep.family import KNOBS, METHODS, Point
from condest_app.figures.style import BRACKET, QUANTITIES, axis, figure, log_axis
from condest_core.wording.notation import pretty

MEASURES = {"iterations": "iterations", "error": "relative error of κ̂"}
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


def curves_figure(points: list[Point], knob: str, measure: str) -> go.Figure:
    """Open markers are runs that reached the iteration limit."""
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
            unselected_marker_opacity=0.8,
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
        xaxis=log_axis(KNOBS[knob].label, values, **_ticks(knob, values)),
        yaxis=counted if measure == "iterations" else log_axis(MEASURES[measure], *spans),
    )


def map_figure(points: list[Point], across: str, up: str, method: str, measure: str) -> go.Figure:
    """Both methods share one colour scale. A "+" marks a run that reached the iteration limit."""
    x, y = ([KNOBS[k].values.index(p.setting[k]) for p in points] for k in (across, up))
    values = _values(points, method, measure)
    cells = np.full((len(KNOBS[up].values), len(KNOBS[across].values)), np.nan)
    cells[y, x] = np.log10(values)
    pooled = np.log10([value for m in METHODS for value in _values(points, m, measure)] or [1])
    low, high = pooled.min(), max(pooled.max(), pooled.min() + 0.5)
    heatmap = go.Heatmap(
        z=cells, zmin=low, zmax=high, colorscale="Cividis", showscale=False,
        hoverinfo="skip", xgap=2, ygap=2,
    )  # fmt: skip
    texts = [f"{value:,}" if measure == "iterations" else f"{value:.0e}" for value in values]
    # A heatmap sends no selections, so clear markers lie over its cells.
    labels = go.Scatter(
        x=x,
        y=y,
        mode="markers+text",
        marker={"size": 38, "symbol": "square", "color": "rgba(0,0,0,0)"},
        text=[
            text + ("" if point.scores[method].finished else "+")
            for text, point in zip(texts, points, strict=True)
        ],
        textfont_color=["black" if np.log10(v) > (low + high) / 2 else "white" for v in values],
        unselected_marker_opacity=1,
        hoverinfo="none",
    )
    rows, columns = cells.shape
    return figure(
        [heatmap, labels],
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
