"""κ₂ without the null space: each zero singular value is moved in among the others."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, MatrixLike, norm, normalized
from condest_core.diagnosis.evidence.estimator import Estimator, Run
from condest_core.diagnosis.evidence.factors import Factors
from condest_core.diagnosis.evidence.lines import adjoint, as_columns
from condest_core.diagnosis.evidence.small_end import has_bearable_svd, has_quick_svd
from condest_core.diagnosis.findings import Axis
from condest_core.matrices import Matrix, is_sparse
from condest_core.result import Estimate, ratio
from condest_core.terms import Status

# Lanczos gets this many steps, which reach a κ of about 1e6, before a factorization is tried.
_MOST_LANCZOS_STEPS = 10_000
# With no more entries than this, a factorization is quicker still.
_FEW_ENTRIES = 20_000
# Past this order, time matters more than having right singular vectors as the certificates.
_LARGE_ORDER = 10_000
# Null vectors must be this close to the null space, which moves σ by about its square,
_MOST_ANGLE = 0.05
# or have residuals within this share of σmax.
_ROUNDING = 1e-12
_POWER_STEPS = 3
# A unit vector is taken for a null vector if less than this lies outside the null space.
_LEAST_OUTSIDE = 0.1
# Leaving such entries out of a unit vector keeps it sparse, and moves σ only to second order.
_NEGLIGIBLE = 1e-7


class NullBases(NamedTuple):
    """Orthonormal null vectors, as columns: AV = 0 for `column`, and AᴴU = 0 for `row`."""

    column: Array
    row: Array

    def along(self, axis: Axis) -> Array:
        return self.row if axis == "row" else self.column

    @property
    def fuller_axis(self) -> Axis:
        return "row" if self.row.shape[1] > self.column.shape[1] else "column"

    @property
    def nullity(self) -> int:
        return int(self.along(self.fuller_axis).shape[1])

    def with_basis(self, axis: Axis, basis: Array) -> "NullBases":
        return self._replace(row=basis) if axis == "row" else self._replace(column=basis)


class Deflated(NamedTuple):
    """A run without the null vectors, and the axis that its own vectors lie along."""

    run: Run
    axis: Axis


def deflated_run(
    matrix: Matrix, bases: NullBases, factors: Factors | None, hermitian: bool, estimator: Estimator
) -> Deflated:
    """Estimate κ₂ without these null vectors."""
    axis = bases.fuller_axis
    tall, basis = as_columns(matrix, axis), bases.along(axis)
    _, level = _typical_vector(tall, basis, estimator)
    is_paired = bases.row.shape == bases.column.shape
    suits_lanczos = hermitian and matrix.size > _FEW_ENTRIES and not has_bearable_svd(matrix)
    if is_paired and (factors or suits_lanczos) and not has_quick_svd(matrix):
        if hermitian and matrix.diagonal().real.sum() < 0:
            level = -level
        operator = _completed(matrix, bases, level)
        if factors:
            run = estimator.run_on_factors(operator, _completing(factors, bases, level), hermitian)
        else:
            run = estimator.run_lanczos(operator, _MOST_LANCZOS_STEPS)
        if run.estimate.status is not Status.UNFINISHED or not estimator.go_on():
            return Deflated(run, axis)
    if is_paired and matrix.shape[0] > _LARGE_ORDER and _entries(bases.row) < _entries(basis) / 2:
        # Dense rows under the matrix would make its factorization several times as slow.
        axis, tall, basis = "row", adjoint(matrix), bases.row
    return Deflated(estimator.run(stacked(tall, basis, abs(level)), independent=True), axis)


def _entries(basis: Array) -> int:
    return int(np.count_nonzero(np.abs(basis) >= _NEGLIGIBLE))


def stacked(matrix: Matrix, basis: Array, level: float) -> Array | sp.csr_array:
    """Return [A; level·Vᴴ], in which the null vectors V have the singular value `level`."""
    below = level * basis.T.conj()
    if is_sparse(matrix):
        below[np.abs(basis.T) < _NEGLIGIBLE] = 0
        return sp.vstack((matrix, sp.csr_array(below)), format="csr")
    return np.vstack((matrix, below))


def _completed(matrix: Matrix, bases: NullBases, level: float) -> MatrixLike:
    """Return A + level·UVᴴ as a LinearOperator. It stays square, and Hermitian if A is."""
    from scipy.sparse.linalg import LinearOperator

    V, U = map(np.asfortranarray, bases)
    mirror = adjoint(matrix)
    return LinearOperator(
        matrix.shape,
        matvec=lambda x: matrix @ x + _combination(U, level * _components(V, x)),
        rmatvec=lambda y: mirror @ y + _combination(V, level * _components(U, y)),
        dtype=matrix.dtype,
    )


def _completing(factors: Factors, bases: NullBases, level: float) -> Factors:
    """Return solves with A + level·UVᴴ, from the factors of the singular A."""
    right, left = map(np.asfortranarray, bases)

    def solve(b: Array, is_adjoint: bool) -> Array:
        V, U = (left, right) if is_adjoint else (right, left)
        # Without its part along U, the system has a solution, which the tiny pivots leave alone.
        x = factors.solve(projected_off(U, b), is_adjoint)
        solution: Array = projected_off(V, x) + _combination(V, _components(U, b) / level)
        return solution

    return Factors(solve)


def _components(basis: Array, vector: Array) -> Array:
    # BLAS would share this small task among threads, which is ruinous on a busy machine.
    components: Array = np.einsum("ij,i->j", basis, vector.conj()).conj()
    return components


def _combination(basis: Array, weights: Array) -> Array:
    combination: Array = np.einsum("ij,j->i", basis, weights)
    return combination


def projected_off(basis: Array, vector: Array) -> Array:
    """Return the part of the vector that is orthogonal to an orthonormal basis."""
    # The second pass removes what rounding left of a large part.
    for _ in range(2):
        vector = vector - _combination(basis, _components(basis, vector))
    return vector


def _typical_vector(matrix: Matrix, basis: Array, estimator: Estimator) -> tuple[Array, float]:
    """Return a unit v outside the null space, and ‖Av‖, which lies among the nonzero σ."""
    vector = estimator.random.standard_normal((matrix.shape[1],)).astype(matrix.dtype)
    for _ in range(_POWER_STEPS):
        vector = normalized(adjoint(matrix) @ normalized(matrix @ vector))
    vector = normalized(projected_off(basis, vector))
    return vector, norm(matrix @ vector)


def _accurate_sides(
    matrix: Matrix, bases: NullBases, estimator: Estimator
) -> tuple[NullBases, float]:
    """Drop a side that is less null than the other. Also return the largest ‖AV‖ that is left."""
    axes: tuple[Axis, ...] = ("column", "row")
    residuals = {
        axis: norm(np.ravel(as_columns(matrix, axis) @ bases.along(axis)))
        for axis in axes
        if bases.along(axis).shape[1] == bases.nullity
    }
    worse = max(residuals, key=residuals.__getitem__)
    level = _typical_vector(as_columns(matrix, worse), bases.along(worse), estimator)[1]
    if residuals[worse] <= max(min(residuals.values()), _ROUNDING * level):
        return bases, residuals[worse]
    no_vectors = bases.along(worse)[:, :0]
    return bases.with_basis(worse, no_vectors), min(residuals.values())


def effective(
    matrix: Matrix, bases: NullBases, factors: Factors | None, hermitian: bool, estimator: Estimator
) -> Estimate | None:
    """Estimate σmax over the least nonzero σ, with certificates outside the null space.

    Return None if undoing a scaling has magnified the errors of the null vectors too much.
    """
    bases, residual = _accurate_sides(matrix, bases, estimator)
    run, axis = deflated_run(matrix, bases, factors, hermitian, estimator)
    deflated, tall, basis = run.estimate, as_columns(matrix, axis), bases.along(axis)
    # Where singular values tie with the moved ones, the run's own vectors may be null vectors.
    outside = [projected_off(basis, vector) for vector in (deflated.v_max, deflated.v_min)]
    vectors = [normalized(vector) for vector in outside if norm(vector) > _LEAST_OUTSIDE]
    vectors.append(_typical_vector(tall, basis, estimator)[0])
    quotients = [norm(tall @ vector) for vector in vectors]
    sigma_max, sigma_min = max(quotients), min(quotients)
    if residual > max(_MOST_ANGLE * sigma_min, _ROUNDING * sigma_max):
        return None
    kappa = ratio(sigma_max, sigma_min)
    return replace(
        deflated,
        kappa=kappa,
        kappa_upper=max(deflated.kappa_upper, kappa),
        sigma_max=sigma_max,
        sigma_min=sigma_min,
        v_max=vectors[quotients.index(sigma_max)],
        v_min=vectors[quotients.index(sigma_min)],
    )
