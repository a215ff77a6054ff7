"""The scalings that are tried. Each is a pair of vectors, for the rows and for the columns."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.diagnosis.evidence.factors import Factors
from condest_core.diagnosis.evidence.incidence import Matching
from condest_core.diagnosis.evidence.lines import adjoint, largest_in_lines, scaled
from condest_core.diagnosis.findings import Axis
from condest_core.matrices import Matrix, magnitudes

EQUILIBRATED = "equilibrated"
BALANCED = "balanced"
SYMMETRIC = "symmetric"
UNIT_COLUMNS = "unit_columns"


class Title(NamedTuple):
    title: str
    effect: str


TITLES = {
    EQUILIBRATED: Title("equilibrated", "each row's and column's largest entry is 1"),
    BALANCED: Title("balanced", "the rows have equal 2-norms, and so do the columns"),
    SYMMETRIC: Title("symmetric", "the diagonal is 1, and a definite matrix stays definite"),
    UNIT_COLUMNS: Title("unit columns", "each column has length 1; the rows stay as they are"),
}

_MOST_RUIZ_SWEEPS = 40
# Balancing converges slowly on a matrix that is nearly triangular, and such a one gains most.
_MOST_BALANCING_SWEEPS = 120
# Few are run where little can be gained.
_FEW_BALANCING_SWEEPS = 10
# A rectangular pattern may have no balance. Its scales may then drift this many decades apart, or
# as many as equilibration's are.
_DRIFT_DECADES = 4
# A triangular pattern has none either, but its κ keeps falling as they drift.
_SQUARE_DRIFT_DECADES = 20
# In the logarithm of a squared scale.
_LONGEST_SMOOTH_STRIDE = 2.0
# The sweeps end once no scale changes by more than this share.
_SETTLED = 0.005
# An equilibrated matrix this close to its adjoint has the same null vectors on both sides.
_MOST_ASYMMETRY = 1e-14
# Keeps the inverse of a subnormal size finite.
_LEAST_SIZE = 1e-300


class Scales(NamedTuple):
    rows: Floats
    columns: Floats

    def along(self, axis: Axis) -> Floats:
        return self.rows if axis == "row" else self.columns

    def undone(self, factors: Factors | None) -> Factors | None:
        """Turn the factors of the scaled matrix into those of the unscaled one."""
        return factors and factors.rescaled(1 / self.rows, 1 / self.columns)


def equilibrating(matrix: Matrix, go_on: Callable[[], bool]) -> Scales:
    """Bring each row's and column's largest entry near 1, by Ruiz's iteration."""
    sizes = magnitudes(matrix)
    rows, columns = np.ones(matrix.shape[0]), np.ones(matrix.shape[1])
    for _ in range(_MOST_RUIZ_SWEEPS):
        by_row, by_column = largest_in_lines(sizes)
        row_step, column_step = _inverse_root(by_row), _inverse_root(by_column)
        with np.errstate(over="ignore"):
            stepped = Scales(rows * row_step, columns * column_step)
        if _is_settled(row_step, column_step) or not _is_usable(stepped):
            break
        rows, columns = stepped
        if not go_on():
            break
        sizes = scaled(sizes, row_step, column_step)
    return Scales(rows, columns)


def is_hermitian(equilibrated: Matrix, scales: Scales) -> bool:
    """Return whether the matrix that was equilibrated is Hermitian, up to rounding."""
    if equilibrated.shape[0] != equilibrated.shape[1]:
        return False
    if not np.allclose(scales.rows, scales.columns, rtol=_MOST_ASYMMETRY, atol=0):
        return False
    return bool(magnitudes(equilibrated - adjoint(equilibrated)).max() <= _MOST_ASYMMETRY)


def balancing(
    equilibrated: Matrix,
    start: Scales,
    matching: Matching,
    go_on: Callable[[], bool],
    *,
    hermitian: bool,
    briefly: bool,
) -> Scales | None:
    """Bring the rows' and the columns' 2-norms near 1, starting from equilibration's scales."""
    m, n = equilibrated.shape
    most_drift = max(_SQUARE_DRIFT_DECADES if m == n else _DRIFT_DECADES, decades_spanned(*start))
    sweeps = _sinkhorn_sweeps(magnitudes(equilibrated) ** 2, matching)
    with np.errstate(all="ignore"):
        for step in islice(sweeps, _FEW_BALANCING_SWEEPS if briefly else _MOST_BALANCING_SWEEPS):
            if decades_spanned(*step) > most_drift or not go_on():
                break
        rows, columns = start.rows * step.rows, start.columns * step.columns
        if hermitian:
            rows = columns = np.sqrt(rows) * np.sqrt(columns)
    scales = Scales(rows, columns)
    return scales if _is_usable(scales) else None


def _sinkhorn_sweeps(squares: Matrix, matching: Matching) -> Iterator[Scales]:
    """Run Sinkhorn and Knopp's iteration on the squared entries, until it settles.

    It is a descent in the scales' logarithms, so Nesterov's momentum speeds it up.
    """
    m, n = squares.shape
    # No balance exists if the unmatched lines count, and the scales would grow without bound.
    counted_rows = (matching.column_of_row >= 0) | (m != n)
    counted_columns = (matching.row_of_column >= 0) | (m != n)
    transposed = squares.T
    columns, stride, streak = np.ones(n), np.zeros(n), 0
    while True:
        momentum = streak / (streak + 3)
        ahead = columns * np.exp(momentum * stride)
        rows = _inverse(squares @ (ahead * counted_columns)) * min(n / m, 1)
        balanced = _inverse(transposed @ (rows * counted_rows)) * min(m / n, 1)
        yield Scales(np.sqrt(rows), np.sqrt(balanced))
        correction = balanced / ahead
        if _is_settled(correction):
            return
        columns, stride = balanced, np.log(balanced / columns)
        has_overshot = ((correction - 1) * stride).sum() < 0
        # The first strides are long and uneven, and would make a poor momentum.
        is_rough = np.abs(stride).max() > _LONGEST_SMOOTH_STRIDE
        streak = 0 if has_overshot or is_rough else streak + 1


def unit_diagonal(hermitian: Matrix, row_sizes: Floats) -> Scales | None:
    """Scale both sides alike, to a diagonal of ones. Return None unless it may be definite."""
    diagonal = hermitian.diagonal().real
    filled = diagonal[row_sizes > 0]
    if not ((filled > 0).all() or (filled < 0).all()):
        return None
    scale = _inverse_root(np.abs(diagonal))
    return Scales(scale, scale)


def unit_columns(matrix: Matrix, column_sizes: Floats) -> Scales:
    """Give each column the length 1, as is usual in regression."""
    ones = np.ones(matrix.shape[0])
    # Dividing by the largest entries first keeps the squares in range.
    shrink = _inverse(column_sizes)
    squares = magnitudes(scaled(matrix, ones, shrink)) ** 2
    with np.errstate(over="ignore"):
        columns = shrink * _inverse_root(squares.sum(axis=0))
    return Scales(ones, np.minimum(columns, 1 / _LEAST_SIZE))


def decades_apart(one: Scales, other: Scales) -> float:
    """Return by how many decades the two differ, apart from a common factor."""
    return max(float(np.ptp(np.log10(a) - np.log10(b))) for a, b in zip(one, other, strict=True))


def _inverse(sizes: Floats) -> Floats:
    """Return 1/size, or 1 for an empty line."""
    return 1 / np.where(sizes > 0, np.maximum(sizes, _LEAST_SIZE), 1.0)


def _inverse_root(sizes: Floats) -> Floats:
    return 1 / np.sqrt(np.where(sizes > 0, sizes, 1.0))


def decades_spanned(*scales: Floats) -> float:
    """Return how many decades the widest of them spans."""
    return max(float(np.log10(scale.max()) - np.log10(scale.min())) for scale in scales)


def _is_settled(*steps: Array) -> bool:
    return all(np.abs(step - 1).max() < _SETTLED for step in steps)


def _is_usable(scales: Scales) -> bool:
    return all(np.isfinite(scale).all() and scale.all() for scale in scales)
