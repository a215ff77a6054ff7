"""κ₁ = ‖A‖₁·‖A⁻¹‖₁, which MATLAB's `condest` and LP solvers report."""

from collections.abc import Callable
from functools import partial

import numpy as np

from condest_core.arrays import Array, Integers, binade, coordinate_vector
from condest_core.diagnosis.evidence.estimator import SETBACKS
from condest_core.diagnosis.evidence.factors import Factors
from condest_core.errors import Abandoned
from condest_core.matrices import Matrix, magnitudes

# Up to this order every column of the inverse is formed, which gives κ₁ itself.
_SMALL_ORDER = 200
# For a larger matrix, this many likely columns are tried besides those of Hager's method.
_LIKELY_COLUMNS = 3


def kappa_1(
    matrix: Matrix, factors: Factors, row_suspects: Integers, go_on: Callable[[], bool]
) -> float | None:
    """Return a lower estimate of κ₁, or None if the solves fail or the time runs out.

    The inverse's longest columns tend to be those of the rows that hold the left singular vector.
    """
    from scipy.sparse.linalg import LinearOperator, onenormest

    n, sizes = matrix.shape[0], magnitudes(matrix)
    # In this unit neither norm overflows, unless their product does.
    root_unit = np.sqrt(binade(float(sizes.max())))
    in_unit = factors.rescaled(1 / root_unit, 1 / root_unit)

    def solve(b: Array, adjoint: bool = False) -> Array:
        if not go_on():
            raise Abandoned
        return in_unit.solve(np.ravel(b).astype(matrix.dtype), adjoint)

    columns = np.arange(n) if n <= _SMALL_ORDER else row_suspects[:_LIKELY_COLUMNS]
    try:
        with np.errstate(all="ignore"):
            norms = [np.abs(solve(coordinate_vector(n, j))).sum() for j in columns]
            if n > _SMALL_ORDER:
                inverse = LinearOperator(
                    (n, n), solve, partial(solve, adjoint=True), dtype=matrix.dtype
                )
                # With more than one column, SciPy would draw on NumPy's global random state.
                norms.append(onenormest(inverse, t=1))
            return float(max(norms) * (sizes / root_unit / root_unit).sum(axis=0).max())
    except SETBACKS:
        return None
