"""Finds the rows that only fix an unknown, as boundary conditions do."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array, Integers
from condest_core.diagnosis.evidence.lines import column_lengths, largest_in_lines
from condest_core.diagnosis.findings import Part, no_indices
from condest_core.matrices import Matrix, magnitudes

# A penalty is at least this many times any other entry of its row and column,
_DOMINANCE = 1e4
# and this many times any ordinary entry of the matrix.
_PROMINENCE = 100


class Constraints(NamedTuple):
    """The fixed unknowns, those of them that a penalty fixes, and the lines that go with them."""

    unknowns: Integers
    penalized: Integers
    lines: Part


NONE = Constraints(no_indices(), no_indices(), Part(no_indices(), no_indices()))


def find_constraints(matrix: Matrix, hermitian: bool) -> Constraints:
    """Look at a dense array, or a CSR array with no stored zeros. Only a square one has any."""
    if matrix.shape[0] != matrix.shape[1]:
        return NONE
    row_lengths = column_lengths(matrix.T)
    is_single = row_lengths == 1
    penalized = _penalized(matrix, is_single)
    single_rows = np.flatnonzero(is_single)
    rows = np.concatenate((penalized, single_rows))
    fixed = np.concatenate((penalized, sp.csr_array(matrix[single_rows]).indices))
    # A second row that fixes the same unknown is a dependency, and stays in.
    unknowns, first = np.unique(fixed, return_index=True)
    lines = Part(np.sort(rows[first]), unknowns)
    if hermitian:
        # Off the diagonal, the row belongs to a Lagrange multiplier, which goes with its unknown.
        both = np.union1d(lines.rows, lines.columns)
        lines = Part(both, both)
    # With nothing left over, as in a diagonal matrix, these rows are the problem itself.
    leaves_nothing = len(lines.rows) >= np.count_nonzero(row_lengths)
    return NONE if leaves_nothing else Constraints(unknowns, penalized, lines)


def _penalized(matrix: Matrix, is_single: Array) -> Integers:
    sizes = magnitudes(matrix)
    diagonal = sizes.diagonal()
    couplings = np.maximum(*largest_in_lines(sizes - sp.diags_array(diagonal)))
    dominates = diagonal / _DOMINANCE > couplings
    if dominates.all():
        return no_indices()
    ordinary_diagonal = diagonal[~dominates].max()
    is_prominent = diagonal / _PROMINENCE > max(ordinary_diagonal, couplings.max())
    # An unknown in other units has a huge diagonal too, but its couplings grow with it.
    has_usual_couplings = couplings / _PROMINENCE <= ordinary_diagonal
    is_penalty = dominates & is_prominent & (has_usual_couplings | is_single)
    is_identity_row = is_single & (diagonal == 1)
    return np.flatnonzero(is_penalty & ~is_identity_row)
