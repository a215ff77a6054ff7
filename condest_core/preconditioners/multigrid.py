"""The levels of algebraic multigrid, by PyAMG. `cycle.py` runs the V-cycle on them."""

import warnings
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.errors import Breakdown
from condest_core.matrices import Sparse
from condest_core.preconditioners.cycle import COARSEST, SHIFT, Level

_MOST_LEVELS = 25
# A matrix is like diffusion if at most this share of its couplings has the diagonal's sign.
MOST_LIKE_SIGNED = 0.2


@cache
def is_available() -> bool:
    """Return whether PyAMG is installed. It has no wheels for some platforms."""
    try:
        return find_spec("pyamg") is not None
    except (ImportError, ValueError):
        return False


def build_levels(A: Sparse, is_hermitian: bool, is_like_diffusion: bool) -> list[Level]:
    """Coarsen ±A if it is Hermitian, and else AᴴA. This cannot be interrupted."""
    return levels_of((A + A.conj().T) / 2 if is_hermitian else A.conj().T @ A, is_like_diffusion)


def levels_of(square: Sparse, is_like_diffusion: bool) -> list[Level]:
    """Coarsen a matrix, or its negative if that has the positive diagonal."""
    G = sp.csr_array(square)
    diagonal = G.diagonal().real
    if diagonal.sum() < 0:
        G, diagonal = -G, -diagonal
    G = G + sp.diags_array(SHIFT * np.where(diagonal > 0, diagonal, 1.0))
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            hierarchy = _coarsened(_compact(G), is_like_diffusion)
    except MemoryError:
        raise
    except Exception as error:
        raise Breakdown(f"PyAMG failed: {error}") from None
    for level in hierarchy.levels:
        if not (np.isfinite(level.A.data).all() and level.A.diagonal().real.min() >= 0):
            raise Breakdown("A coarse level is not definite.")
    return [Level.of(level.A, getattr(level, "P", None)) for level in hierarchy.levels]


def _coarsened(G: Sparse, is_like_diffusion: bool) -> Any:
    import pyamg

    options = {"max_coarse": COARSEST, "max_levels": _MOST_LEVELS}
    if is_like_diffusion and G.dtype.kind != "c":
        # Classical coarsening follows jumps in a coefficient, and halves the cycles there.
        return pyamg.ruge_stuben_solver(G, interpolation="direct", **options)
    # The default weight comes from NumPy's global random stream, so runs would not repeat.
    return pyamg.smoothed_aggregation_solver(
        G, smooth=("jacobi", {"weighting": "local"}), **options
    )


def _compact(matrix: Sparse) -> sp.csr_array:
    """Return a CSR array with the 32-bit indices that PyAMG needs."""
    A = sp.csr_array(matrix)
    if max(A.nnz, *A.shape) >= 2**31:
        raise Breakdown("The matrix is too large for PyAMG's indices.")
    indices, starts = (index.astype(np.int32, copy=False) for index in (A.indices, A.indptr))
    return sp.csr_array((A.data, indices, starts), shape=A.shape)
