"""SciPy's SuperLU: quick on small matrices, always at hand, and free to pivot anywhere."""

import math
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.direct import pattern
from condest_core.direct.cost import Cost, Plan, superlu_cost, unanalysed_plan
from condest_core.direct.solver import SparseSolver, is_small, refusal_as_breakdown
from condest_core.matrices import Sparse

# Stands in for a missing diagonal entry. The matrix's own entries are near 1.
_BELOW_ROUNDING = 1e-19
# Bytes for each entry of the factors, at SuperLU's peak.
_BYTES_PER_ENTRY = 24
# Counting the fill that dense rows could cause stops at this many entries.
_MOST_COUNTED = 2e7


class PivotedLU(SparseSolver):
    """LU with partial pivoting, for any square matrix."""

    @cached_property
    def _row_order(self) -> Array:
        return pattern.pivot_rows(self._K)

    @cached_property
    def _mended(self) -> sp.csc_array:
        """K with a full diagonal, since SuperLU is unsafe on a structurally singular matrix."""
        K = self._K
        if K.diagonal().all():
            return K
        K = K.tocsr()[self._row_order]
        return sp.csc_array(K + sp.diags_array((K.diagonal() == 0) * _BELOW_ROUNDING))

    def analyse(self, memory: float) -> Plan:
        """The likely cost and the worst differ when dense rows may be chosen as pivots."""
        K, n = self._mended, self._K.shape[0]
        if is_small(n, self._is_complex):
            return unanalysed_plan(K)
        # Imported here, so that a worker waits for Numba only if it must.
        from condest_core.direct.fill import factor_counts

        order = column_order(K)

        def cost(rows: Sparse, most_entries: float) -> Cost:
            lower, upper = factor_counts(rows, order, most_entries)
            flops = 2 * float((lower * upper).sum())
            return superlu_cost(float(lower.sum() + upper.sum()), flops, self._is_complex)

        dense = np.bincount(K.indices, minlength=n) > pattern.longest_sparse(n)
        sparse_rows = K.tocsr()[np.flatnonzero(~dense)] if dense.any() else K
        likely = cost(sparse_rows, memory / _BYTES_PER_ENTRY)
        may_be_worse = dense.any() and math.isfinite(likely.seconds)
        return Plan(likely, cost(K, _MOST_COUNTED) if may_be_worse else likely)

    def factor(self) -> None:
        K = self._mended
        # An incomplete LU that drops nothing. It is slower than `splu`, but that one runs on past a
        # zero pivot with broken indices, and BLAS then prints an error or aborts the process.
        with refusal_as_breakdown():
            self._lu = sp.linalg.spilu(
                K, drop_tol=0, drop_rule="basic", diag_pivot_thresh=1, permc_spec="COLAMD"
            )

    def solve(self, b: Array, adjoint: bool = False) -> Array:
        x: Array
        if adjoint:
            x = np.empty_like(b)
            x[self._row_order] = self._lu.solve(b, "H")
        else:
            x = self._lu.solve(b[self._row_order])
        return x


class DefiniteLU(SparseSolver):
    """LU without pivoting, which fills in far less, for a matrix that should be definite."""

    def analyse(self, memory: float) -> Plan:
        return unanalysed_plan(self._K)

    def factor(self) -> None:
        options = {"SymmetricMode": True}
        with refusal_as_breakdown():
            self._lu = sp.linalg.splu(
                self._K, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options
            )

    def solve(self, b: Array, adjoint: bool = False) -> Array:
        x: Array = self._lu.solve(b)
        return x


def column_order(K: Sparse) -> Array:
    """Return the order in which SuperLU would eliminate a CSC matrix with a full diagonal."""
    n = K.shape[0]
    # SciPy offers its orderings only through a factorization, so ask for one that drops all.
    stand_in = sp.csc_array((np.ones(K.nnz), K.indices, K.indptr), shape=(n, n))
    stand_in = stand_in + sp.eye_array(n, format="csc") * (10.0 * n)
    with refusal_as_breakdown():
        factors = sp.linalg.spilu(stand_in, drop_tol=1, fill_factor=1, permc_spec="COLAMD")
    return np.argsort(factors.perm_c)
