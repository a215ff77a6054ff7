"""Pictures of a user's matrix: its nonzeros, and where its smallest singular vector lives."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import scipy.sparse as sp

from condest_app.figures.style import BLUE, GREY, VERMILION, axis, figure, literal, translucent
from condest_core import Diagnosis
from condest_core.arrays import Array

_MOST_CELLS, _MOST_BARS = 200, 300


def sparsity_figure(matrix: Any) -> go.Figure:
    """Count the nonzeros in each cell of a grid, so that the picture's size is bounded."""
    m, n = matrix.shape
    tall, wide = -(-m // _MOST_CELLS), -(-n // _MOST_CELLS)
    rows, columns = -(-m // tall), -(-n // wide)
    counts = np.zeros((rows, columns), np.float32)
    for i in range(rows):
        band = matrix[i * tall : (i + 1) * tall]
        used = band.indices if sp.issparse(band) else band.nonzero()[1]
        counts[i] = np.bincount(used // wide, minlength=columns)
    heatmap = go.Heatmap(
        z=np.where(counts > 0, counts, np.nan),
        x0=(wide + 1) / 2,
        dx=wide,
        y0=(tall + 1) / 2,
        dy=tall,
        zmin=0,
        colorscale=[translucent(BLUE, 0.55), translucent(BLUE, 1)],
        showscale=False,
        hoverongaps=False,
        hovertemplate="near row %{y:.0f}, column %{x:.0f}: %{z} nonzeros<extra></extra>",
    )
    frame = {"showgrid": False, "showline": True, "mirror": True, "linecolor": GREY}
    frame |= {"constrain": "domain", "dtick": 1 if max(m, n) < 12 else None}
    square = {"scaleanchor": "x"} if 0.25 < m / n < 4 else {}
    return figure(
        [heatmap],
        height=300,
        margin={"l": 56, "r": 12, "t": 8, "b": 42},
        xaxis=axis("column", range=[0.5, n + 0.5], **frame),
        yaxis=axis("row", range=[m + 0.5, 0.5], **frame, **square),
    )


def certificate_figure(
    v_min: Array, diagnosis: Diagnosis, labels: Sequence[str] | None
) -> go.Figure:
    """Plot |v_min| by position, keeping the largest entry of each stretch."""
    sizes = np.abs(v_min)
    width = -(-len(sizes) // _MOST_BARS)
    stretches = np.pad(sizes, (0, -len(sizes) % width)).reshape(-1, width)
    shown = np.arange(0, len(sizes), width) + stretches.argmax(axis=1)
    suspect = np.isin(shown, diagnosis.suspects)
    stems = go.Scatter(
        x=np.repeat(shown + 1, 3),
        y=np.column_stack((0 * shown, sizes[shown], np.full(len(shown), np.nan))).ravel(),
        mode="lines",
        line={"color": translucent(GREY, 0.6), "width": 1},
        hoverinfo="skip",
    )
    dots = go.Scatter(
        x=shown + 1,
        y=sizes[shown],
        mode="markers",
        marker={"color": np.where(suspect, VERMILION, GREY), "size": np.where(suspect, 9, 4)},
        text=[literal(labels[k]) if labels else "" for k in shown],
        hovertemplate="%{x} %{text}: %{y:.3g}<extra></extra>",
    )
    return figure(
        [stems, dots],
        height=300,
        showlegend=False,
        margin={"l": 56, "r": 12, "t": 8, "b": 42},
        xaxis=axis(diagnosis.axis, dtick=1 if len(sizes) < 12 else None),
        yaxis=axis("|v<sub>min</sub>|", rangemode="tozero"),
    )
