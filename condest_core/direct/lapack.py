"""Dense QR and SVD. Neither can be interrupted, so each can run in a worker."""

from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, norm, normalized
from condest_core.matrices import Matrix, is_sparse
from condest_core.terms import EPS

_BLOCK_ROWS = 2048
# Singular values above this share of σmax are known to many digits, whatever the rounding.
_WELL_KNOWN = 1e-7
# As shares of σmax: singular values this near cannot be told apart, nor ones this small from zero.
_TIED, _NULL = 4 * EPS, 16 * EPS


def triangular_factor(A: Matrix, damping: float = 0.0) -> Array:
    """Return R with RᴴR = AᴴA + damping²·I, holding only a block of A densely at a time."""
    from scipy.linalg import get_lapack_funcs

    n = A.shape[1]
    R: Array = np.eye(n, dtype=A.dtype, order="F") * damping
    tpqrt = get_lapack_funcs("tpqrt", (R,))
    A = A.tocsr() if is_sparse(A) else A
    for start in range(0, A.shape[0], _BLOCK_ROWS):
        block = A[start : start + _BLOCK_ROWS]
        block = block.toarray(order="F") if is_sparse(block) else np.array(block, order="F")
        R = tpqrt(0, min(n, 48), R, block, overwrite_a=True, overwrite_b=True)[0]
    return R


def svd(A: Matrix) -> tuple[Array, Array]:
    """Return a tall matrix's singular values, and its right singular vectors as columns."""
    if A.shape[0] > max(2 * A.shape[1], _BLOCK_ROWS):
        A = triangular_factor(A)
    A = A.toarray() if is_sparse(A) else A
    try:
        _, values, Vh = np.linalg.svd(A, full_matrices=False)
    except np.linalg.LinAlgError:
        import scipy.linalg

        # Divide and conquer fails on rare matrices that the slower QR iteration handles.
        _, values, Vh = scipy.linalg.svd(A, full_matrices=False, lapack_driver="gesvd")
    return values, Vh.conj().T


class SvdEnds(NamedTuple):
    sigma_max: float
    sigma_min: float
    v_max: Array
    v_min: Array


def svd_ends(A: Matrix, start: Array) -> SvdEnds:
    """Return the extreme singular values of a tall matrix, and their right vectors.

    If σmin is repeated, rounding would choose among its vectors. The one nearest `start` is taken.
    """
    values, V = svd(A)
    v_min = V[:, -1]
    tied = V[:, values <= max(values[-1] + _TIED * values[0], _NULL * values[0])]
    if tied.shape[1] > 1 and len(start) == len(V):
        nearest = normalized(tied @ (start.conj() @ tied).conj())
        # In a graded matrix, values far below the level of rounding can still differ.
        if norm(A @ nearest) <= values[-1] + _NULL * norm(abs(A) @ np.abs(nearest)):
            v_min = nearest
    if values[-1] < _WELL_KNOWN * values[0]:
        # Rounding in the sums down long columns leaves a trace of the large singular vectors in
        # v_min, which can hide a null vector. One Newton step with A itself removes it.
        large = values > _WELL_KNOWN * values[0]
        gradient = ((A @ v_min).conj() @ A).conj()
        v_min = v_min - V[:, large] @ (gradient @ V[:, large].conj() / values[large] ** 2)
    return SvdEnds(float(values[0]), float(values[-1]), V[:, 0], v_min)
