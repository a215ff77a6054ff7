"""One V-cycle of multigrid. On a single level, it is symmetric Gauss–Seidel."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.compiled import inlined_kernel, kernel
from condest_core.matrices import Sparse
from condest_core.terms import EPS

# Coarsening stops at this order, which is then inverted densely.
COARSEST = 300
# The shift that keeps a semidefinite matrix's levels definite, as a share of each diagonal entry.
SHIFT = 16 * EPS
# Numba would make a signed or a real number of an unsigned index plus a plain 1.
_ONE = np.uint64(1)


class Rows(NamedTuple):
    """A CSR matrix as the kernels take it. Unsigned indices spare them a check of the sign."""

    starts: Array
    columns: Array
    values: Array
    width: int

    @classmethod
    def of(cls, matrix: Sparse) -> "Rows":
        A = sp.csr_array(matrix)
        index = np.uint32 if max(A.nnz, *A.shape) < 2**32 else np.uint64
        return cls(A.indptr.astype(index), A.indices.astype(index), A.data, A.shape[1])

    def as_array(self) -> sp.csr_array:
        index = np.int32 if len(self.values) < 2**31 else np.int64
        parts = self.values, self.columns.astype(index), self.starts.astype(index)
        return sp.csr_array(parts, shape=(len(self.starts) - 1, self.width))

    def adjoint(self) -> "Rows":
        return Rows.of(self.as_array().T.conj(copy=False))


class Level(NamedTuple):
    """A level's matrix is held in three parts, since most passes need only one triangle."""

    lower: Rows
    diagonal: Array
    upper: Rows
    # From the next coarser level, or None on the coarsest.
    prolongation: Rows | None

    @classmethod
    def of(cls, matrix: Sparse, prolongation: Any = None) -> "Level":
        A = sp.csr_array(matrix)
        rows = Rows.of(A)
        lower, upper = _triangle(rows, -1), _triangle(rows, 1)
        return cls(
            lower, A.diagonal(), upper, None if prolongation is None else Rows.of(prolongation)
        )

    def adjoint(self) -> "Level":
        """The restriction is the prolongation's adjoint, so that serves Aᴴ too."""
        return Level(
            self.upper.adjoint(), self.diagonal.conj(), self.lower.adjoint(), self.prolongation
        )


class VCycle:
    """Gauss–Seidel forwards, a coarse correction, and Gauss–Seidel backwards.

    For a Hermitian matrix, with L a level's lower triangle, D its diagonal and C the coarser cycle,
    this is L⁻ᴴDL⁻¹ + TCTᴴ for some T. No D has a negative entry, so neither has it a negative
    eigenvalue, even if the matrix has. PyAMG's own cycle takes twice as many passes over the
    matrix, and its coarsest solve may be indefinite.
    """

    def __init__(
        self, levels: list[Level], *, is_hermitian: bool = True, inverts: bool = True
    ) -> None:
        """Unless it `inverts` the coarsest level, that is only swept, as a large one always is."""
        self._levels = levels
        self._reciprocals = [
            1 / np.where(level.diagonal, level.diagonal, np.inf) for level in levels
        ]
        lower, diagonal, upper, _ = levels[-1]
        self._inverse = None
        if inverts and len(diagonal) <= COARSEST:
            coarsest = (lower.as_array() + upper.as_array()).toarray() + np.diag(diagonal)
            self._inverse = _definite_inverse(coarsest) if is_hermitian else _inverse(coarsest)

    def __call__(self, b: Array, depth: int = 0) -> Array:
        (lower, _, upper, P), reciprocals = self._levels[depth], self._reciprocals[depth]
        if P is None and self._inverse is not None:
            solution: Array = np.einsum("ij,j", self._inverse, b)
            return solution
        x = np.empty(len(b), np.result_type(b, reciprocals))
        _sweep_from_zero(lower, reciprocals, b, x)
        if P is not None:
            coarse = np.zeros(P.width, x.dtype)
            _restrict_residual(upper, P, x, coarse)
            _prolong(P, self(coarse, depth + 1), x)
        _sweep_back(lower, reciprocals, upper, b, x)
        return x


def cycle_for_adjoint(solver: Any) -> VCycle:
    """Return a cycle for Aᴴ on the levels that a solver of PyAMG has for A."""
    levels = [
        Level.of(level.A.T.conj(), level.R.T.conj() if hasattr(level, "R") else None)
        for level in solver.levels
    ]
    return VCycle(levels, is_hermitian=False)


def _unit_diagonal(A: Array) -> tuple[Array, Array]:
    """Return the matrix scaled on both sides to a diagonal of size 1, and the scale."""
    diagonal = np.abs(A.diagonal())
    scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    return scale[:, None] * A * scale, scale


def _definite_inverse(A: Array) -> Array:
    """Return a definite matrix that is A⁻¹ unless A is singular or indefinite."""
    scaled, scale = _unit_diagonal(A)
    values, vectors = np.linalg.eigh(scaled)
    vectors = scale[:, None] * vectors
    inverse: Array = (vectors / np.maximum(np.abs(values), SHIFT)) @ vectors.conj().T
    return inverse


def _inverse(A: Array) -> Array:
    scaled, scale = _unit_diagonal(A)
    inverse: Array = scale[:, None] * np.linalg.pinv(scaled, rtol=SHIFT) * scale
    return inverse


@kernel
def _triangle(A: Rows, side: int) -> Rows:
    """Return the part below the diagonal if `side` is −1, and that above it if it is 1."""
    starts, kept = np.zeros_like(A.starts), 0
    columns, values = np.empty_like(A.columns), np.empty_like(A.values)
    for i in range(len(starts) - 1):
        for k in range(A.starts[i], A.starts[i + 1]):
            if side * (np.int64(A.columns[k]) - i) > 0:
                columns[kept], values[kept] = A.columns[k], A.values[k]
                kept += 1
        starts[i + 1] = kept
    return Rows(starts, columns[:kept].copy(), values[:kept].copy(), A.width)


@inlined_kernel
def _row_times(A: Rows, i: int, x: Array) -> Any:
    total = x.dtype.type(0)
    for k in range(A.starts[i], A.starts[i + 1]):
        total += A.values[k] * x[A.columns[k]]
    return total


@inlined_kernel
def _minus_row_times(total: Any, A: Rows, i: np.uint64, x: Array) -> Any:
    """Go from right to left. A backward sweep then waits less for its newest entry of x."""
    first, k = np.uint64(A.starts[i]), np.uint64(A.starts[i + _ONE])
    while k > first:
        k -= _ONE
        total -= A.values[k] * x[A.columns[k]]
    return total


@kernel
def _sweep_from_zero(lower: Rows, reciprocals: Array, b: Array, x: Array) -> None:
    for i in range(len(x)):
        x[i] = (b[i] - _row_times(lower, i, x)) * reciprocals[i]


@kernel
def _restrict_residual(upper: Rows, P: Rows, x: Array, coarse: Array) -> None:
    """After a sweep from zero, the residual is −Ux."""
    for i in range(len(x)):
        residual = -_row_times(upper, i, x)
        for k in range(P.starts[i], P.starts[i + 1]):
            coarse[P.columns[k]] += np.conj(P.values[k]) * residual


@kernel
def _prolong(P: Rows, coarse: Array, x: Array) -> None:
    for i in range(len(x)):
        x[i] += _row_times(P, i, coarse)


@kernel
def _sweep_back(lower: Rows, reciprocals: Array, upper: Rows, b: Array, x: Array) -> None:
    i = np.uint64(len(x))
    while i > 0:
        i -= _ONE
        residual = _minus_row_times(b[i], lower, i, x)
        x[i] = _minus_row_times(residual, upper, i, x) * reciprocals[i]
