"""The error's components along the singular vectors, above the spectrum (figure 6.2)."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sequential

from condest_app.figures.convergence import trace_of
from condest_app.figures.style import GREY, axis, figure, log_axis
from condest_core import MatrixError, SieveResult
from condest_core.arrays import Floats
from condest_core.wording.notation import typeset

_MOST_COLUMNS = 420
_DEEPEST = -16
# As a share of σmax, and as in `web/sieve/clusters.js`.
_ZERO_SHOWN_AT = 1e-18
# Streamlit takes Magma's own darkest colour for one of its placeholders, and turns it pink.
_MAGMA = ["rgb(0,0,4)", *sequential.Magma[1:]]


def projection_figure(
    result: SieveResult, singular_values: Floats, *, height: int = 520
) -> go.Figure:
    """Plot log₁₀|vᵢᵀd|, the error along each singular vector, against the iteration.

    `result` is that of `sieve(A, right_vectors=V)`, and `singular_values` go with V's columns.
    `height` is in pixels.
    """
    trace = trace_of(result)
    if trace.projections is None or trace.projection_iteration is None:
        raise MatrixError("The trace has no projections. Call sieve with right_vectors.")
    # Evenly spaced rows draw as one image, which is far quicker than as cells.
    seen = trace.projection_iteration
    stride = int(np.median(np.diff(seen))) if len(seen) > 1 else 1
    even = np.flatnonzero(seen % stride == 0)
    # No more rows than the picture has pixels.
    cells, rows = _pooled(trace.projections[even], max(1, height * 2 // 3))
    cells, columns = _pooled(cells.T, _MOST_COLUMNS)
    n = len(singular_values)
    heatmap = go.Heatmap(
        z=np.log10(np.maximum(cells.T, 1e-20)).astype(np.float32),
        x0=(columns + 1) / 2,
        dx=columns,
        y0=stride * (rows - 1) / 2,
        dy=stride * rows,
        hovertemplate="iteration %{y:.0f}, vector %{x:.0f}<br>10<sup>%{z:.1f}</sup><extra></extra>",
        **heatmap_style("|v<sub>i</sub><sup>T</sup>d|"),
    )
    shown = visible_values(singular_values)
    spectrum = go.Scatter(
        x=np.arange(1, n + 1),
        y=shown,
        yaxis="y2",
        mode="lines" if n > 50 else "markers",
        line={"color": GREY, "width": 2.5, "shape": "hvh"},
        marker={"size": 7, "color": GREY},
        hovertemplate="σ<sub>%{x}</sub> = %{y:.3~e}<extra></extra>",
        cliponaxis=False,
    )
    decades = np.ptp(np.log10(shown))
    return figure(
        [heatmap, spectrum],
        height=height,
        showlegend=False,
        # Plotly would draw everything twice in order to fit the margins itself.
        margin={"l": 62, "r": 68, "t": 4, "b": 46, "pad": 2, "autoexpand": False},
        xaxis=axis("singular vector i, smallest σ first", range=[n + 0.5, 0.5], anchor="y2"),
        yaxis=axis("iteration", domain=[0.25, 1], showgrid=False),
        yaxis2=log_axis("σ<sub>i</sub>", shown, domain=[0, 0.21], dtick=max(1, decades // 2)),
    )


def heatmap_style(title: str) -> dict[str, Any]:
    """Return the colours for the logarithms of the error's components, and their key."""
    ticks = list(range(_DEEPEST, 1, 4))
    key = {
        "title": {"text": title, "font": {"size": 13}},
        "tickvals": ticks,
        "ticktext": [typeset(f"1e{tick}") if tick else "1" for tick in ticks],
        "thickness": 9,
        "len": 0.8,
        "y": 1,
        "yanchor": "top",
        "x": 1,
        "ypad": 0,
        "outlinewidth": 0,
    }
    return {"zmin": _DEEPEST, "zmax": 0, "colorscale": _MAGMA, "colorbar": key}


def visible_values(singular_values: Floats) -> Floats:
    """Lift zeros to just below rounding, where a logarithmic axis can show them."""
    floor = (singular_values[0] or 1.0) * _ZERO_SHOWN_AT
    return np.maximum(singular_values, max(floor, math.ulp(0.0)))


def _pooled(cells: Floats, most: int) -> tuple[Floats, int]:
    """Merge rows by their largest entries, so that no peak is lost."""
    width = math.ceil(len(cells) / most)
    return np.maximum.reduceat(cells, np.arange(0, len(cells), width)), width
