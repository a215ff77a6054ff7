"""What a singular matrix's null space says: its size, its dependencies, and κ₂ without it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from condest_core.arrays import Array, Integers, normalized
from condest_core.diagnosis.evidence import deflation
from condest_core.diagnosis.evidence.deflation import NullBases
from condest_core.diagnosis.evidence.dependencies import most_telling, read_sides
from condest_core.diagnosis.evidence.estimator import Estimator, Run
from condest_core.diagnosis.evidence.lines import (
    adjoint,
    column_lengths,
    remaining,
    scaled,
    submatrix,
)
from condest_core.diagnosis.evidence.near_dependencies import NearSearch
from condest_core.diagnosis.evidence.null_vectors import NullSearch
from condest_core.diagnosis.evidence.relations import null_entries
from condest_core.diagnosis.evidence.scalings import Scales
from condest_core.diagnosis.findings import NULLITY_CAP, Axis, Dependency, Form, Part, other_axis
from condest_core.matrices import Matrix
from condest_core.result import Estimate
from condest_core.terms import Status

# The nullity is clear if the next singular value is this many times the threshold for zero.
_CLEAR_GAP = 100
# A square matrix stays square, for the sake of its LU, if that keeps no more empty lines in it.
_MOST_EMPTY_KEPT = 8


class NullSpace(NamedTuple):
    nullity: int = 0
    is_complete: bool = False
    is_clear: bool = False
    dependencies: tuple[Dependency, ...] = ()
    near_dependencies: tuple[Dependency, ...] = ()
    effective: Estimate | None = None
    effective_scaled_kappa: float | None = None

    @property
    def is_doubtful(self) -> bool:
        """Whether the scaling may have made any of it. A short dependency is sure."""
        is_spread = any(dependency.form is Form.SPREAD for dependency in self.dependencies)
        lacks_kappa = self.is_complete and self.effective is None
        return is_spread or lacks_kappa or (not self.is_clear and self.nullity < NULLITY_CAP)

    def is_better_than(self, other: "NullSpace") -> bool:
        if not (self.is_complete and other.is_complete):
            return self.is_complete
        if self.nullity != other.nullity:
            return self.nullity < other.nullity
        if (self.effective is None) != (other.effective is None):
            return other.effective is None
        return (self.effective_scaled_kappa or 1.0) < (other.effective_scaled_kappa or 1.0)


def null_space(
    matrix: Matrix, scales: Scales, run: Run, hermitian: bool, estimator: Estimator
) -> NullSpace:
    """Examine a matrix. `run` is for the matrix scaled by `scales`, and found it rank deficient."""
    m, n = matrix.shape
    core = _core(matrix)
    if m < n or len(core.rows) < len(core.columns):
        return _through_adjoint(matrix, scales, run, estimator)
    empty = _empty_lines(matrix, core, hermitian)
    set_aside = n - len(core.columns)
    if set_aside == n:
        return NullSpace(n, is_complete=True, is_clear=True, dependencies=tuple(empty))
    block = submatrix(matrix, core.rows, core.columns)
    scales = Scales(scales.rows[core.rows], scales.columns[core.columns])
    if block is not matrix:
        run = estimator.run(scaled(block, *scales))
    found = _of_block(block, scales, run, hermitian, estimator)
    inside = [_renumbered(dependency, core) for dependency in found.dependencies]
    return found._replace(
        nullity=set_aside + found.nullity,
        dependencies=tuple(sorted(empty + inside, key=_brevity)),
        near_dependencies=tuple(_renumbered(near, core) for near in found.near_dependencies),
        effective=found.effective and _widened(found.effective, core.columns, matrix.shape),
    )


def _core(matrix: Matrix) -> Part:
    """Return the lines that are left when the empty ones are set aside."""
    m, n = matrix.shape
    rows = np.flatnonzero(column_lengths(matrix.T) == 0)
    columns = np.flatnonzero(column_lengths(matrix) == 0)
    if m == n and abs(len(rows) - len(columns)) <= _MOST_EMPTY_KEPT:
        pairs = min(len(rows), len(columns))
        rows, columns = rows[:pairs], columns[:pairs]
    elif m - len(rows) < n - len(columns) and m > n:
        # A tall matrix stays tall, so that its columns remain the lines that are examined.
        rows = rows[:0]
    elif m - len(rows) > n - len(columns) and m < n:
        columns = columns[:0]
    return remaining(Part(rows, columns), matrix.shape)


def _through_adjoint(matrix: Matrix, scales: Scales, run: Run, estimator: Estimator) -> NullSpace:
    """The run on a wide matrix is a run on its adjoint already."""
    found = null_space(adjoint(matrix), Scales(scales.columns, scales.rows), run, False, estimator)
    return found._replace(
        dependencies=tuple(map(_mirrored, found.dependencies)),
        near_dependencies=tuple(map(_mirrored, found.near_dependencies)),
        effective=found.effective and replace(found.effective, shape=matrix.shape),
    )


def _mirrored(dependency: Dependency) -> Dependency:
    axis = other_axis(dependency.axis)
    return replace(dependency, axis=axis, coefficients=dependency.coefficients.conj())


def _empty_lines(matrix: Matrix, core: Part, hermitian: bool) -> list[Dependency]:
    m, n = matrix.shape
    lines: dict[Axis, Integers] = {"column": np.delete(np.arange(n), core.columns)}
    if m == n and not hermitian:
        lines["row"] = np.delete(np.arange(m), core.rows)
    return [
        Dependency(
            axis=axis,
            indices=np.array([index]),
            coefficients=np.ones(1),
            subject=int(index),
            form=Form.SHORT,
            residual=0.0,
            is_structural=True,
        )
        for axis, indices in lines.items()
        for index in indices[:NULLITY_CAP]
    ]


def _of_block(
    block: Matrix, scales: Scales, run: Run, hermitian: bool, estimator: Estimator
) -> NullSpace:
    """Examine a square or tall matrix."""
    if run.estimate.status is Status.UNFINISHED:
        return NullSpace()
    is_square = block.shape[0] == block.shape[1]
    near_search = NearSearch(block, scales, estimator, hermitian=hermitian, balanced=is_square)
    if run.estimate.status is Status.CONVERGED:
        return NullSpace(
            is_complete=True,
            is_clear=_is_clear(run.estimate, estimator),
            effective=estimator.run(block, factors=scales.undone(run.factors)).estimate,
            effective_scaled_kappa=run.estimate.kappa,
            near_dependencies=near_search.in_regular(run),
        )
    search = NullSearch(scaled(block, *scales), scales, run, hermitian, estimator)
    axis = search.bases.fuller_axis
    sides = read_sides(block, scales, search, hermitian, estimator)
    found = NullSpace(search.bases.nullity, dependencies=most_telling(sides, block.shape[1]))
    if search.rest is None:
        return found
    found = found._replace(
        is_complete=True,
        is_clear=_is_clear(search.rest, estimator),
        effective_scaled_kappa=search.rest.kappa,
    )
    if not estimator.begin("without the null space"):
        return found
    right = left = _unscaled_basis(search.bases.column, scales.columns, sides.get("column", []))
    if not hermitian:
        left = _unscaled_basis(search.bases.row, scales.rows, sides.get("row", []))
    bases, factors = NullBases(column=right, row=left), scales.undone(search.factors)
    return found._replace(
        effective=deflation.effective(block, bases, factors, hermitian, estimator),
        near_dependencies=near_search.in_singular(axis, search.bases.along(axis), search.rest),
    )


def _is_clear(rest: Estimate, estimator: Estimator) -> bool:
    return rest.kappa * _CLEAR_GAP <= estimator.singular_kappa


def _brevity(dependency: Dependency) -> tuple[bool, int, int]:
    return dependency.form is not Form.SHORT, len(dependency.indices), dependency.subject


def _unscaled_basis(basis: Array, scale: Array, dependencies: list[Dependency]) -> Array:
    """Return an orthonormal basis of the same null vectors for the unscaled matrix."""
    if len(dependencies) == basis.shape[1]:
        # Their zeros are exact, so there is no noise for the scale to magnify.
        vectors = np.zeros_like(basis, order="F")
        for vector, dependency in zip(vectors.T, dependencies, strict=True):
            vector[dependency.indices] = null_entries(dependency)
    else:
        vectors = np.asfortranarray(basis * (scale / scale.max())[:, None])
    # Unlike a QR factorization, Gram–Schmidt keeps the zeros of vectors that do not overlap.
    for k in range(vectors.shape[1]):
        rest = deflation.projected_off(vectors[:, :k], vectors[:, k])
        vectors[:, k] = normalized(rest)
    return vectors


def _renumbered(dependency: Dependency, core: Part) -> Dependency:
    numbers = core.rows if dependency.axis == "row" else core.columns
    subject = int(numbers[dependency.subject])
    return replace(dependency, indices=numbers[dependency.indices], subject=subject)


def _widened(estimate: Estimate, columns: Integers, shape: tuple[int, int]) -> Estimate:
    """Return the estimate for a block, with its vectors padded to suit the whole matrix."""
    v_max, v_min = np.zeros((2, shape[1]), estimate.v_max.dtype)
    v_max[columns], v_min[columns] = estimate.v_max, estimate.v_min
    return replace(estimate, v_max=v_max, v_min=v_min, shape=shape)
