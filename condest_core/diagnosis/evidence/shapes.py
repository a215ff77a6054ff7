"""What a weak direction looks like on the mesh that a matrix's own couplings make."""

from collections.abc import Sequence
from enum import StrEnum
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Floats, Integers, normalized
from condest_core.diagnosis.evidence import saddle_point
from condest_core.diagnosis.evidence.lines import FULL_DENSITY, density, largest_in_lines
from condest_core.diagnosis.evidence.nodes import Nodes, nodes_of
from condest_core.diagnosis.evidence.relations import null_entries
from condest_core.diagnosis.evidence.suspects import suspects_of
from condest_core.diagnosis.findings import Axis, Dependency, Form
from condest_core.matrices import Matrix, magnitudes

# A direction is local if it lies on at most this share of the lines.
_LOCAL_SHARE = 0.1
# Where no nodes are found, neighbours are coupled by this share of their row's strongest coupling.
# In elasticity, that leaves out most couplings between one direction and another.
_STRONG = 0.6
# Roughness is 0 for a constant, about 1 for noise or a checkerboard, and at most 2.
_SMOOTH, _ALTERNATING = 0.1, 0.3
# Lines are detached if their couplings to all others are below this share of their entries.
_DETACHED = 1e-2
# A set is interleaved with others if it spans this share of them, with few consecutive numbers.
_MOSTLY = 0.9
# This share of its numbers must be evenly spaced too, unlike those of a part in a shuffled mesh.
_REGULAR = 0.6


class Shape(StrEnum):
    """Each can follow "the direction is"."""

    CONSTANT = "constant"
    SMOOTH = "smooth"
    ALTERNATING = "alternating"
    LOCAL = "local"
    IRREGULAR = "irregular"


class Mesh:
    """Takes coupled unknowns for neighbours if they are of one kind, or else strongly coupled."""

    def __init__(
        self, matrix: Matrix, row_sizes: Floats, weak_directions: Sequence[Dependency]
    ) -> None:
        self._matrix, self._row_sizes = matrix, row_sizes
        self._constants = [each for each in weak_directions if each.form is Form.CONSTANT]

    def shape_of(self, dependency: Dependency) -> Shape:
        if self.is_constant(dependency):
            return Shape.CONSTANT
        lines = self._matrix.shape[0 if dependency.axis == "row" else 1]
        vector = np.zeros(lines, self._matrix.dtype)
        vector[dependency.indices] = null_entries(dependency)
        if dependency.form is Form.CONSTANT:
            return Shape.ALTERNATING
        return Shape.LOCAL if dependency.form is Form.SHORT else self.shape_of_vector(vector)

    def shape_of_vector(self, vector: Array) -> Shape:
        vector = normalized(vector)
        if suspects_of(vector).spread <= _LOCAL_SHARE * len(vector):
            return Shape.LOCAL
        roughness = self._roughness(vector)
        if roughness is None or _SMOOTH < roughness < _ALTERNATING:
            return Shape.IRREGULAR
        return Shape.SMOOTH if roughness <= _SMOOTH else Shape.ALTERNATING

    def is_constant(self, dependency: Dependency) -> bool:
        """Return whether it is the same on all of a part, and not just on every other unknown."""
        indices, (m, n) = dependency.indices, self._matrix.shape
        if dependency.form is Form.SHORT:
            is_level = np.allclose(dependency.coefficients, 1, atol=_DETACHED)
            may_be_part = is_level and m == n and len(indices) > 1
            return may_be_part and self.is_detached(dependency.axis, indices)
        if dependency.form is Form.SPREAD or self._neighbours is None:
            return dependency.form is Form.CONSTANT
        if self._is_every_other_unknown(dependency) or self._is_every_other_pressure(dependency):
            return False
        if saddle_point.is_stabilized_pressure(self._matrix, indices):
            return True
        indicator = np.isin(np.arange(n), indices).astype(float)
        roughness = self._roughness(indicator)
        return roughness is None or roughness < _ALTERNATING

    def _is_every_other_unknown(self, dependency: Dependency) -> bool:
        """Central differences uncouple those from the rest, so only the numbering shows it."""
        indices, order = dependency.indices, self._matrix.shape[1]
        steps = np.diff(indices)
        if np.mean(steps > 1) < _MOSTLY or np.mean(steps == np.median(steps)) < _REGULAR:
            return False
        if self.is_hollow:
            return True
        spans_all = indices[-1] - indices[0] >= _MOSTLY * order
        is_scalar = self.nodes.size == 1 and not self.lacks_diagonal[indices].any()
        return bool(spans_all and is_scalar and self.is_detached(dependency.axis, indices))

    def _is_every_other_pressure(self, dependency: Dependency) -> bool:
        """On a collocated grid, each of several interwoven sets of pressures has a free level."""
        others = [each.indices for each in self._constants if each is not dependency]
        if not others or not self.lacks_diagonal[dependency.indices].all():
            return False
        rest = np.setdiff1d(np.concatenate(others), dependency.indices)
        multipliers = rest[self.lacks_diagonal[rest]]
        return saddle_point.lie_among(self._matrix, dependency.indices, multipliers)

    @cached_property
    def lacks_diagonal(self) -> Array:
        return saddle_point.lacks_diagonal(self._matrix, self._row_sizes)

    @property
    def is_hollow(self) -> bool:
        """Whether more rows lack a diagonal than could be a saddle point's multipliers."""
        return bool(2 * self.lacks_diagonal.mean() > 1)

    def is_detached(self, axis: Axis, indices: Integers) -> bool:
        """A row with no diagonal, such as a voltage source's, belongs to the unknowns in it."""
        lines = self._matrix.T if axis == "row" else self._matrix
        sizes = magnitudes(lines[:, indices]).sum(axis=1)
        is_outside = self._matrix.diagonal() != 0
        is_outside[indices] = False
        return bool(sizes[is_outside].sum() < _DETACHED * sizes[indices].sum())

    def _roughness(self, vector: Array) -> float | None:
        """Return the mean square of the steps between neighbours, over that of their values."""
        if self._neighbours is None:
            return None
        is_moving = vector[self._neighbours.row] != 0
        here, there = self._neighbours.row[is_moving], self._neighbours.col[is_moving]
        if not len(here):
            return None
        steps = np.abs(vector[here] - vector[there]) ** 2
        sizes = np.abs(vector[here]) ** 2 + np.abs(vector[there]) ** 2
        return float(steps.sum() / (sizes.sum() or 1.0))

    @cached_property
    def nodes(self) -> Nodes:
        return nodes_of(self._matrix)

    @cached_property
    def _neighbours(self) -> sp.coo_array | None:
        """The pairs of neighbours as a COO array, or None if the pattern is not a mesh's."""
        m, n = self._matrix.shape
        if m != n or density(self._matrix) >= FULL_DENSITY:
            return None
        sizes = sp.csr_array(abs(self._matrix))
        if ((sizes > 0) != (sizes.T > 0)).nnz > (1 - _MOSTLY) * sizes.nnz:
            return None
        sizes /= sizes.max() or 1.0
        is_primal = ~self.lacks_diagonal
        primal, dual = (sp.diags_array(flags, dtype=float) for flags in (is_primal, ~is_primal))
        # Pressures and multipliers are neighbours if they act on the same unknowns.
        acting = dual @ sizes @ primal
        couplings = primal @ sizes @ primal + acting @ acting.T
        couplings = (couplings - sp.diags_array(couplings.diagonal())).tocoo()
        strongest, _ = largest_in_lines(couplings)
        here, there, kinds = couplings.row, couplings.col, self.nodes.kinds
        is_strong = couplings.data >= _STRONG * strongest[here]
        couplings.data *= np.where(kinds[here] >= 0, kinds[here] == kinds[there], is_strong)
        couplings.eliminate_zeros()
        return couplings
