"""Reads a null space as separate dependencies, and chooses the ones that tell most."""

from collections.abc import Iterable, Iterator

import numpy as np

from condest_core.arrays import Array, norm
from condest_core.diagnosis.evidence.deflation import projected_off
from condest_core.diagnosis.evidence.estimator import Estimator
from condest_core.diagnosis.evidence.null_vectors import NullSearch
from condest_core.diagnosis.evidence.relations import FEW_TERMS, Relations
from condest_core.diagnosis.evidence.scalings import Scales
from condest_core.diagnosis.evidence.sparse_basis import echelon, separated
from condest_core.diagnosis.findings import NULLITY_CAP, Axis, Dependency, Form, other_axis
from condest_core.matrices import Matrix

# A null vector's entries are uncertain by this many times the threshold for zero over the next σ,
# within these limits.
_NOISE_FACTOR, _LEAST_NOISE, _MOST_NOISE = 16, 1e-10, 1e-4
# A dependency is a new one if this share of it lies outside those before it.
_NEW = 1e-4
# So few null vectors are quick to read, and are read even when the time is up.
_ALWAYS_READ = 8


def read_sides(
    matrix: Matrix, scales: Scales, search: NullSearch, hermitian: bool, estimator: Estimator
) -> dict[Axis, list[Dependency]]:
    """Return independent dependencies along each axis that has its own."""
    noise = _NOISE_FACTOR * (search.rest.kappa if search.rest else 0.0) / estimator.singular_kappa
    noise = min(max(noise, _LEAST_NOISE), _MOST_NOISE)

    def read(axis: Axis) -> list[Dependency]:
        basis = search.bases.along(axis)
        if not basis.size:
            return []
        relations = Relations(matrix, scales, axis, zero=1 / estimator.singular_kappa)
        candidates = _candidates(basis, search.translations(axis), relations, noise, estimator)
        return _independent(candidates, basis, relations)

    main = search.bases.fuller_axis
    sides = {main: read(main)}
    if matrix.shape[0] == matrix.shape[1] and not hermitian:
        other = other_axis(main)
        is_spread = any(dependency.form is Form.SPREAD for dependency in sides[main])
        if is_spread and not search.is_full:
            search.catch_up(other)
        sides[other] = read(other)
    return sides


def _candidates(
    basis: Array, translations: Array, relations: Relations, noise: float, estimator: Estimator
) -> Iterator[Dependency]:
    """Yield dependencies that span the null space, the most readable first."""

    def go_on() -> bool:
        return basis.shape[1] <= _ALWAYS_READ or estimator.go_on()

    def read(vectors: Array) -> Iterator[Dependency]:
        for vector in _shortest_first(vectors, noise):
            if go_on() and (dependency := relations.exact(vector)):
                yield dependency

    spread = []
    for dependency in read(separated(basis, noise, go_on)):
        if dependency.form is Form.SPREAD:
            spread.append(dependency)
        else:
            yield dependency
    yield from read(translations)
    yield from spread
    # A shortened vector can hold two dependencies, and be read as the one that is known.
    yield from read(echelon(basis))


def _independent(
    candidates: Iterator[Dependency], basis: Array, relations: Relations
) -> list[Dependency]:
    """Take each candidate that is no combination of those before it, up to the cap."""
    found: list[Dependency] = []
    spanned = np.zeros((basis.shape[1], 0), basis.dtype)
    for dependency in candidates:
        coordinates = basis[dependency.indices].conj().T @ relations.weights_of(dependency)
        rest = projected_off(spanned, coordinates)
        if norm(rest) > _NEW * norm(coordinates):
            found.append(dependency)
            spanned = np.column_stack((spanned, rest / norm(rest)))
        if len(found) == min(basis.shape[1], NULLITY_CAP):
            break
    return found


def _shortest_first(vectors: Array, noise: float) -> Iterable[Array]:
    lengths = np.count_nonzero(np.abs(vectors) > noise, axis=0)
    return (vectors[:, k] for k in np.argsort(lengths, kind="stable"))


def most_telling(sides: dict[Axis, list[Dependency]], order: int) -> tuple[Dependency, ...]:
    """Choose the side that reads best, and add the other's short dependencies.

    Each dependency among a square matrix's rows forces one among its columns, which is usually
    spread out and says nothing new.
    """

    def merit(found: list[Dependency]) -> tuple[int, int, int, int]:
        readable = [dependency for dependency in found if dependency.form is not Form.SPREAD]
        cancelling = sum(not dependency.is_structural for dependency in readable)
        terms = sum(len(dependency.indices) for dependency in found)
        return len(found), len(readable), cancelling, -terms

    main, *others = sorted(sides.values(), key=merit, reverse=True)
    extra = [
        dependency
        for found in others
        for dependency in found
        if dependency.form is Form.SHORT and 2 * len(dependency.indices) <= order
    ]
    spread = [dependency for dependency in main if dependency.form is Form.SPREAD]
    readable = [dependency for dependency in main if dependency.form is not Form.SPREAD]
    if not spread:
        extra = [dependency for dependency in extra if len(dependency.indices) <= FEW_TERMS]
    if not spread and not all(dependency.is_structural for dependency in main):
        # A row that was overwritten by a sum of others leaves some columns with too few entries.
        extra = [dependency for dependency in extra if not dependency.is_structural]
    return (*readable, *extra, *spread[len(extra) :])
