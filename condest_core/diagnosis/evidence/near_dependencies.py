"""Finds the lines of a matrix that are nearly dependent, however it is scaled."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from condest_core.arrays import Array
from condest_core.diagnosis.evidence import small_end
from condest_core.diagnosis.evidence.comparison import Scaled
from condest_core.diagnosis.evidence.estimator import SETBACKS, Estimator, Run
from condest_core.diagnosis.evidence.lines import as_columns, scaled, submatrix
from condest_core.diagnosis.evidence.relations import FEW_TERMS, MOST_TERMS, Relations
from condest_core.diagnosis.evidence.scalings import Scales, equilibrating
from condest_core.diagnosis.evidence.small_end import SmallEnd
from condest_core.diagnosis.evidence.sparse_basis import pivots, separated
from condest_core.diagnosis.evidence.suspects import left_vector, suspects_of
from condest_core.diagnosis.findings import WELL_CONDITIONED, Axis, Dependency, Form
from condest_core.matrices import Matrix
from condest_core.result import Estimate
from condest_core.terms import EPS, Status
from condest_core.ties import largest_first

# At most this many are sought, with one vector more to show the gap above them.
MOST_NEAR_DEPENDENCIES = 8
_DOUBLE_STEPS = 2
# Lines are nearly dependent if all but this share of their sum cancels.
_NEAR = 1 / WELL_CONDITIONED
# Lines that come this near are named whatever else holds.
VERY_NEAR = 1e-4
# A few lines must cancel nearly as well as their whole vector, or by this share of its digits.
_SLACK, _SHARE_OF_DIGITS = 3, 2 / 3
# A long one counts only below a gap this wide. A mesh's smooth modes have gaps of at most 16.
WIDE_GAP = 300
# The singular vectors below a gap this wide are separated together.
_GAP = 10
# A matrix whose weakest vector is spread out is searched further only from this κ on,
_SUSPICIOUS_KAPPA = 1e6
# or a Hermitian one, which may be near a resonance, from this κ, up to an order at which the solves
# cost next to nothing.
_NOTABLE_KAPPA, _SMALL_ORDER = 1e4, 10_000
# Where another scaling beats equilibration by this factor, it may have hidden a near dependency.
_HIDING_GAIN = 2


def near_dependencies(
    matrix: Matrix, judge: Scaled, equilibrated: Scaled, hermitian: bool, estimator: Estimator
) -> tuple[Dependency, ...]:
    """Return those of a matrix that is regular under the `judge`'s scaling, the closest first."""

    def search(trial: Scaled, *, balanced: bool) -> tuple[Dependency, ...]:
        near = NearSearch(matrix, trial.scales, estimator, hermitian=hermitian, balanced=balanced)
        return near.in_regular(trial.run)

    found = search(judge, balanced=True)
    milder = equilibrated.run.estimate
    least_kappa = max(1 / VERY_NEAR, _HIDING_GAIN * judge.run.estimate.kappa)
    if milder.status is not Status.CONVERGED or milder.kappa < least_kappa:
        return found
    # Balancing can magnify the little that parts a line from the others, until it is hidden.
    hidden = [near for near in search(equilibrated, balanced=False) if near.residual <= VERY_NEAR]
    others = [near for near in found if not any(_overlap(near, other) for other in hidden)]
    return _closest_first([*hidden, *others])


class NearSearch:
    """Seeks near dependencies among the lines of a matrix, as it is scaled by `scales`."""

    def __init__(
        self,
        matrix: Matrix,
        scales: Scales,
        estimator: Estimator,
        *,
        hermitian: bool,
        balanced: bool,
    ) -> None:
        """Unless the scaling is `balanced`, units may still pass for dependence."""
        self._matrix, self._scales, self._is_balanced = matrix, scales, balanced
        self._hermitian, self._estimator = hermitian, estimator
        self._scaled = scaled(matrix, *scales)

    def in_regular(self, run: Run) -> tuple[Dependency, ...]:
        """Return them, the closest first. `run` is for the scaled matrix."""
        if run.estimate.kappa < WELL_CONDITIONED:
            return ()
        m, n = self._matrix.shape
        axis: Axis = "row" if m < n else "column"
        end = self._small_end(as_columns(self._scaled, axis), run)
        sides = [self._read_on(axis, end, run, [], MOST_NEAR_DEPENDENCIES)]
        if m == n and not self._hermitian:
            sides.append(self._among_rows(run, end))
        return _closest_first(_most_telling(sides, min(m, n)))

    def in_singular(self, axis: Axis, basis: Array, rest: Estimate) -> tuple[Dependency, ...]:
        """Return those besides the null vectors `basis`, without which `rest` is the estimate."""
        is_quick = small_end.has_quick_svd(as_columns(self._scaled, axis))
        if rest.kappa < WELL_CONDITIONED or not (is_quick or _is_suspicious(rest, self._hermitian)):
            return ()
        found = self._without(axis, list(pivots(basis)), MOST_NEAR_DEPENDENCIES)
        # Taking lines out leaves the rest weaker, which is no fault of the matrix's.
        return _closest_first([near for near in found if near.form is not Form.SPREAD])

    def _among_rows(self, run: Run, right: SmallEnd) -> list[Dependency]:
        """Read a square matrix's left singular vectors, given its right ones."""
        left = left_vector(self._scaled, run.estimate.v_min, run.factors)
        mirrored = Run(replace(run.estimate, v_min=left), run.factors and run.factors.of_adjoint())
        end = self._small_end(as_columns(self._scaled, "row"), mirrored, right)
        return self._read_on("row", end, mirrored, [], MOST_NEAR_DEPENDENCIES)

    def _without(self, axis: Axis, removed: list[int], most: int) -> list[Dependency]:
        """Search the matrix without these lines, which breaks the dependencies that are known."""
        tall = as_columns(self._scaled, axis)
        kept = np.delete(np.arange(tall.shape[1]), removed)
        part = submatrix(tall, kept, kept) if self._hermitian else tall[:, kept]
        run = self._estimator.run(part, independent=True)
        if run.estimate.status is not Status.CONVERGED or run.estimate.kappa < WELL_CONDITIONED:
            return []
        values, shortened = self._small_end(part, run)
        vectors = np.zeros((tall.shape[1], len(values)), tall.dtype)
        vectors[kept] = shortened
        return self._read_on(axis, SmallEnd(values, vectors), run, removed, most)

    def _read_on(
        self, axis: Axis, end: SmallEnd, run: Run, removed: list[int], most: int
    ) -> list[Dependency]:
        """Read the vectors. If there was only one, as without an inverse, go on to the next."""
        found = self._read(axis, end, run.estimate.sigma_max)
        if found and len(end.values) == 1 and most > 1:
            found += self._without(axis, [*removed, found[0].subject], most - 1)
        return found

    def _read(self, axis: Axis, end: SmallEnd, sigma_max: float) -> list[Dependency]:
        """Read the vectors below each gap in turn, and keep the reading that explains most."""
        relations = Relations(self._matrix, self._scales, axis)
        values = np.maximum(end.values, EPS * sigma_max)
        gaps = np.append(values[1:] / values[:-1], 1.0)
        is_below_gap = (values <= _NEAR * sigma_max) & (gaps >= _GAP)
        counts = {1, *(np.flatnonzero(is_below_gap) + 1)}
        best: list[Dependency] = []
        for count in sorted(counts):
            gap = gaps[count - 1]
            noise = min(gap**-0.5, _NEAR)
            vectors = separated(end.vectors[:, :count], noise, self._estimator.go_on)
            found: list[Dependency] = []
            for vector in vectors.T:
                dependency = self._short(relations, vector)
                if dependency is None and gap >= WIDE_GAP:
                    dependency = self._short_if_equilibrated(axis, vector)
                    if dependency is None and self._is_balanced:
                        dependency = relations.long_and_near(vector)
                if dependency and not any(_is_same(dependency, other) for other in found):
                    found.append(dependency)
            if len(found) > len(best):
                # The few lines that come much closer than any of these are still worth naming.
                closest = min(dependency.residual for dependency in found)
                closer = [old for old in best if old.residual * _GAP < closest]
                best = [*closer, *_closest_first(found)][:count]
        return best

    def _short(self, relations: Relations, vector: Array) -> Dependency | None:
        whole = relations.residual_of(vector)
        accounts_for_it = max(_SLACK * whole, whole**_SHARE_OF_DIGITS, VERY_NEAR)
        short = relations.short_and_near(vector, min(_NEAR, accounts_for_it))
        if short is None or not (self._is_balanced or relations.holds_in_any_units(short)):
            return None
        # Most of a square matrix's lines are always the closest to dependent, which says nothing.
        m, n = self._matrix.shape
        is_most_lines = m == n and 2 * len(short.indices) > n
        return None if is_most_lines and short.residual > VERY_NEAR else short

    def _short_if_equilibrated(self, axis: Axis, vector: Array) -> Dependency | None:
        """Balancing magnifies a weak link, which can hide the few lines that nearly cancel."""
        milder = self._equilibrating
        vector = vector * (self._scales.along(axis) / milder.along(axis))
        return Relations(self._matrix, milder, axis).short_and_near(vector, VERY_NEAR)

    @cached_property
    def _equilibrating(self) -> Scales:
        return equilibrating(self._matrix, self._estimator.go_on)

    def _small_end(self, tall: Matrix, run: Run, other_side: SmallEnd | None = None) -> SmallEnd:
        count = MOST_NEAR_DEPENDENCIES + 1
        with suppress(*SETBACKS):
            if small_end.suits_svd(tall, run):
                values, vectors = small_end.by_svd(tall, self._estimator)
                return SmallEnd(values[:count], vectors[:, :count])
            if run.factors and other_side and len(other_side.values) > 1:
                solve, vectors = run.factors.solve, other_side.vectors
                basis = small_end.orthonormal_images(solve, vectors, self._estimator)
                return small_end.rayleigh_ritz(tall, basis)
            if small_end.has_inverse(run) and _is_suspicious(run.estimate, self._hermitian):
                return small_end.by_inverse_iteration(
                    tall, run, count, _DOUBLE_STEPS, self._estimator
                )
        return SmallEnd(np.array([run.estimate.sigma_min]), run.estimate.v_min[:, None])


def _most_telling(sides: list[list[Dependency]], order: int) -> list[Dependency]:
    """Choose among the dependencies that were read along each axis.

    Both sides of a square matrix show the same singular values, and one says it shorter.
    """
    main, *others = sorted(sides, key=_brevity)
    is_explained = all(near.form is Form.SHORT for near in main)
    found = list(main)
    for side in others:
        found += [near for near in side if len(near.indices) <= FEW_TERMS or not is_explained]
    # Those on a few lines are all kept. The rest only stand in for the small values that are left.
    local = [near for near in found if near.form is Form.SHORT and 2 * len(near.indices) <= order]
    rest = [near for near in found if near not in local]
    rest.sort(key=lambda near: (near.form is Form.SPREAD, len(near.indices)))
    if local:
        rest = [near for near in rest if near.form is not Form.SPREAD]
    small_values = max(map(len, sides))
    return local + rest[: max(small_values - len(local), 0)]


def _is_suspicious(estimate: Estimate, hermitian: bool) -> bool:
    """Return whether more singular vectors than the weakest are worth their solves."""
    is_local = suspects_of(estimate.v_min).spread <= MOST_TERMS * MOST_NEAR_DEPENDENCIES
    least = (
        _NOTABLE_KAPPA if hermitian and len(estimate.v_min) <= _SMALL_ORDER else _SUSPICIOUS_KAPPA
    )
    return is_local or estimate.kappa >= least


def _brevity(side: list[Dependency]) -> tuple[bool, int, int]:
    """Sort an empty side last, and the others by most short relations and then fewest terms."""
    short = sum(dependency.form is Form.SHORT for dependency in side)
    terms = sum(len(dependency.indices) for dependency in side)
    return not side, -short, terms


def _is_same(one: Dependency, other: Dependency) -> bool:
    return one.form is not Form.SPREAD and np.array_equal(one.indices, other.indices)


def _overlap(one: Dependency, other: Dependency) -> bool:
    """Return whether most lines of the shorter one are in the other."""
    shared = len(np.intersect1d(one.indices, other.indices)) if one.axis == other.axis else 0
    return 2 * shared > min(len(one.indices), len(other.indices))


def _closest_first(found: list[Dependency]) -> tuple[Dependency, ...]:
    closeness = 1 / np.array([max(dependency.residual, EPS) for dependency in found])
    return tuple(found[k] for k in largest_first(closeness))
