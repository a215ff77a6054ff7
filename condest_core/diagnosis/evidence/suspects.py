"""The lines on which a singular vector is concentrated, and those of an unusual size."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats, Integers, normalized
from condest_core.diagnosis.evidence.estimator import SETBACKS
from condest_core.diagnosis.evidence.factors import Factors
from condest_core.diagnosis.findings import Axis, Outliers
from condest_core.matrices import Matrix
from condest_core.ties import TIE, largest_first

_MOST_SUSPECTS = 12
# The share of a vector's squared length that its `spread` holds.
_BULK = 0.99
# A line with a tiny share may still be essential, down to this share of the largest.
_NOTABLE = 1e-6
# An outlier is this many times larger or smaller than the median line,
_OUTLYING = 1e3
# and this many times further out than any other line.
_APART = 30
# Outliers are at most this share of the lines, unless there is only one.
_MOST_OUTLYING_SHARE = 0.25


class Suspects(NamedTuple):
    """The lines with the largest shares of a unit vector, and how many hold nearly all of it."""

    indices: Integers
    shares: Floats
    spread: int


def suspects_of(vector: Array) -> Suspects:
    shares = np.abs(vector) ** 2
    order = largest_first(shares)
    spread = min(len(order), int(np.searchsorted(np.cumsum(shares[order]), _BULK - TIE)) + 1)
    notable = int(np.count_nonzero(shares > _NOTABLE * shares.max()))
    indices = order[: min(max(spread, notable), _MOST_SUSPECTS)]
    return Suspects(indices, shares[indices], spread)


def left_vector(matrix: Matrix, v_min: Array, factors: Factors | None) -> Array:
    """Return the unit left singular vector that goes with a regular square matrix's `v_min`."""
    # The product magnifies the error in v_min, and the solve damps it.
    image = matrix @ v_min
    if factors is not None:
        with suppress(*SETBACKS):
            image = factors.solve(v_min, adjoint=True)
    return normalized(image)


def find_outliers(row_sizes: Floats, column_sizes: Floats) -> Outliers | None:
    """Return the few rows, or columns, that stand apart. The sizes are their largest entries."""
    # One huge row makes several columns look huge, so the fewer are the cause.
    found = _outliers("row", row_sizes), _outliers("column", column_sizes)
    return min(filter(None, found), key=lambda outliers: len(outliers.indices), default=None)


def _outliers(axis: Axis, sizes: Floats) -> Outliers | None:
    filled = np.flatnonzero(sizes)
    if not len(filled):
        return None
    decades = np.log10(sizes[filled])
    decades -= np.quantile(decades, 0.5, method="higher")
    is_out = np.abs(decades) >= np.log10(_OUTLYING)
    if not 0 < is_out.sum() <= max(1, _MOST_OUTLYING_SHARE * len(filled)):
        return None
    if np.abs(decades[is_out]).min() - np.abs(decades[~is_out]).max() < np.log10(_APART):
        return None
    with np.errstate(over="ignore"):
        return Outliers(axis=axis, indices=filled[is_out], ratios=10 ** decades[is_out])
