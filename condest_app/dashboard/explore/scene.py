"""The frames of the sieve in motion, packed small for the browser."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from condest_app.figures import style
from condest_app.figures.convergence import trace_of
from condest_app.figures.projections import visible_values
from condest_core import SieveResult
from condest_core.arrays import Array, Floats, Integers
from condest_core.terms import EPS

_MOST_FRAMES, _MOST_DOTS, _GRID = 600, 500, 720
# The decades that one byte spans, for the components and for the polynomial.
_DOT_RANGE, _CURVE_RANGE = (-18, 0), (-18, 6)


def smallest_subspace(singular_values: Floats) -> Array:
    """Mark the singular values that equal σmin, as far as rounding can tell."""
    marked: Array = singular_values <= singular_values[-1] * 1.001 + 4 * EPS * singular_values[0]
    return marked


def motion_frames(result: SieveResult, singular_values: Floats | None) -> dict[str, Any]:
    """Return what the player draws. Without singular vectors, that is the polynomial alone."""
    trace = trace_of(result)
    seen = trace.projection_iteration
    marks = [result.best_at, result.detected_at or 0]
    times = _chosen(np.append(0, trace.iteration) if seen is None else seen, marks)
    top = result.sigma_max or 1.0
    ends = np.array([top, result.sigma_min_lanczos])
    values = visible_values(ends if singular_values is None else singular_values)
    low, high = math.log10(values[-1]), math.log10(values[0])
    margin = max(0.06 * (high - low), 0.05)
    span = [low - margin, min(high + margin, 308)]
    logs, roots = trace.polynomial(times, np.logspace(span[0], span[1], _GRID))
    roots_between = np.diff(roots, axis=1, prepend=roots[:, :1]) > 0
    data: dict[str, Any] = {
        "iterations": times.tolist(),
        "best": result.best_at,
        "detected": result.detected_at,
        "span": span,
        "grid": _GRID,
        "curve": _packed(_bytes(logs, _CURVE_RANGE)),
        "roots": _packed(roots_between),
        "curveRange": _CURVE_RANGE,
        "dotRange": _DOT_RANGE,
        "colours": {
            "error": style.QUANTITIES["error_norm"].colour,
            "kept": style.QUANTITIES["sigma_min_best"].colour,
            "quotient": style.QUANTITIES["rayleigh_quotient"].colour,
            "polynomial": style.POLYNOMIAL.colour,
        },
    }
    if seen is None or trace.projections is None or singular_values is None:
        quotient = trace.rayleigh_quotient[np.searchsorted(trace.iteration, times[1:])]
        return data | {"quotient": [None, *_logs(quotient, low - margin)]}
    parts = trace.projections[np.searchsorted(seen, times)]
    squares, smallest = parts**2, smallest_subspace(singular_values)
    total = np.maximum(squares.sum(axis=1), 1e-300)
    quotient = np.sqrt(squares @ (singular_values / top) ** 2 / total) * top
    n = len(values)
    spread = np.linspace(0, n - 1, _MOST_DOTS - 60).round().astype(int)
    dots = np.union1d(spread, np.arange(max(0, n - 60), n))
    return data | {
        "sigma": np.log10(values[dots]).round(4).tolist(),
        "smallest": smallest[dots].tolist(),
        "dots": _packed(_bytes(np.log10(np.maximum(parts[:, dots], 1e-30)), _DOT_RANGE)),
        "share": (squares[:, smallest].sum(axis=1) / total).round(6).tolist(),
        "quotient": _logs(quotient, low - margin),
    }


def _chosen(available: Integers, marks: list[int]) -> Integers:
    if len(available) <= _MOST_FRAMES:
        return available
    # The first iterations do the most, so none of them is skipped.
    even = np.searchsorted(available, np.linspace(0, available[-1], _MOST_FRAMES - 50))
    return np.union1d(available[np.append(np.arange(48), even)], np.intersect1d(available, marks))


def _logs(values: Floats, least: float) -> list[float]:
    return [round(math.log10(value), 5) if value > 0 else least for value in values]


def _bytes(logs: Floats, span: tuple[int, int]) -> Array:
    return np.interp(np.nan_to_num(logs), span, (0, 255)).round()


def _packed(cells: Array) -> str:
    return base64.b64encode(zlib.compress(cells.astype(np.uint8).tobytes(), 1)).decode()
