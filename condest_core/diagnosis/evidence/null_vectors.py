"""Finds a scaled matrix's null vectors, until an estimate shows that the rest is regular."""

from contextlib import suppress

import numpy as np

from condest_core.arrays import Array, norm
from condest_core.diagnosis.evidence import small_end
from condest_core.diagnosis.evidence.deflation import (
    NullBases,
    deflated_run,
    projected_off,
    stacked,
)
from condest_core.diagnosis.evidence.estimator import SETBACKS, Estimator, Run
from condest_core.diagnosis.evidence.factoring import cheap_seconds
from condest_core.diagnosis.evidence.incidence import blocks_of
from condest_core.diagnosis.evidence.lines import adjoint, as_columns, column_lengths, dense_columns
from condest_core.diagnosis.evidence.nodes import UNKNOWNS_PER_NODE
from condest_core.diagnosis.evidence.scalings import Scales
from condest_core.diagnosis.evidence.small_end import SmallEnd
from condest_core.diagnosis.findings import NULLITY_CAP, Axis
from condest_core.matrices import Matrix, is_sparse
from condest_core.result import Estimate
from condest_core.terms import Status

# Each round costs an estimate. Without a factorization, it may add only one spread null vector.
_MOST_ROUNDS = 8
# Inverse iteration starts with this many vectors, which covers a solid's six rigid-body modes.
_FIRST_BLOCK, _BLOCK_GROWTH = 8, 3
# A vector below this share of σmax may be a null vector that lost digits in AᴴA.
_BLURRED, _SHARPENINGS = 1e-7, 2
# An entry of a null vector below this share of the largest is taken to be noise.
_NOISE = 1e-9
# A part of a null vector with at most this many entries is searched for all that it holds.
_MOST_LOCAL_COLUMNS = 400
# A unit vector counts as new if this much of it lies outside those already found.
_NEW = 0.1


class NullSearch:
    """The null vectors of a square or tall matrix. A square one's are sought on both sides."""

    def __init__(
        self, matrix: Matrix, scales: Scales, run: Run, hermitian: bool, estimator: Estimator
    ) -> None:
        """The matrix has been scaled by `scales`, and `run` found it rank deficient."""
        self._scales = scales
        self._matrix, self._hermitian, self._estimator = matrix, hermitian, estimator
        self._sigma_max = run.estimate.sigma_max
        # A vector is null if it would make a run rank deficient.
        self.tolerance = self._sigma_max / estimator.singular_kappa
        m, n = matrix.shape
        self.bases = NullBases(np.zeros((n, 0), matrix.dtype), np.zeros((m, 0), matrix.dtype))
        self.factors = run.factors
        self._has_tried_factoring = run.factors is not None
        # The estimate without the null vectors, once it has shown that they are all.
        self.rest: Estimate | None = None
        if m == n and not hermitian:
            run = self._begin_with_rows(run)
        if not self.is_full or small_end.suits_svd(matrix, run):
            self._harvest("column", run)
        self._find_the_rest()

    @property
    def is_full(self) -> bool:
        return self.bases.nullity >= NULLITY_CAP

    def _begin_with_rows(self, run: Run) -> Run:
        """Harvest the rows, and return `run` with any factors that this brought."""
        mirror = adjoint(self._matrix)
        mirrored = self._estimator.run(mirror, factors=run.factors and run.factors.of_adjoint())
        self._harvest("row", mirrored)
        self.factors = mirrored.factors and mirrored.factors.of_adjoint()
        return run._replace(factors=self.factors)

    def _find_the_rest(self) -> None:
        for _ in range(_MOST_ROUNDS):
            if not self.bases.nullity or not self._estimator.go_on():
                return
            run, axis = deflated_run(
                self._matrix, self.bases, self.factors, self._hermitian, self._estimator
            )
            if run.estimate.status is Status.CONVERGED:
                self.rest = run.estimate
            if run.estimate.status is not Status.RANK_DEFICIENT:
                return
            # A dense matrix's SVD costs no more than a few further rounds would.
            by_svd = small_end.has_bearable_svd(self._matrix)
            if self.is_full and not by_svd:
                return
            if not self._harvest(axis, self._factored(axis, run), by_svd=by_svd):
                return

    def _factored(self, axis: Axis, run: Run) -> Run:
        """Return a run with an inverse, if one costs less than all the rounds that it may save."""
        if small_end.has_inverse(run) or self._has_tried_factoring or not is_sparse(self._matrix):
            return run
        self._has_tried_factoring = True
        tall = as_columns(self._matrix, axis)
        seconds = _MOST_ROUNDS * cheap_seconds(tall, run.estimate)
        factored = self._estimator.run_factorization(tall, seconds)
        if factored.factors:
            self.factors = factored.factors.of_adjoint() if axis == "row" else factored.factors
        return factored._replace(estimate=run.estimate)

    def catch_up(self, axis: Axis) -> None:
        """Find as many null vectors along this axis as the other has."""
        tall = as_columns(self._matrix, axis)
        for _ in range(_MOST_ROUNDS):
            basis = self.bases.along(axis)
            if basis.shape[1] == self.bases.nullity or not self._estimator.go_on():
                return
            run = self._estimator.run(stacked(tall, basis, self._sigma_max), independent=True)
            if not self._harvest(axis, run):
                return

    def _harvest(self, axis: Axis, run: Run, *, by_svd: bool = False) -> bool:
        """Add the null vectors that this run leads to, and return whether there were any."""
        tall = as_columns(self._matrix, axis)
        basis = before = self.bases.along(axis)
        with suppress(*SETBACKS):
            if by_svd or small_end.suits_svd(tall, run):
                end = small_end.by_svd(tall, self._estimator)
                basis = self._extended(tall, basis, self._null_among(end), most=tall.shape[1])
            elif small_end.has_inverse(run):
                basis = self._extended(tall, basis, self._by_inverse_iteration(tall, run))
        if basis is before and run.estimate.status is Status.RANK_DEFICIENT:
            basis = self._extended(tall, basis, self._by_parts(tall, run.estimate.v_min))
            basis = self._extended(tall, basis, run.estimate.v_min[:, None])
            basis = self._extended(tall, basis, self.translations(axis))
        if self._hermitian:
            self.bases = NullBases(column=basis, row=basis)
        else:
            self.bases = self.bases.with_basis(axis, basis)
        return basis is not before

    def translations(self, axis: Axis) -> Array:
        """Return the null vectors that are constant on every k-th unknown, and else zero.

        A free body has these if its unknowns are numbered node by node. Each spares an estimate.
        """
        tall, scale = as_columns(self._matrix, axis), self._scales.along(axis)
        found = []
        for stride in (*UNKNOWNS_PER_NODE, 1):
            if len(scale) % stride:
                continue
            for offset in range(stride):
                vector = np.zeros(len(scale), tall.dtype)
                vector[offset::stride] = scale[offset::stride].min() / scale[offset::stride]
                vector /= norm(vector)
                if norm(tall @ vector) <= self.tolerance:
                    found.append(vector)
        return np.reshape(found, (-1, len(scale))).T

    def _null_among(self, end: SmallEnd) -> Array:
        return end.vectors[:, end.values <= self.tolerance]

    def _by_inverse_iteration(self, tall: Matrix, run: Run) -> Array:
        """Widen the block until it holds a vector that is not null."""
        count = _FIRST_BLOCK
        while True:
            end = small_end.by_inverse_iteration(tall, run, count, 1, self._estimator)
            if run.factors is None:
                end = self._sharpened(tall, run, end)
            null = self._null_among(end)
            if null.shape[1] < count:
                return null
            # Some of many null vectors are each a mixture of them all, unlike its parts.
            parts = self._by_parts(tall, null @ self._estimator.random.standard_normal(count))
            if parts.shape[1] == NULLITY_CAP:
                return parts
            if count == NULLITY_CAP:
                return np.column_stack((parts, null))
            count = min(_BLOCK_GROWTH * count, NULLITY_CAP)

    def _sharpened(self, tall: Matrix, run: Run, end: SmallEnd) -> SmallEnd:
        assert run.inverse is not None
        for _ in range(_SHARPENINGS):
            is_small = end.values <= _BLURRED * self._sigma_max
            if (end.values[is_small] <= self.tolerance / _FIRST_BLOCK).all():
                break
            step, block = run.inverse.sharpened_null_vector, end.vectors[:, is_small]
            block = small_end.orthonormal_images(step, block, self._estimator)
            end = small_end.rayleigh_ritz(tall, block)
        return end

    def _by_parts(self, tall: Matrix, vector: Array) -> Array:
        """Return the null vectors on each connected part of this one's support.

        A random null vector is nonzero wherever any is, so one run can reveal all the short ones.
        """
        sizes = np.abs(vector)
        support = np.flatnonzero(sizes > _NOISE * sizes.max())
        tall = tall.tocsc() if is_sparse(tall) else tall
        _, parts = blocks_of(tall[:, support])
        # Each null vector, as the columns that it lies on and its entries there.
        empty_columns = np.flatnonzero(column_lengths(tall) == 0)[:NULLITY_CAP]
        found = [(np.array([column]), np.ones(1)) for column in empty_columns]
        for part in range(min(parts.max() + 1, NULLITY_CAP)):
            columns = support[parts == part]
            if len(columns) <= _MOST_LOCAL_COLUMNS:
                block = dense_columns(tall, columns)
                local = self._null_among(small_end.rayleigh_ritz(block, np.eye(len(columns))))
                found += [(columns, entries) for entries in local.T]
            else:
                found.append((columns, vector[columns] / norm(vector[columns])))
        found = found[:NULLITY_CAP]
        vectors = np.zeros((len(vector), len(found)), tall.dtype, order="F")
        for whole, (columns, entries) in zip(vectors.T, found, strict=True):
            whole[columns] = entries
        return vectors

    def _extended(
        self, tall: Matrix, basis: Array, candidates: Array, most: int = NULLITY_CAP
    ) -> Array:
        """Return the basis with those unit vectors that are new and null, or itself if none is."""
        # Combining null vectors adds up their residuals.
        tolerance = 2 * self.tolerance
        (n, known), offered = basis.shape, candidates.shape[1]
        extended, count = np.zeros((n, known + offered), basis.dtype, order="F"), known
        extended[:, :known] = basis
        for candidate in candidates.T:
            if count >= most:
                break
            rest = projected_off(extended[:, :count], candidate)
            length = norm(rest)
            if length > _NEW and norm(tall @ rest) <= tolerance * length:
                extended[:, count] = rest / length
                count += 1
        return extended[:, :count] if count > known else basis
