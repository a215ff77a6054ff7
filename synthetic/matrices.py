"""Random matrices: with a prescribed spectrum, and with three entries a column."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from condest_core import checks
from condest_core.arrays import Floats
from condest_core.errors import MatrixError
from condest_core.result import ratio

_MOST_REMEMBERED_ENTRIES = 1_000_000
_FEWEST_FOR_CHOLESKY = 100


@dataclass(frozen=True, eq=False)
class Case:
    """A matrix with its truth. Column i of `right_vectors` belongs to `singular_values[i]`."""

    matrix: Floats
    singular_values: Floats
    right_vectors: Floats

    @property
    def kappa(self) -> float:
        """The true κ₂."""
        return ratio(float(self.singular_values[0]), float(self.singular_values[-1]))


def with_spectrum(
    values: ArrayLike, rows: int = 1000, seed: int = 0, *, definite: bool = False
) -> Case:
    """Return a `Case` whose rows × len(values) matrix has these singular values.

    Its singular vectors are Haar-random, from `seed`. Rounding the matrix's entries moves each
    singular value by up to about ε·σmax. With `definite` the matrix is symmetric, and so square
    whatever `rows` is, and the values are its eigenvalues.
    """
    sigma = checked_values(values)
    rows = len(sigma) if definite else checks.whole_number("rows", rows, 1)
    if rows < len(sigma):
        raise MatrixError(
            f"rows is {rows}, fewer than the {len(sigma)} singular values. "
            f"Give at least {len(sigma)} rows."
        )
    draw = (
        _remembered_vectors if rows * len(sigma) <= _MOST_REMEMBERED_ENTRIES else _singular_vectors
    )
    U, V = draw(rows, len(sigma), checks.whole_number("seed", seed, 0))
    if definite:
        product = (V * sigma) @ V.T
        return Case(product / 2 + product.T / 2, sigma, V.copy())
    return Case((U * sigma) @ V.T, sigma, V.copy())


def checked_values(values: ArrayLike) -> Floats:
    given = np.asarray(values)
    if given.ndim != 1 or not given.size or given.dtype.kind not in "biuf":
        raise MatrixError("The singular values must be a flat list of one or more real numbers.")
    bad = np.flatnonzero(~(np.isfinite(given) & (given >= 0)))
    if bad.size:
        raise MatrixError(
            f"Singular value number {bad[0] + 1} is {given[bad[0]]}. "
            "Each must be finite and not negative."
        )
    return np.sort(given.astype(float))[::-1].copy()


def _singular_vectors(rows: int, columns: int, seed: int) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(seed)
    return _haar(rng, rows, columns), _haar(rng, columns, columns)


# Reshaping a spectrum keeps its vectors, and they are most of the cost.
_remembered_vectors = lru_cache(maxsize=4)(_singular_vectors)


def _haar(rng: np.random.Generator, rows: int, columns: int) -> Floats:
    gaussian = rng.standard_normal((rows, columns))
    if rows >= 2 * columns and columns >= _FEWEST_FOR_CHOLESKY:
        # A tall Gaussian matrix is well conditioned, so Cholesky gives its Q as accurately as
        # reflections do, and far sooner when the cores are busy.
        lower = np.linalg.cholesky(gaussian.T @ gaussian)
        return gaussian @ np.linalg.inv(lower).T
    Q, R = np.linalg.qr(gaussian)
    # LAPACK's sign convention would otherwise bias the distribution.
    signed: Floats = Q * np.copysign(1.0, np.diagonal(R))
    return signed


def three_per_column(m: int, n: int, seed: int = 0) -> sp.csr_array:
    """Return an m×n CSR array with ±1 in three distinct rows of each column, picked by `seed`."""
    m, n = checks.whole_number("m", m, 3), checks.whole_number("n", n, 1)
    rng = np.random.default_rng(checks.whole_number("seed", seed, 0))
    index = np.int32 if max(m, 3 * n) < 2**31 else np.int64
    # Each row is drawn from those still free, then shifted past the ones taken.
    first, second, third = (rng.integers(m - taken, size=n, dtype=index) for taken in range(3))
    second += second >= first
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)
    rows = np.column_stack((first, second, third)).ravel()
    signs = rng.choice([-1.0, 1.0], size=3 * n)
    starts = np.arange(0, 3 * n + 1, 3, dtype=index)
    return sp.csc_array((signs, rows, starts), shape=(m, n)).tocsr()
