"""Turns a basis of null vectors into one in which each vector holds a single dependency."""

from collections.abc import Callable

import numpy as np

from condest_core.arrays import Array
from condest_core.diagnosis.findings import NULLITY_CAP
from condest_core.ties import tilted

# The likeliest common ratio of two vectors is judged from this many of the entries they share.
_SAMPLE = 16
_MOST_PASSES = 3
# The work grows with the square of their number, and no more than half as many are read.
_MOST_VECTORS = 2 * NULLITY_CAP


def separated(basis: Array, noise: float, go_on: Callable[[], bool]) -> Array:
    """Return a basis of the same space with few entries above `noise`, each with a largest of 1.

    The sparsest basis is NP-hard to find. This starts from the echelon form, and subtracts one
    vector from another wherever that shortens it. Of a large basis, only the shortest are kept.
    """
    vectors = echelon(basis).T
    shortest = np.argsort((np.abs(vectors) > noise).sum(axis=1), kind="stable")[:_MOST_VECTORS]
    vectors = np.ascontiguousarray(vectors[np.sort(shortest)])
    supports = [np.flatnonzero(np.abs(vector) > noise) for vector in vectors]
    for _ in range(_MOST_PASSES):
        entries = sum(map(len, supports))
        for i in range(len(vectors)):
            if not go_on():
                return vectors.T
            for j in range(len(vectors)):
                if i == j or len(supports[j]) >= 2 * len(supports[i]):
                    continue
                shorter = _shortened(vectors[i], vectors[j], supports[j], noise)
                if shorter is not None:
                    vectors[i], supports[i] = shorter, np.flatnonzero(np.abs(shorter) > noise)
        if sum(map(len, supports)) == entries:
            break
    return vectors.T


def pivots(basis: Array) -> Array:
    """Return as many rows as there are columns, on which the columns are well independent."""
    from scipy.linalg import qr

    order: Array = qr(basis.T * tilted(len(basis)), mode="r", pivoting=True, check_finite=False)[1]
    return order[: basis.shape[1]]


def echelon(basis: Array) -> Array:
    """Return a basis in which each vector needs all of its entries, and has a largest of 1."""
    vectors: Array = basis @ np.linalg.inv(basis[pivots(basis)])
    vectors /= np.abs(vectors).max(axis=0)
    return vectors


def _shortened(vector: Array, other: Array, support: Array, noise: float) -> Array | None:
    """Return `vector` less a multiple of `other`, which has this support, if that is sparser."""
    sample = support[:: max(1, len(support) // _SAMPLE)]
    mine, theirs = vector[sample], other[sample]
    is_shared = np.abs(mine) > noise
    if not is_shared.any():
        return None
    ratios = mine[is_shared] / theirs[is_shared]
    left = np.count_nonzero(np.abs(mine - ratios[:, None] * theirs) > noise, axis=1)
    if left.min() >= is_shared.sum():
        return None
    shorter: Array = vector - ratios[left.argmin()] * other
    shorter /= np.abs(shorter).max()
    is_sparser = (np.abs(shorter) > noise).sum() < (np.abs(vector) > noise).sum()
    return shorter if is_sparser else None
