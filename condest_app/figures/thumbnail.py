"""Small pictures of a spectrum. They are SVG, which draws at once; a chart would take a moment."""

import base64

import numpy as np
import scipy.sparse as sp

from condest_app.figures.projections import visible_values
from condest_app.figures.style import BLUE, GREEN, GREY, VERMILION
from condest_core.arrays import Floats
from condest_core.matrices import Matrix
from condest_core.wording.notation import pretty

_WIDTH, _HEIGHT, _LEFT, _PAD = 290, 84, 62, 9
_THUMBNAIL_CELLS = 33


def spectrum_preview(singular_values: Floats) -> str:
    """Draw descending values on a log scale, the smallest at the left and in colour."""
    logs = np.log10(visible_values(singular_values))[::-1]
    x = np.linspace(_LEFT, _WIDTH - _PAD, len(logs))
    y = _HEIGHT - _PAD - (logs - logs[0]) / (np.ptp(logs) or 1) * (_HEIGHT - 2 * _PAD)
    parts = []
    for value, level in {singular_values[-1]: y[0], singular_values[0]: y[-1]}.items():
        parts.append(
            f'<text x="{_LEFT - 8}" y="{level + 4:.0f}" text-anchor="end" fill="{GREY}" '
            f'font-size="11" font-family="sans-serif">{pretty(value, 1)}</text>'
            f'<path d="M{_LEFT} {level:.0f}H{_WIDTH}" stroke="{GREY}" opacity="0.3"/>'
        )
    lowest = logs - logs[0] < 1e-3
    for chosen, colour, size in ((~lowest, GREY, 4), (lowest, VERMILION, 7)):
        dots = "".join(f"M{a:.1f} {b:.1f}h0" for a, b in zip(x[chosen], y[chosen], strict=True))
        parts.append(
            f'<path d="{dots}" stroke="{colour}" stroke-width="{size}" stroke-linecap="round"/>'
        )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}">'
        f"{''.join(parts)}</svg>"
    )


def spectrum_thumbnail(singular_values: Floats) -> str:
    """Draw descending values as bars on a σ axis from 1e-16·σmax to σmax, as Explore does."""
    logs = np.log10(visible_values(singular_values) / singular_values[0])
    cells = np.interp(logs, (-16, 0), (0, _THUMBNAIL_CELLS - 1)).round().astype(int)
    bars = [f'<path d="M0 23.5H100" stroke="{GREY}" opacity="0.5"/>']
    for cell, count in zip(*np.unique(cells, return_counts=True), strict=True):
        height = 7 + 6 * np.log10(count)
        colour = VERMILION if cell == cells[-1] else GREEN
        bars.append(
            f'<path d="M{2 + 3 * cell} 23v-{height:.0f}" stroke="{colour}" stroke-width="3"/>'
        )
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 24">{"".join(bars)}</svg>'


def pattern_thumbnail(matrix: Matrix) -> str:
    """Draw a small matrix's nonzeros as dots."""
    entries, side = sp.coo_array(matrix), max(matrix.shape)
    dots = "".join(f"M{j + 0.5} {i + 0.5}h0" for i, j in zip(*entries.coords, strict=True))
    width = max(0.6, side / 45)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {side} {side}">'
        f'<rect width="{matrix.shape[1]}" height="{matrix.shape[0]}" fill="{GREY}" opacity="0.12"/>'
        f'<path d="{dots}" stroke="{BLUE}" stroke-width="{width}" stroke-linecap="round"/></svg>'
    )


def svg_address(svg: str) -> str:
    """Return an address that holds the picture itself."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
