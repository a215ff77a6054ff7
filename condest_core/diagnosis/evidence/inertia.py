"""The signs of a Hermitian matrix's eigenvalues, and a vector that proves a negative one.

No symmetric scaling changes the signs, so they are counted on the scaled matrix.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats, coordinate_vector, norm, normalized
from condest_core.diagnosis.evidence.deflation import projected_off
from condest_core.diagnosis.evidence.estimator import SETBACKS, Estimator
from condest_core.diagnosis.evidence.lines import adjoint, as_dense, scaled
from condest_core.diagnosis.evidence.small_end import svd_cost_of
from condest_core.diagnosis.findings import Inertia
from condest_core.direct import guard, rslab_solvers
from condest_core.direct.cost import Cost, supernodal_seconds
from condest_core.errors import Abandoned, Breakdown
from condest_core.matrices import Matrix, Sparse, is_sparse, magnitudes
from condest_core.terms import EPS

# A sparse matrix is made dense up to the first order, or the second if its LDLᵀ fails.
_SMALL_ORDER, _BEARABLE_ORDER = 400, 2500
# The factors have the matrix's inertia if the eigenvalues of I − AM are below 1. So many power
# steps must each shrink a random vector by this factor.
_POWER_STEPS, _MOST_ERROR = 4, 0.1
# The shift that parts the zero eigenvalues from the others, as a share of the least nonzero one.
_SHIFT = 0.01
# A negative direction is sought in so many Krylov spaces of this size, each begun from the last.
_RESTARTS, _KRYLOV_SIZE = 8, 25
# Sums and quadratic forms are good to this many times ε of their terms.
_ROUNDING = 8


class Signs(NamedTuple):
    inertia: Inertia | None = None
    negative_direction: Array | None = None


class Known(NamedTuple):
    """What the search for null vectors has found."""

    nullity: int
    least_nonzero: float
    # Whether the rest was shown to be of one sign, by a method that finishes only if it is.
    is_of_one_sign: bool


def signs_of(
    matrix: Matrix, scale: Floats, known: Known | None, seconds: float, estimator: Estimator
) -> Signs:
    """Count them in the cheapest way. A sparse factorization may take so many seconds."""
    n, diagonal = matrix.shape[0], matrix.diagonal().real
    if known and (known.is_of_one_sign or _is_diagonally_dominant(matrix)):
        rank = n - known.nullity
        if diagonal.min() >= 0:
            return Signs(Inertia(rank, 0, known.nullity))
        if diagonal.max() <= 0:
            first = coordinate_vector(n, int(diagonal.argmin()), matrix.dtype)
            return Signs(Inertia(0, rank, known.nullity), first)
    H = scaled(matrix, scale, scale)
    inertia, direction = _counted((H + adjoint(H)) / 2, known, seconds, estimator)
    return Signs(inertia, None if direction is None else normalized(scale * direction))


def _counted(H: Matrix, known: Known | None, seconds: float, estimator: Estimator) -> Signs:
    n = H.shape[0]
    if known and is_sparse(H) and n > _SMALL_ORDER:
        with suppress(*SETBACKS):
            return host_for_ldl(H, estimator).call(_by_ldl, H, known, seconds)
    if (n <= _BEARABLE_ORDER or not is_sparse(H)) and estimator.go_on():
        with suppress(*SETBACKS):
            zero = 1 / estimator.singular_kappa
            return estimator.host_for(svd_cost_of(H)).call(_by_eigenvalues, H, known, zero)
    return Signs(None, _negative_direction(H, H.__matmul__, estimator.go_on))


def _is_diagonally_dominant(H: Matrix) -> bool:
    sums = magnitudes(H).sum(axis=1)
    return bool((2 * np.abs(H.diagonal()) >= (1 - _ROUNDING * EPS) * sums).all())


def _by_eigenvalues(H: Matrix, known: Known | None, zero: float) -> Signs:
    from scipy.linalg import eigh

    H = as_dense(H)
    values = np.linalg.eigvalsh(H)
    sizes = np.abs(values)
    nullity = known.nullity if known else int((sizes <= zero * sizes.max()).sum())
    negative = int((values[np.argsort(sizes)[nullity:]] < 0).sum())
    inertia = Inertia(len(H) - negative - nullity, negative, nullity)
    return Signs(inertia, eigh(H, subset_by_index=(0, 0))[1][:, 0] if negative else None)


def host_for_ldl(H: Matrix, estimator: Estimator) -> guard.Host:
    """Return a place where even factors that fill in completely do no harm."""
    if not rslab_solvers.is_available() or not estimator.go_on():
        raise Abandoned
    n, is_complex = H.shape[0], H.dtype.kind == "c"
    worst = Cost(supernodal_seconds(n**2, n**3, is_complex), H.dtype.itemsize * n**2)
    return estimator.host_for(rslab_solvers.cost_to_host(worst))


class Pivots:
    """LDLᵀ of a sparse Hermitian matrix. A complex one is taken as real, at twice the order."""

    def __init__(self, H: Sparse, seconds: float) -> None:
        self._copies = 2 if H.dtype.kind == "c" else 1
        if self._copies == 2:
            H = sp.block_array([[H.real, -H.imag], [H.imag, H.real]], format="csr")
        self._solver = rslab_solvers.SupernodalLDL(H, is_hermitian=True, is_solid=False)
        cost = self._solver.analyse(np.inf).likely
        if cost.seconds > seconds or cost.memory > guard.memory_budget(cost.memory):
            raise Abandoned
        self._solver.factor()
        self.negative = self._solver.negative_pivots() // self._copies

    def solve(self, b: Array) -> Array:
        if self._copies == 1:
            return self._solver.solve(b)
        real, imaginary = np.split(self._solver.solve(np.concatenate((b.real, b.imag))), 2)
        solution: Array = real + 1j * imaginary
        return solution


def _by_ldl(H: Matrix, known: Known, seconds: float) -> Signs:
    n = H.shape[0]
    shifted = H - _SHIFT * known.least_nonzero * sp.eye_array(n)
    pivots = Pivots(shifted, seconds)
    vector = _random_vector(H)
    for _ in range(_POWER_STEPS):
        vector = normalized(vector)
        vector = vector - shifted @ pivots.solve(vector)
        if not norm(vector) <= _MOST_ERROR:
            raise Breakdown("The factors are too inexact to have the matrix's inertia.")
    negative = pivots.negative - known.nullity
    if negative < 0:
        raise Breakdown("The shift did not move all of the zero eigenvalues.")
    direction = _negative_direction(H, pivots.solve, lambda: True) if negative else None
    return Signs(Inertia(n - pivots.negative, negative, known.nullity), direction)


def _random_vector(H: Matrix) -> Array:
    vector: Array = np.random.default_rng(0).standard_normal((H.shape[0],)).astype(H.dtype)
    return vector


def _negative_direction(
    H: Matrix, step: Callable[[Array], Array], go_on: Callable[[], bool]
) -> Array | None:
    """Return an x with xᴴHx < 0 beyond rounding, from the Krylov spaces of `step`."""
    vector, sizes = _random_vector(H), magnitudes(H)
    basis = np.zeros((H.shape[0], _KRYLOV_SIZE), H.dtype, order="F")
    for _ in range(_RESTARTS):
        for k in range(_KRYLOV_SIZE):
            if not go_on():
                return None
            basis[:, k] = normalized(projected_off(basis[:, :k], vector))
            vector = step(basis[:, k])
        _, ritz_vectors = np.linalg.eigh(basis.conj().T @ (H @ basis))
        vector = np.asarray(basis @ ritz_vectors[:, 0])
        terms = np.abs(vector) @ (sizes @ np.abs(vector))
        if np.vdot(vector, H @ vector).real < -_ROUNDING * EPS * terms:
            return vector
    return None
