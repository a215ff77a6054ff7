"""What the routes ask about a sparse matrix's pattern, to judge whether they suit it."""

import math

import numpy as np

from condest_core.direct.front import front_width
from condest_core.direct.solver import is_small
from condest_core.matrices import Sparse, with_values
from condest_core.operators.operator import Operator
from condest_core.operators.stored import SparseEntries
from condest_core.search.search import Search

# AᴴA is formed if that takes at most this many multiplications, or this many for each entry of A.
_FEW_PAIRS, _FEW_PAIRS_PER_ENTRY = 1e7, 50
# Below this many entries, a rough count is enough to show that AᴴA is quick to analyse.
_FEW_ENTRIES = 2e5
# A mesh has no hubs: its mean squared degree is at most this many times its squared mean degree.
_MOST_DEGREE_SPREAD = 2
# A mesh of n unknowns has separators of at most this many times n^(2/3).
_WIDEST_MESH_SEPARATOR = 5
# A solid one has separators of at least this many times n^(2/3).
_NARROWEST_SOLID_SEPARATOR = 0.6
# A planar mesh has at most this many entries a row, and separators of about this many times √n.
_PLANAR_ENTRIES_A_ROW, _PLANAR_SEPARATOR = 7, 1.5
_SAMPLED_ROWS, _MOSTLY = 200, 0.9
# Jumps this long miss the cache, which makes a pass over the matrix this many times slower.
_FAR, _SCATTERED_FACTOR = 10_000, 2.5


def is_large(search: Search[SparseEntries]) -> bool:
    operator = search.operator
    return not is_small(operator.columns, operator.is_complex)


def has_short_rows(search: Search[SparseEntries]) -> bool:
    """Return whether a sparse A has rows so short that AᴴA is cheap to form."""
    entries = int(search.operator.matrix.nnz)
    return search.shared(_normal_pairs) <= max(_FEW_PAIRS, _FEW_PAIRS_PER_ENTRY * entries)


def _normal_pairs(search: Search[SparseEntries]) -> float:
    """Return the multiplications in AᴴA."""
    row_lengths, _ = search.operator.line_lengths
    return float(np.square(row_lengths, dtype=float).sum())


def normal_entries(search: Search[SparseEntries]) -> float:
    """Return about how many entries AᴴA has."""
    operator = search.operator
    most = min(search.shared(_normal_pairs), operator.columns**2)
    if most < _FEW_ENTRIES or search.shared(_normal_pairs) > _FEW_PAIRS:
        return most
    # Many pairs may fall on the same entry, and counting them is quick.
    pattern = operator.matrix.astype(bool)
    return float((pattern.T @ pattern).nnz)


def separator_width(search: Search[SparseEntries]) -> float:
    """Return about how many unknowns the widest separator has."""
    operator = search.operator
    width = front_width(operator.matrix, is_symmetric=search.operator.hermitian is not None)
    if _is_triangulation(search):
        # The long triangles along a boundary are shortcuts that widen the front, but no separator.
        return min(width / 2, _PLANAR_SEPARATOR * math.sqrt(operator.columns))
    return width / 2 if operator.rows == operator.columns else width


def _is_triangulation(search: Search[SparseEntries]) -> bool:
    """Return whether it is as sparse as a planar graph must be, with its edges in triangles."""
    A = search.operator.matrix
    if search.operator.hermitian is None or A.nnz > _PLANAR_ENTRIES_A_ROW * A.shape[0]:
        return False
    rows = _sampled_rows(A)
    pattern = with_values(A, np.ones(A.nnz, np.float32))
    # Any neighbours are joined by two paths through the diagonal, and a triangle adds a third.
    paths = (rows.astype(bool).astype(np.float32) @ pattern).multiply(rows.astype(bool))
    return bool(np.count_nonzero(paths.data > 2) > _MOSTLY * paths.nnz)


def _sampled_rows(A: Sparse) -> Sparse:
    lines = A if A.format == "csr" else A.T
    return lines[:: math.ceil(lines.shape[0] / _SAMPLED_ROWS)]


def scatter_factor(search: Search[Operator]) -> float:
    """Return how many times slower a pass is because neighbours are numbered far apart."""
    operator = search.operator
    if not isinstance(operator, SparseEntries) or operator.rows <= _FAR:
        return 1.0
    A = operator.matrix
    # In a mesh that is numbered with any care, each row starts near where the one before did.
    firsts = A.indices[A.indptr[A.indptr < A.nnz]].astype(np.int64)
    jumps = np.abs(np.diff(firsts))
    are_mostly_far = np.count_nonzero(jumps > _FAR) > len(jumps) / 2
    return _SCATTERED_FACTOR if are_mostly_far else 1.0


def _has_hubs(search: Search[SparseEntries]) -> bool:
    """Return whether some unknowns are coupled to far more others than most are."""
    _, degrees = search.operator.line_lengths
    return bool(np.square(degrees, dtype=float).mean() > _MOST_DEGREE_SPREAD * degrees.mean() ** 2)


def _relative_separator(search: Search[SparseEntries]) -> float:
    return search.shared(separator_width) / float(search.operator.columns ** (2 / 3))


def is_like_mesh(search: Search[SparseEntries]) -> bool:
    """Return whether the pattern could be that of a mesh in up to three dimensions."""
    return not search.shared(_has_hubs) and _relative_separator(search) <= _WIDEST_MESH_SEPARATOR


def is_like_solid(search: Search[SparseEntries]) -> bool:
    """Return whether the pattern could be that of a mesh in three dimensions, and no fewer."""
    return is_like_mesh(search) and _relative_separator(search) >= _NARROWEST_SOLID_SEPARATOR
