"""The ways to apply an inverse of A or of AᴴA, each with what it would cost."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.direct import fill, solvers
from condest_core.direct.cost import Cost, qr_cost, sparse_cost
from condest_core.operators.operator import Operator
from condest_core.terms import EPS

_MINIMUM_DEGREE = "MMD_AT_PLUS_A"

Ordering: TypeAlias = Callable[[Any, str], Array]


@dataclass(frozen=True)
class Route:
    """`factor(matrix)` gives a solver, from which `inverse` makes an operator M.

    M's right singular vectors are A's. Its singular values are (σ² + shift)^(−power/2), where
    rounding may have moved σ² by `blur`.
    """

    factor: Callable[[Any], solvers.Solve]
    matrix: Any
    inverse: Callable[[solvers.Solve, Array, bool], Array]
    likely: Cost
    worst: Cost
    power: int = 1
    shift: float = 0.0
    blur: float = 0.0


def is_small(A: Any) -> bool:
    """Return whether even a factor that fills in completely is quick, so needs no analysis."""
    return bool(A.shape[1] <= (950 if A.dtype.kind == "c" else 1500))


def _adjoint_first(solve: solvers.Solve, x: Array, adjoint: bool) -> Array:
    return solve(x, not adjoint)


def square(A: Any, sigma_max: float, order: Ordering, memory: float) -> Route | None:
    """LU of A itself."""
    K = sp.csr_array(A)[fill.pivot_rows(A)]
    # SuperLU is unsafe on a structurally singular matrix. Entries far below rounding mend that.
    K = sp.csc_array(K + sp.diags_array((K.diagonal() == 0) * (1e-19 * sigma_max)))
    return Route(solvers.pivoted_lu, K, _adjoint_first, *_pivoted_cost(K, order, memory))


def definite(A: Any, sigma_max: float, order: Ordering, memory: float) -> Route | None:
    """LU without pivoting, which fills in far less, for a matrix that looks definite."""
    signs = np.sign(A.diagonal().real)
    if is_small(A) or abs(signs.sum()) < len(signs) or (A - A.conj().T).count_nonzero():
        return None
    # A shift at the level of rounding keeps a singular matrix from giving a zero pivot.
    G = A * signs[0] + 4 * EPS * sigma_max * sp.eye_array(len(signs))
    return _unpivoted(sp.csc_array(G), order, memory)


def normal(A: Any, sigma_max: float, order: Ordering, memory: float) -> Route | None:
    """LU of AᴴA: small and quick, but it settles only κ below 1e6, or a clear null vector."""
    n = A.shape[1]
    pairs = np.square(np.diff(A.tocsr().indptr), dtype=float).sum()
    if pairs > max(1e7, 50 * A.nnz) or 100 * min(pairs, n * n) > memory:
        return None
    shift = 16 * EPS * sigma_max**2
    G = sp.csc_array(A.conj().T @ A + shift * sp.eye_array(n))
    return replace(_unpivoted(G, order, memory), power=2, shift=shift, blur=4 * shift)


def _unpivoted(G: Any, order: Ordering, memory: float) -> Route:
    if is_small(G):
        factor = partial(solvers.definite_lu, ordering=_MINIMUM_DEGREE)
        return Route(factor, G, _adjoint_first, *_unanalysed_cost(G))
    # Minimum degree takes quadratic time on dense rows, which belong last anyway.
    dense = fill.is_dense(np.diff(G.indptr), G.shape[0])
    rest = np.flatnonzero(~dense)
    rest = rest[order(G[rest][:, rest], _MINIMUM_DEGREE)] if len(rest) else rest
    places = np.concatenate((rest, np.flatnonzero(dense)))
    G = sp.csc_array(G[places][:, places])
    counts = fill.cholesky_counts(G, memory / 48)
    cost = sparse_cost(2 * counts.sum(), 2 * np.square(counts).sum(), G.dtype.kind == "c")

    def inverse(solve: solvers.Solve, x: Array, _: bool) -> Array:
        y = np.empty_like(x)
        y[places] = solve(x[places], False)
        return y

    return Route(partial(solvers.definite_lu, ordering="NATURAL"), G, inverse, cost, cost)


def augmented(A: Any, sigma_max: float, order: Ordering, memory: float) -> Route | None:
    """LU of [[αI, A], [Aᴴ, −δI]], which is nonsingular and as accurate as A for any A."""
    m, n = A.shape
    alpha, delta = 1e-12 * sigma_max, 1e-19 * sigma_max
    blocks = [[alpha * sp.eye_array(m), A], [A.conj().T, -delta * sp.eye_array(n)]]
    K = sp.block_array(blocks, format="csc")

    def inverse(solve: solvers.Solve, x: Array, _: bool) -> Array:
        return solve(np.concatenate((np.zeros(m, x.dtype), x)), False)[m:] / -alpha

    costs = _pivoted_cost(K, order, memory)
    return Route(solvers.pivoted_lu, K, inverse, *costs, 2, alpha * delta)


def triangular(operator: Operator, A: Any, sigma_max: float) -> Route:
    """Dense QR, for a matrix that is dense or would fill in. The damping keeps R⁻¹ finite."""
    damping, cost = EPS * sigma_max, qr_cost(operator)
    factor = partial(solvers.damped_qr, damping=damping)
    return Route(factor, A, _adjoint_first, cost, cost, 1, damping**2)


def _unanalysed_cost(K: Any) -> tuple[Cost, Cost]:
    n, is_complex = K.shape[0], K.dtype.kind == "c"
    entries = min(n * n, 10 * K.nnz)
    likely = sparse_cost(entries, entries**2 / n, is_complex)
    return likely, sparse_cost(n * n, 2 * n**3 / 3, is_complex)


def _pivoted_cost(K: Any, order: Ordering, memory: float) -> tuple[Cost, Cost]:
    """Return the likely cost and a bound. They differ when dense rows may be chosen as pivots."""
    n = K.shape[0]
    if is_small(K):
        return _unanalysed_cost(K)
    places = order(K, "COLAMD")

    def cost(pattern: Any, most: float) -> Cost:
        lower, upper = fill.factor_counts(pattern, places, most)
        flops = 2 * float((lower * upper).sum())
        return sparse_cost(float(lower.sum() + upper.sum()), flops, K.dtype.kind == "c")

    dense = fill.is_dense(np.bincount(K.indices, minlength=n), n)
    if not dense.any():
        return (bound := cost(K, memory / 24)), bound
    likely = cost(K.tocsr()[np.flatnonzero(~dense)], memory / 24)
    return likely, cost(K, 2e7) if math.isfinite(likely.seconds) else likely
