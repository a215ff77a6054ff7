"""A thumbnail of a spectrum. It is SVG, which draws at once; a chart would take a moment."""

import numpy as np

from condest_app.figures.projections import visible_values
from condest_app.figures.style import GREY, VERMILION
from condest_app.wording.notation import pretty
from condest_core.arrays import Floats

_WIDTH, _HEIGHT, _LEFT, _PAD = 290, 84, 62, 9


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
