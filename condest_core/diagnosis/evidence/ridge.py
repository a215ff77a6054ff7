"""A small δ with which the Cholesky factorization of A + δI succeeds, in A's own precision."""

from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from condest_core.diagnosis.evidence.estimator import SETBACKS, Estimator
from condest_core.diagnosis.evidence.inertia import Pivots, host_for_ldl
from condest_core.diagnosis.evidence.lines import as_dense
from condest_core.diagnosis.evidence.small_end import svd_cost_of
from condest_core.matrices import Matrix, is_sparse
from condest_core.wording.notation import at_most

# A matrix that needs more than this share of σmax is not barely indefinite.
_MOST_RIDGE = 0.05
# So many ridges are tried, each this many times the last.
_TRIES, _GROWTH = 3, 10
_MOST_DENSE_ORDER = 1500
# The first ridge is this many times the most negative eigenvalue.
_MARGIN = 1.1


def with_ridge(ridge: float, is_single: bool, matrix: Matrix) -> Matrix:
    """Return A + δI, as single precision holds it if that is A's."""
    n = matrix.shape[0]
    total = matrix + ridge * sp.eye_array(n) if is_sparse(matrix) else matrix + ridge * np.eye(n)
    return (
        total.astype(np.complex64 if total.dtype.kind == "c" else np.float32)
        if is_single
        else total
    )


def ridge_for(
    matrix: Matrix,
    *,
    sigma_max: float,
    curvature: float,
    is_single: bool,
    seconds: float,
    estimator: Estimator,
) -> float | None:
    """Return one that was seen to work, or None. `curvature` is the least xᴴAx/xᴴx seen so far."""
    is_dense = not is_sparse(matrix) or matrix.shape[0] <= _MOST_DENSE_ORDER
    with suppress(*SETBACKS):
        if is_dense:
            host = estimator.host_for(svd_cost_of(matrix))
            matrix = as_dense(matrix)
            curvature = host.call(np.linalg.eigvalsh, matrix)[0] if curvature < 0 else 0.0
        else:
            host = host_for_ldl(matrix, estimator)
        # With twice the threshold for zero, the result no longer counts as singular.
        ridge = 2 * sigma_max / estimator.singular_kappa - _MARGIN * min(curvature, 0.0)
        for _ in range(_TRIES):
            ridge = float(at_most(ridge, 1))
            if not 0 < ridge <= _MOST_RIDGE * sigma_max or not estimator.go_on():
                break
            if host.call(_has_cholesky, with_ridge(ridge, is_single, matrix), seconds):
                return ridge
            ridge *= _GROWTH
    return None


def _has_cholesky(matrix: Matrix, seconds: float) -> bool:
    from scipy.linalg import get_lapack_funcs

    if is_sparse(matrix):
        return Pivots((matrix + matrix.conj().T) / 2, seconds).negative == 0
    # NumPy's own would work in double precision, whatever the matrix's.
    _, failed_at = get_lapack_funcs("potrf", (matrix,))(matrix, lower=True)
    return not failed_at
