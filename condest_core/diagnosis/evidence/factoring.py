"""Factors a matrix whose estimate needed no factorization, where that is cheap."""

import math
from contextlib import suppress

import numpy as np

from condest_core.arrays import Array
from condest_core.diagnosis.evidence.estimator import SETBACKS, Estimator
from condest_core.diagnosis.evidence.factors import Factors
from condest_core.diagnosis.evidence.lines import as_dense
from condest_core.direct import guard
from condest_core.direct.cost import qr_cost
from condest_core.errors import Breakdown
from condest_core.matrices import Matrix, Sparse, is_sparse
from condest_core.result import Estimate
from condest_core.terms import Status

# A factorization is cheap if it takes this long, or this many times the estimate's products,
_CHEAP_SECONDS, _CHEAP_FACTOR = 0.25, 3
# each of which takes this long for an entry.
_SECONDS_PER_ENTRY = 1e-9
# A dense QR this quick beats setting up a sparse factorization.
_QUICK_QR_SECONDS = 0.003


def cheap_seconds(matrix: Matrix, estimate: Estimate) -> float:
    """Return the longest forecast that is cheap beside this estimate. No clock is read."""
    if estimate.method in ("factorization", "dense") and estimate.status is not Status.UNFINISHED:
        return math.inf
    # For a sparse array, `size` counts the stored entries.
    products = estimate.matvecs * int(matrix.size) * _SECONDS_PER_ENTRY
    return max(_CHEAP_SECONDS, _CHEAP_FACTOR * products)


def factored_cheaply(matrix: Matrix, seconds: float, estimator: Estimator) -> Factors | None:
    """Return a square matrix's factors, or None if they should take longer than this."""
    cost = qr_cost(matrix.shape, matrix.dtype.kind == "c", is_sparse(matrix))
    if is_sparse(matrix) and cost.seconds > _QUICK_QR_SECONDS:
        if factors := estimator.run_factorization(matrix, seconds).factors:
            return factors
        seconds = _CHEAP_SECONDS
    if cost.seconds <= seconds and cost.memory <= guard.memory_budget(cost.memory):
        with suppress(*SETBACKS):
            return Factors(estimator.host_for(cost).build(DenseQR, matrix).solve)
    return None


class DenseQR:
    """A = QR, which unlike an LU cannot suffer pivot growth. It may live in a worker process."""

    def __init__(self, A: Sparse) -> None:
        self._Q, self._R = np.linalg.qr(as_dense(A))

    def solve(self, b: Array, adjoint: bool) -> Array:
        from scipy.linalg import solve_triangular

        if not self._R.diagonal().all():
            raise Breakdown("The triangular factor is singular.")
        x: Array
        if adjoint:
            x = self._Q @ solve_triangular(self._R, b, "C", check_finite=False)
        else:
            x = solve_triangular(self._R, (b.conj() @ self._Q).conj(), check_finite=False)
        return x
