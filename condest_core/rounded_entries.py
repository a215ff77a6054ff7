"""How far the rounding of a matrix's own entries may have moved its κ₂.

With u and v the singular vectors of σmin, errors E in the entries move it by uᴴEv, to first order.
That is at most |u|ᵀ|E||v|, which is small wherever u or v meets only small entries. So a matrix
that is merely graded is not suspected, whether by rows or by columns.
"""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from condest_core.arrays import Array, Floats, norm, normalized
from condest_core.matrices import Matrix, is_sparse, with_values
from condest_core.precision import Precision, precision_of
from condest_core.result import Estimate, RoundedEntries
from condest_core.terms import Status

Result = TypeVar("Result", bound=Estimate)
# The errors are worked out for about this many entries at a time, which bounds their memory.
_ENTRIES_AT_ONCE = 2**20
# Where there is no upper bound, κ̂ is taken to be short by up to this factor, as the sieve's is.
_MOST_SHORTFALL = 1.3
# v stands for u too, as it does for a Hermitian matrix, if ‖Aᴴv‖ is within this factor of σmin.
_SERVES_ON_THE_LEFT = 2


def with_rounded_entries(
    result: Result, matrix: Matrix, scales: tuple[Floats, Floats] | None = None
) -> Result:
    """Fill in `rounded_entries`, for a checked matrix or for it under row and column scales."""
    if result.status is not Status.CONVERGED or not (precision := precision_of(matrix)):
        return result
    rows, columns = scales or (1.0, 1.0)
    if matrix.shape[0] < matrix.shape[1]:
        matrix, rows, columns = matrix.T.conj(), columns, rows
    v, sigma_min = result.v_min, float(result.sigma_min)
    moved = rows * errors_times(precision, matrix, columns * np.abs(v))
    is_square = matrix.shape[0] == matrix.shape[1]
    on_the_left = norm(columns * (matrix.T @ (rows * v.conj()))) if is_square else np.inf
    if on_the_left <= _SERVES_ON_THE_LEFT * sigma_min:
        u = v
    else:
        u = _without_stray_part(normalized(rows * (matrix @ (columns * v))), moved, result)
    effect = float(np.abs(u) @ moved) / sigma_min
    rounded = RoundedEntries(precision.name, effect, precision.decimal_digits)
    return replace(result, rounded_entries=rounded)


def errors_times(precision: Precision, matrix: Matrix, weights: Floats) -> Floats:
    """Return |E|·weights, where E holds the most that rounding may have changed each entry."""
    if not is_sparse(matrix):
        parts = np.array_split(matrix, 1 + matrix.size // _ENTRIES_AT_ONCE)
        return np.concatenate([precision.errors(part) @ weights for part in parts])
    parts = np.array_split(matrix.data, 1 + matrix.nnz // _ENTRIES_AT_ONCE)
    errors = np.concatenate([precision.errors(part) for part in parts])
    product: Floats = with_values(matrix, errors) @ weights
    return product


def _without_stray_part(u: Array, moved: Floats, result: Estimate) -> Array:
    """Av magnifies v's error into the largest rows, where it would count most. Leave that out.

    The interval says what share of ‖Av‖² may be such error.
    """
    shortfall = min(result.kappa_upper / result.kappa, _MOST_SHORTFALL)
    order = np.argsort(-moved)
    is_stray = np.cumsum(np.abs(u[order]) ** 2) <= 1 - shortfall**-2
    u[order[is_stray]] = 0
    return u
