"""Finds out from its entries whether a square matrix is Hermitian, up to rounding.

Each row is judged against its own weight, so that one huge entry cannot hide the others' asymmetry.
"""

from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Floats
from condest_core.compiled import deferred_kernel
from condest_core.matrices import Sparse
from condest_core.operators.operator import Operator, Tally
from condest_core.operators.probe import MOST_ASYMMETRY
from condest_core.operators.products import FunctionProduct, HermitianPart, natural_space
from condest_core.operators.sparse import SparseHermitianProduct, real_form
from condest_core.terms import EPS

# Below this share of ‖A‖, A's own product is as close to H's as rounding leaves either.
NEGLIGIBLE_ASYMMETRY = 2 * EPS


class _Rows(NamedTuple):
    """What a pass over the rows shows."""

    largest_sum: float  # of |aᵢⱼ|
    largest_skew_sum: float  # of |aᵢⱼ − āⱼᵢ|/2, which bounds ‖A − H‖
    like_signed_share: float


def sparse_hermitian_part(A: Sparse, scale: float, tally: Tally) -> HermitianPart | None:
    """Return that of A/scale."""
    is_complex = A.dtype.kind == "c"
    # A Hermitian matrix in CSC form is its own conjugate in CSR form.
    A = A if A.format == "csr" else A.T.conj(copy=False)
    rows = _compare_with_adjoint(A)
    if rows is None:
        return None
    if rows.largest_skew_sum > NEGLIGIBLE_ASYMMETRY * rows.largest_sum:
        A = (A + A.T.conj()) / 2
    real = real_form(A) if is_complex else A
    product = SparseHermitianProduct(real, scale, tally)
    return HermitianPart(
        product=product,
        space=natural_space(A.shape[1], is_complex),
        work=product.work,
        asymmetry=rows.largest_skew_sum / scale,
        norm_bound=(rows.largest_sum + 2 * rows.largest_skew_sum) / scale,
        may_be_definite=_has_one_sign(A.diagonal()),
        like_signed_share=rows.like_signed_share,
    )


def dense_hermitian_part(
    operator: Operator, A: Array, scale: float, work: int
) -> HermitianPart | None:
    """Return that of the operator whose matrix is A/scale."""
    # The first row rules out most matrices, which spares them a copy.
    if np.abs(A[0] - A[:, 0].conj()).sum() / 2 > MOST_ASYMMETRY * np.abs(A[0]).sum():
        return None
    sums = np.abs(A).sum(axis=1)
    skew_sums = np.abs(A - A.T.conj()).sum(axis=1) / 2
    if (skew_sums > MOST_ASYMMETRY * sums).any():
        return None
    H = (A + A.T.conj()) / 2 if skew_sums.any() else A
    space = natural_space(operator.columns, operator.is_complex)
    return HermitianPart(
        product=FunctionProduct(operator.counted(H.dot, 1), space, space, scale),
        space=space,
        work=work,
        asymmetry=float(skew_sums.max()) / scale,
        norm_bound=float(sums.max() + 2 * skew_sums.max()) / scale,
        may_be_definite=_has_one_sign(A.diagonal()),
    )


def _has_one_sign(diagonal: Array) -> bool:
    return bool(diagonal.real.min() >= 0 or diagonal.real.max() <= 0)


def _compare_with_adjoint(A: Sparse) -> _Rows | None:
    """Compare a CSR matrix with its adjoint, without forming that. Return None if they differ."""
    n = A.shape[0]
    sums, skew_sums = np.zeros(n), np.zeros(n)
    places = A.indptr[:-1].copy()
    like_signed_shares = _sum_rows(A.indptr, A.indices, A.data, places, sums, skew_sums)
    if not (skew_sums <= MOST_ASYMMETRY * sums).all():
        return None
    return _Rows(float(sums.max()), float(skew_sums.max()), like_signed_shares / n)


@deferred_kernel(lambda starts, columns, *_: 3 * len(columns))
def _sum_rows(
    starts: Array, columns: Array, values: Array, places: Array, sums: Floats, skew_sums: Floats
) -> float:
    """Fill in the sums, up to the first asymmetric row, and return the rows' like-signed shares.

    The rows must be sorted. As i grows, the place of column i in each row j then only moves to the
    right, and `places[j]` follows it.
    """
    like_signed_shares = 0.0
    for i in range(len(sums)):
        diagonal = positive = negative = 0.0
        for k in range(starts[i], starts[i + 1]):
            j, value = columns[k], values[k]
            while places[j] < starts[j + 1] and columns[places[j]] < i:
                places[j] += 1
            if places[j] < starts[j + 1] and columns[places[j]] == i:
                skew_sums[i] += abs(value - values[places[j]].conjugate()) / 2
            else:
                skew_sums[i] += abs(value) / 2
                skew_sums[j] += abs(value) / 2
            sums[i] += abs(value)
            if j == i:
                diagonal = value.real
            elif value.real > 0:
                positive += abs(value)
            else:
                negative += abs(value)
        if skew_sums[i] > MOST_ASYMMETRY * sums[i]:
            break
        if positive + negative > 0:
            like_signed_shares += (positive if diagonal > 0 else negative) / (positive + negative)
    return like_signed_shares
