"""The calls into SuperLU and LAPACK. None can be interrupted, so each can run in a worker."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array

# Applies an inverse, or with True its adjoint.
Solve: TypeAlias = Callable[[Array, bool], Array]

_BLOCK_ROWS = 2048


def pivoted_lu(K: Any) -> Solve:
    """Factor a square CSC matrix with partial pivoting."""
    from scipy.sparse.linalg import spilu

    # An incomplete LU that drops nothing. It is slower than `splu`, but that one runs on past a
    # zero pivot with broken indices, and BLAS then prints an error or aborts the process.
    lu = spilu(K, drop_tol=0, drop_rule="basic", diag_pivot_thresh=1, permc_spec="COLAMD")
    return lambda x, adjoint: lu.solve(x, "H" if adjoint else "N")


def definite_lu(G: Any, ordering: str) -> Solve:
    """Factor a positive definite CSC matrix. That needs no pivoting; any other raises."""
    from scipy.sparse.linalg import splu

    lu = splu(G, permc_spec=ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})
    if (lu.perm_r != lu.perm_c).any() or (
        lu.U.diagonal().real.min() < -1e-13 * G.diagonal().real.max()
    ):
        raise RuntimeError("The matrix is not positive definite.")
    return lambda x, _: lu.solve(x)


def column_order(pattern: Any, ordering: str) -> Array:
    """Return the order in which SuperLU would eliminate a matrix with a full diagonal."""
    from scipy.sparse.linalg import spilu

    n = pattern.shape[0]
    # SciPy offers its orderings only through a factorization, so ask for one that drops all.
    stand_in = sp.csc_array((np.ones(pattern.nnz), pattern.indices, pattern.indptr), shape=(n, n))
    stand_in = stand_in + sp.eye_array(n, format="csc") * (10.0 * n)
    options = {"SymmetricMode": ordering != "COLAMD"}
    factors = spilu(stand_in, drop_tol=1, fill_factor=1, permc_spec=ordering, options=options)
    return np.argsort(factors.perm_c)


def triangular_factor(A: Any, damping: float = 0.0) -> Array:
    """Return R with RᴴR = AᴴA + damping²·I, holding only a block of A densely at a time."""
    from scipy.linalg import get_lapack_funcs

    n = A.shape[1]
    R = np.eye(n, dtype=A.dtype, order="F") * damping
    tpqrt = get_lapack_funcs("tpqrt", (R,))
    A = A.tocsr() if sp.issparse(A) else A
    for start in range(0, A.shape[0], _BLOCK_ROWS):
        block = A[start : start + _BLOCK_ROWS]
        block = block.toarray(order="F") if sp.issparse(block) else np.array(block, order="F")
        R = tpqrt(0, min(n, 48), R, block, overwrite_a=True, overwrite_b=True)[0]
    return R


def damped_qr(A: Any, damping: float) -> Solve:
    """Factor a tall matrix densely, and solve with R."""
    from scipy.linalg import solve_triangular

    R = triangular_factor(A, damping)
    return lambda x, adjoint: solve_triangular(R, x, "C" if adjoint else "N", check_finite=False)


def svd(A: Any) -> tuple[Array, Array]:
    """Return a tall matrix's singular values, and its right singular vectors as columns."""
    if A.shape[0] > max(2 * A.shape[1], _BLOCK_ROWS):
        A = triangular_factor(A)
    A = A.toarray() if sp.issparse(A) else A
    try:
        _, values, Vh = np.linalg.svd(A, full_matrices=False)
    except np.linalg.LinAlgError:
        import scipy.linalg

        # Divide and conquer fails on rare matrices that the slower QR iteration handles.
        _, values, Vh = scipy.linalg.svd(A, full_matrices=False, lapack_driver="gesvd")
    return values, Vh.conj().T


def svd_ends(A: Any) -> tuple[Array, Array]:
    """Return `svd` for the largest and the smallest value alone."""
    values, vectors = svd(A)
    return values[[0, -1]], vectors[:, [0, -1]]
