"""Where a matrix's nonzeros are, with the rows and columns that a diagnosis names."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.style import (
    BLUE,
    GREY,
    RUNS,
    axis,
    figure,
    literal,
    mark_colour,
    translucent,
)
from condest_core.arrays import Array
from condest_core.diagnosis.cause import Culprits
from condest_core.matrices import Matrix

_MOST_CELLS = 200
# Up to this many lines are each ruled across the picture. More only have their entries coloured.
_MOST_RULED = 24
_MOST_DOTS = 400
# In pixels. A row of the legend holds two names.
_HEIGHT, _LEGEND_ROW = 330, 22
# After the first five colours, which any eye tells apart, lines are dashed.
_DASHES = ("solid", "dash", "dot")


def sparsity_figure(matrix: Matrix, marks: Sequence[Culprits] = ()) -> go.Figure:
    """Count the nonzeros in each cell of a grid, so that the picture's size is bounded."""
    m, n = matrix.shape
    base = GREY if marks else BLUE
    traces = [_cells(matrix, [translucent(base, 0.55), translucent(base, 1)])]
    for number, mark in enumerate(marks):
        draw = _ruled if len(mark.indices) <= _MOST_RULED else _coloured
        traces += draw(matrix, mark, number)
    frame = {"showgrid": False, "showline": True, "mirror": True, "linecolor": GREY}
    frame |= {"constrain": "domain", "dtick": 1 if max(m, n) < 12 else None}
    square = {"scaleanchor": "x", "constraintoward": "top"} if 0.25 < m / n < 4 else {}
    return figure(
        traces,
        height=_HEIGHT + _LEGEND_ROW * math.ceil(len(marks) / 2),
        showlegend=bool(marks),
        margin={"l": 56, "r": 12, "t": 8, "b": 42},
        xaxis=axis("column", range=[0.5, n + 0.5], **frame),
        yaxis=axis("row", range=[m + 0.5, 0.5], **frame, **square),
    )


def _cells(
    matrix: Matrix, colours: list[str], only: Culprits | None = None, **extra: Any
) -> go.Heatmap:
    m, n = matrix.shape
    tall, wide = math.ceil(m / _MOST_CELLS), math.ceil(n / _MOST_CELLS)
    shown = {"row": np.ones(m, bool), "column": np.ones(n, bool)}
    if only:
        shown[only.axis] = np.isin(np.arange(len(shown[only.axis])), only.indices)
    counts = np.zeros((math.ceil(m / tall), math.ceil(n / wide)), np.float32)
    for i, top in enumerate(range(0, m, tall)):
        rows, columns = matrix[top : top + tall].nonzero()
        used = columns[shown["row"][top + rows] & shown["column"][columns]]
        counts[i] = np.bincount(used // wide, minlength=counts.shape[1])
    return go.Heatmap(
        z=np.where(counts > 0, counts, np.nan),
        x0=(wide + 1) / 2,
        dx=wide,
        y0=(tall + 1) / 2,
        dy=tall,
        zmin=0,
        colorscale=colours,
        showscale=False,
        hoverongaps=False,
        hovertemplate="near row %{y:.0f}, column %{x:.0f}: %{z} nonzeros<extra></extra>",
        **extra,
    )


def _coloured(matrix: Matrix, mark: Culprits, number: int) -> list[Any]:
    colour = mark_colour(number)
    return [_cells(matrix, [colour, colour], mark, name=literal(mark.name), showlegend=True)]


def _ruled(matrix: Matrix, mark: Culprits, number: int) -> list[Any]:
    """Rule each line across the picture, and dot its entries."""
    is_row, colour, name = mark.axis == "row", mark_colour(number), literal(mark.name)
    lines = matrix[mark.indices] if is_row else matrix[:, mark.indices].T
    which, places = lines.nonzero()

    def points(across: Array, along: Array) -> dict[str, Array]:
        return {"x": along, "y": across} if is_row else {"x": across, "y": along}

    rules = go.Scatter(
        points(
            np.repeat(mark.indices + 1, 3),
            np.tile([0.5, lines.shape[1] + 0.5, np.nan], len(mark.indices)),
        ),
        mode="lines",
        line={"color": colour, "width": 1.3, "dash": _DASHES[number // len(RUNS) % len(_DASHES)]},
        name=name,
        legendgroup=str(number),
        hoverinfo="skip",
    )
    if len(places) > _MOST_DOTS:
        return [rules]
    dots = go.Scatter(
        points(mark.indices[which] + 1, places + 1),
        mode="markers",
        marker={"color": colour, "size": 6},
        legendgroup=str(number),
        showlegend=False,
        hovertemplate=f"{name}: row %{{y}}, column %{{x}}<extra></extra>",
    )
    return [rules, dots]
