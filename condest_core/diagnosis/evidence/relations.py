"""Turns a null vector of the scaled matrix into a `Dependency`, and verifies that with A."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from condest_core.arrays import Array, Floats, Integers, norm
from condest_core.diagnosis.evidence.lines import as_columns, column_lengths, dense_columns
from condest_core.diagnosis.evidence.scalings import Scales
from condest_core.diagnosis.findings import Axis, Dependency, Form, other_axis
from condest_core.matrices import Matrix, is_sparse
from condest_core.ties import tilted

# A short dependency has at most this many terms.
MOST_TERMS = 24
# Where one side of a square matrix explains it, the other's are added only if they are this short.
FEW_TERMS = 6
# Rounding alone can leave this much of an exact dependency, or this many times the threshold for
# zero.
_EXACT, _EXACT_ZEROS = 1e-12, 4
# The last term of a near dependency makes the sum at least this many times smaller.
_SHARP_DROP = 10
# Entries below these shares of the largest are left out, the coarsest that keeps the sum small.
_CUTS = (1e-3, 1e-6, 1e-9, 1e-12, 1e-14, 0.0)
# Fewer equal terms than this read better as an equation.
_FEWEST_CONSTANT_TERMS = 4
# A null vector is tried as a constant if its entries differ by no more than this share.
_NEARLY_EQUAL = 0.1
# A near dependency may be simplified, if that makes its sum at most this many times larger.
_SIMPLIFYING_COST = 10
# The subject has at least this share of the weight of the largest term.
_WEIGHTY = 0.1


def null_entries(dependency: Dependency) -> Array:
    """Return the nonzeros of the null vector of A, or of Aᴴ for a dependency among rows."""
    coefficients = dependency.coefficients
    return coefficients.conj() if dependency.axis == "row" else coefficients


class Relations:
    """Reads dependencies among the lines of A along one axis. Vectors are in scaled units."""

    def __init__(self, matrix: Matrix, scales: Scales, axis: Axis, zero: float = 0.0) -> None:
        self._axis, self._exact = axis, max(_EXACT, _EXACT_ZEROS * zero)
        lines = as_columns(matrix, axis)
        self._lines = lines.tocsc() if is_sparse(lines) else lines
        self._scale, self._scale_across = scales.along(axis), scales.along(other_axis(axis))

    def exact(self, vector: Array) -> Dependency | None:
        """Return the simplest form of a null vector that holds up to rounding."""
        for indices, size, weights in self._prefixes(vector):
            if size <= self._exact:
                return self._constant(indices, weights, self._exact) or self._verified(
                    indices, weights, Form.SHORT, self._exact
                )
        return self._long(vector, self._exact)

    def weights_of(self, dependency: Dependency) -> Array:
        """Return the nonzeros of its null vector, in scaled units."""
        scale = self._scale[dependency.indices]
        weights: Array = null_entries(dependency) * (self._scale[dependency.subject] / scale)
        return weights

    def short_and_near(self, vector: Array, most_residual: float) -> Dependency | None:
        """Return the few lines at which the sum drops sharply, if there are such."""
        best, before = None, 0.0
        for indices, size, weights in self._prefixes(vector):
            is_sharp = size * _SHARP_DROP <= before
            before = size
            # The vector's noise can bring in all the lines of another, closer dependency.
            overlap = abs(np.vdot(weights, vector[indices])) / (norm(weights) or 1.0)
            if not is_sharp or overlap < _WEIGHTY * np.abs(vector).max():
                continue
            short = self._verified(indices, weights, Form.SHORT, most_residual)
            if not short or not self._is_coincidence(short):
                continue
            best = self._constant(indices, weights, _SIMPLIFYING_COST * short.residual) or short
            if self._lines_left_over(short) == 1:
                # Further terms would only fit what is left of that line.
                break
        return best

    def _is_coincidence(self, dependency: Dependency) -> bool:
        """Return whether more entries cancel than the coefficients alone could arrange.

        Any k lines can be made to cancel in k − 1 places, and bad units can hide the other places.
        """
        _, cancels = self._cancellations(dependency)
        return bool(np.count_nonzero(cancels) >= len(dependency.indices))

    def holds_in_any_units(self, dependency: Dependency) -> bool:
        """Return whether most of its entries cancel, or all but those of one line."""
        lines, cancels = self._cancellations(dependency)
        is_used = column_lengths(lines.T) > 0
        is_mostly = 2 * np.count_nonzero(cancels) > np.count_nonzero(is_used)
        return bool(is_mostly) or self._lines_left_over(dependency) <= 1

    def _lines_left_over(self, dependency: Dependency) -> int:
        """Return how many of its lines have entries that do not cancel."""
        lines, cancels = self._cancellations(dependency)
        return int(np.count_nonzero(abs(lines).T @ ~cancels))

    def _cancellations(self, dependency: Dependency) -> tuple[Any, Array]:
        """Return its lines, and where their sum is small beside its terms, in any units."""
        lines, weights = self._scaled_lines(dependency.indices), self.weights_of(dependency)
        sums, terms = np.abs(lines @ weights), abs(lines) @ np.abs(weights)
        share = min(1 / _SHARP_DROP, max(dependency.residual, self._exact) ** 0.5)
        return lines, sums < share * terms

    def long_and_near(self, vector: Array) -> Dependency | None:
        """Return the simplest form of a vector that is nearly null."""
        return self._long(vector, _SIMPLIFYING_COST * self.residual_of(vector))

    def residual_of(self, vector: Array) -> float:
        return self._residual(np.arange(len(vector)), vector)

    def _long(self, vector: Array, most_residual: float) -> Dependency | None:
        sizes = np.abs(vector)
        for cut in _CUTS:
            indices = np.flatnonzero(sizes > cut * sizes.max())
            weights = vector[indices]
            found = self._constant(indices, weights, most_residual) or self._verified(
                indices, weights, Form.SPREAD, most_residual
            )
            if found:
                return found
        return None

    def _prefixes(self, vector: Array) -> Iterator[tuple[Integers, float, Array]]:
        """Yield the lines of the 1, 2, … largest entries, their least sum, and its weights.

        A line whose term is far smaller than the sum is left out.
        """
        sizes = np.abs(vector) * tilted(len(vector))
        count = min(MOST_TERMS, int(np.count_nonzero(sizes)))
        largest = np.argpartition(-sizes, count - 1)[:count]
        largest = largest[np.argsort(-sizes[largest], kind="stable")]
        block = dense_columns(self._scaled_lines(largest), np.arange(count))
        lengths = np.linalg.norm(block, axis=0)
        lengths[lengths == 0] = 1
        # The padding keeps the factor square, however few rows the lines touch.
        padded = np.vstack((block / lengths, np.zeros((count, count))))
        triangle = np.asarray(np.linalg.qr(padded, mode="r"))
        for k in range(1, count + 1):
            _, values, Vh = np.linalg.svd(triangle[:k, :k])
            weights, size = Vh[-1].conj(), float(values[-1])
            is_needed = np.abs(weights) > max(size, self._exact) / _SHARP_DROP
            yield largest[:k][is_needed], size, (weights / lengths[:k])[is_needed]

    def _scaled_lines(self, indices: Integers) -> Matrix:
        lines = self._lines[:, indices]
        if not is_sparse(lines):
            return self._scale_across[:, None] * lines * self._scale[indices]
        lines.data *= self._scale_across[lines.indices]
        lines.data *= np.repeat(self._scale[indices], np.diff(lines.indptr))
        return lines

    def _residual(self, indices: Integers, weights: Array) -> float:
        lines = self._scaled_lines(indices)
        return norm(lines @ weights) / (norm(abs(lines) @ np.abs(weights)) or 1.0)

    def _constant(
        self, indices: Integers, weights: Array, most_residual: float
    ) -> Dependency | None:
        if len(indices) < _FEWEST_CONSTANT_TERMS:
            return None
        with np.errstate(all="ignore"):
            coefficients = self._coefficients(indices, weights, 0)
            if not (np.abs(coefficients - 1) <= _NEARLY_EQUAL).all():
                return None
        scale: Floats = self._scale[indices]
        return self._verified(indices, scale.min() / scale, Form.CONSTANT, most_residual)

    def _coefficients(self, indices: Integers, weights: Array, subject: int) -> Array:
        """Return the weights in the units of A, with 1 at the place `subject`."""
        scale = self._scale[indices]
        coefficients: Array = weights / weights[subject] * (scale / scale[subject])
        coefficients[subject] = 1
        return coefficients.conj() if self._axis == "row" else coefficients

    def _verified(
        self, indices: Integers, weights: Array, form: Form, most_residual: float
    ) -> Dependency | None:
        order = np.argsort(indices)
        indices, weights = indices[order], weights[order]
        residual = self._residual(indices, weights)
        if not residual <= most_residual:
            return None
        # A line that was made from others has all of their nonzeros, and usually comes after them.
        is_weighty = np.abs(weights) >= _WEIGHTY * np.abs(weights).max()
        lines = self._lines[:, indices]
        merit = is_weighty * (1 + column_lengths(lines))
        subject = int(np.flatnonzero(merit == merit.max())[-1])
        with np.errstate(all="ignore"):
            coefficients = self._coefficients(indices, weights, subject)
        if not np.isfinite(coefficients).all():
            return None
        return Dependency(
            axis=self._axis,
            indices=indices,
            coefficients=np.ones(len(indices)) if form is Form.CONSTANT else coefficients,
            subject=int(indices[subject]),
            form=form,
            residual=residual,
            is_structural=bool(np.count_nonzero(column_lengths(lines.T)) < len(indices)),
        )
