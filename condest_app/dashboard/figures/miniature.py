"""A Plotly figure as a small SVG picture, with its data and nothing else."""

import base64
import io
from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from PIL import Image
from plotly.colors import hex_to_rgb, sequential

from condest_core.arrays import Floats

_WIDTH, _HEIGHT, _MARGIN = 240, 110, 5
_MOST_POINTS = 70


def miniature(figure: go.Figure) -> str:
    first = figure.data[0]
    if isinstance(first, go.Heatmap):
        body = _heatmap(first)
    else:
        x = _placer(figure.layout.xaxis, [trace.x for trace in figure.data], _MARGIN, _WIDTH)
        y = _placer(figure.layout.yaxis, [trace.y for trace in figure.data], _HEIGHT, _MARGIN)
        body = "".join(_trace(trace, x, y) for trace in figure.data)
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}">{body}</svg>'


def _placer(axis: Any, data: list[Any], start: int, end: int) -> Callable[[Any], Floats]:
    """Return a function from an axis's values to pixels."""

    def along(values: Any) -> Floats:
        values = np.asarray(values, dtype=float)
        return np.asarray(np.log10(np.maximum(values, 1e-300)) if axis.type == "log" else values)

    pooled = along(np.concatenate(data))
    span = axis.range or (pooled.min(), pooled.max())
    return lambda values: np.interp(along(values), span, (start, end))


def _trace(trace: go.Scatter, x: Callable[[Any], Floats], y: Callable[[Any], Floats]) -> str:
    chosen = np.unique(np.linspace(0, len(trace.x) - 1, _MOST_POINTS).round().astype(int))
    points = [
        f"{a:.0f} {b:.0f}" for a, b in zip(x(trace.x)[chosen], y(trace.y)[chosen], strict=True)
    ]
    if trace.mode == "lines":
        path, colour, width = "M" + "L".join(points), trace.line.color, 0.8 * trace.line.width
    else:
        path, colour, width = "".join(f"M{point}h0" for point in points), trace.marker.color, 5
    look = f'stroke="{colour}" stroke-width="{width:.2g}" stroke-linecap="round" fill="none"'
    return f'<path d="{path}" {look}/>'


def _heatmap(heatmap: go.Heatmap) -> str:
    # The figure's axes run from the smallest σ rightwards, and from the first iteration upwards.
    cells = np.asarray(heatmap.z)[::-1, ::-1]
    colours = np.array([hex_to_rgb(colour) for colour in sequential.Magma])
    stops = np.linspace(heatmap.zmin, heatmap.zmax, len(colours))
    pixels = np.dstack([np.interp(cells, stops, channel) for channel in colours.T])
    file = io.BytesIO()
    Image.fromarray(pixels.astype(np.uint8)).resize((_WIDTH, _HEIGHT)).save(file, "JPEG")
    address = "data:image/jpeg;base64," + base64.b64encode(file.getvalue()).decode()
    return f'<image href="{address}" width="{_WIDTH}" height="{_HEIGHT}"/>'
