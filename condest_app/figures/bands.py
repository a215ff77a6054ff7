"""The spectrum and the sieve's error in bands of σ, for a matrix of any size."""

import numpy as np
import plotly.graph_objects as go

from condest_app.figures.projections import heatmap_style
from condest_app.figures.style import (
    GREEN,
    GREY,
    SIGMA_MIN,
    VERMILION,
    axis,
    figure,
    log_axis,
    rule,
    translucent,
)
from condest_core import ErrorBands, SpectrumBands

# Bars start here, so that a band with one value shows on the logarithmic axis.
_LEAST_COUNT = 0.25


def spectrum_figure(
    spectrum: SpectrumBands, sigma_min: float | None = None, *, height: int = 360
) -> go.Figure:
    """Plot how many singular values each band holds, for a `spectrum` from `spectrum_bands`.

    `sigma_min` is marked if it is given, and `height` is in pixels.
    """
    edges, counts = spectrum.edges.astype(float), spectrum.counts
    bars = go.Scatter(
        x=np.repeat(edges, 2),
        y=np.pad(np.repeat(np.maximum(counts, _LEAST_COUNT), 2), 1, constant_values=_LEAST_COUNT),
        customdata=np.pad(np.repeat(counts, 2), 1, mode="edge"),
        mode="lines",
        line={"color": GREEN, "width": 1.5},
        fill="tozeroy",
        fillcolor=translucent(GREEN, 0.45),
        name="singular values" if spectrum.exact else "singular values, estimated",
        hovertemplate="%{customdata:,.3~r} near %{x:.2~e}<extra></extra>",
    )
    # A σmin below rounding is drawn at the first edge, as its band is.
    marked = None if sigma_min is None else max(float(sigma_min), 1e-17 * edges[-1])
    left = min(edges[0], marked or np.inf) / 1.5
    top = 2.5 * max(counts.max(), 4)
    traces = [bars]
    if spectrum.resolved_above:
        right = max(spectrum.resolved_above, edges[0])
        traces.append(_unresolved([left, right], [_LEAST_COUNT, top]))
    # The mark is named in the legend, since words on the hatching would be hard to read.
    name = SIGMA_MIN if marked == float(sigma_min or 0) else f"{SIGMA_MIN} is below this"
    in_legend = {"showlegend": True, "name": name}
    return figure(
        traces,
        height=height,
        showlegend=True,
        margin={"l": 56, "r": 12, "t": 30, "b": 46},
        shapes=[rule(marked, "", VERMILION, vertical=True) | in_legend] if marked else [],
        xaxis=log_axis("singular value σ", [left], edges),
        yaxis=log_axis("count", range=np.log10([_LEAST_COUNT * 1.2, top]), dtick=1),
    )


def error_bands_figure(bands: ErrorBands, *, height: int = 420) -> go.Figure:
    """Plot the `bands` from `error_bands` against the iteration, at this `height` in pixels."""
    edges = bands.edges.astype(float)
    heatmap = go.Heatmap(
        z=np.log10(np.maximum(bands.norms.T, 1e-20)).astype(np.float32),
        x=bands.iteration,
        y=edges,
        hoverongaps=False,
        hovertemplate="iteration %{x}, σ ≈ %{y:.2~e}<br>10<sup>%{z:.1f}</sup><extra></extra>",
        **heatmap_style("estimated<br>error"),
    )
    last = max(1, int(bands.iteration[-1]))
    traces = [heatmap]
    if bands.resolved_above > edges[1]:
        traces.append(_unresolved([0, last], [edges[0], bands.resolved_above]))
    if not bands.resolved.all():
        # Plotly draws this above the heatmap, so it goes only where the heatmap is blank.
        blank = np.flatnonzero(np.diff(np.pad(~bands.resolved, 1))).reshape(-1, 2)
        ends = np.append(bands.iteration, last)
        traces += [
            _unresolved(ends[stretch].tolist(), edges[[0, -1]].tolist()) for stretch in blank
        ]
    for repeated in traces[2:]:
        repeated.showlegend = False
    return figure(
        traces,
        height=height,
        showlegend=len(traces) > 1,
        xaxis=axis("iteration", range=[0, last], showgrid=False),
        yaxis=log_axis("singular value σ", edges, range=np.log10(edges[[0, -1]]), showgrid=False),
    )


def _unresolved(x: list[float], y: list[float]) -> go.Scatter:
    """Return a hatched rectangle."""
    return go.Scatter(
        x=[x[0], x[1], x[1], x[0]],
        y=[y[0], y[0], y[1], y[1]],
        mode="none",
        fill="toself",
        fillpattern={"shape": "/", "fgcolor": GREY, "bgcolor": "rgba(0,0,0,0)", "solidity": 0.15},
        name="not resolved",
        hoverinfo="skip",
    )
