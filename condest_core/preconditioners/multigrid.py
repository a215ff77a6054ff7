"""Algebraic multigrid by PyAMG, as one symmetric V-cycle."""

import warnings
from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.errors import Breakdown
from condest_core.terms import EPS

# Coarsening stops at this order, which is then inverted densely.
_COARSEST = 300
_MOST_LEVELS = 25
# The shift that keeps a semidefinite matrix's levels definite, as a share of each diagonal entry.
_SHIFT = 16 * EPS


class Level(NamedTuple):
    matrix: Any
    # From the next coarser level, or None on the coarsest.
    prolongation: Any


@cache
def is_available() -> bool:
    """Return whether PyAMG is installed. It has no wheels for some platforms."""
    try:
        return find_spec("pyamg") is not None
    except (ImportError, ValueError):
        return False


def build_levels(A: Any, is_hermitian: bool, is_like_diffusion: bool) -> list[Level]:
    """Coarsen ±A if it is Hermitian, and else AᴴA. This cannot be interrupted."""
    G = sp.csr_array((A + A.conj().T) / 2 if is_hermitian else A.conj().T @ A)
    diagonal = G.diagonal().real
    if diagonal.sum() < 0:
        G, diagonal = -G, -diagonal
    G = G + sp.diags_array(_SHIFT * np.where(diagonal > 0, diagonal, 1.0))
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            hierarchy = _coarsened(_compact(G), is_like_diffusion)
    except MemoryError:
        raise
    except Exception as error:
        raise Breakdown(f"PyAMG failed: {error}") from None
    levels = [
        Level(_compact(level.A), _compact(level.P) if hasattr(level, "P") else None)
        for level in hierarchy.levels
    ]
    for level in levels:
        if not (np.isfinite(level.matrix.data).all() and level.matrix.diagonal().real.min() >= 0):
            raise Breakdown("A coarse level is not definite.")
    return levels


def _coarsened(G: Any, is_like_diffusion: bool) -> Any:
    import pyamg

    options = {"max_coarse": _COARSEST, "max_levels": _MOST_LEVELS}
    if is_like_diffusion and G.dtype.kind != "c":
        # Classical coarsening follows jumps in a coefficient, and halves the cycles there.
        return pyamg.ruge_stuben_solver(G, interpolation="direct", **options)
    # The default weight comes from NumPy's global random stream, so runs would not repeat.
    return pyamg.smoothed_aggregation_solver(
        G, smooth=("jacobi", {"weighting": "local"}), **options
    )


def _compact(matrix: Any) -> Any:
    """Return a CSR array with the 32-bit indices that PyAMG needs."""
    A = sp.csr_array(matrix)
    if max(A.nnz, *A.shape) >= 2**31:
        raise Breakdown("The matrix is too large for PyAMG's indices.")
    indices, starts = (index.astype(np.int32, copy=False) for index in (A.indices, A.indptr))
    return sp.csr_array((A.data, indices, starts), shape=A.shape)


class VCycle:
    """Gauss–Seidel forwards, a coarse correction, and Gauss–Seidel backwards.

    With L a level's lower triangle, D its diagonal and C the coarser cycle, this is
    L⁻ᴴDL⁻¹ + TCTᴴ for some T. No D has a negative entry, so neither has it a negative eigenvalue,
    even if the matrix has. PyAMG's own cycle takes two more products to measure residuals, and its
    coarsest solve may be indefinite.
    """

    def __init__(self, levels: list[Level]) -> None:
        try:
            from pyamg.relaxation.relaxation import gauss_seidel
        except ImportError as error:
            raise Breakdown(f"PyAMG does not load: {error}") from None

        self._levels, self._sweep = levels, gauss_seidel
        self._restrictions = [level.prolongation.T.conj(copy=False) for level in levels[:-1]]
        coarsest = levels[-1].matrix
        # Coarsening can stall on a matrix that is all but diagonal. Sweeps are then enough.
        self._inverse = _definite_inverse(coarsest) if coarsest.shape[0] <= _COARSEST else None

    def __call__(self, b: Array, depth: int = 0) -> Array:
        A, P = self._levels[depth]
        if P is None and self._inverse is not None:
            solution: Array = np.einsum("ij,j", self._inverse, b)
            return solution
        x = np.zeros_like(b)
        self._sweep(A, x, b, sweep="forward")
        if P is not None:
            x += P @ self(self._restrictions[depth] @ (b - A @ x), depth + 1)
        self._sweep(A, x, b, sweep="backward")
        return x


def _definite_inverse(A: Any) -> Array:
    """Return a definite matrix that is A⁻¹ unless A is singular or indefinite."""
    diagonal = A.diagonal().real
    scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    values, vectors = np.linalg.eigh(scale[:, None] * A.toarray() * scale)
    vectors = scale[:, None] * vectors
    inverse: Array = (vectors / np.maximum(np.abs(values), _SHIFT)) @ vectors.conj().T
    return inverse
