"""One triangle of a symmetric matrix: completing it, or saying that a matrix may be one."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from condest_core.arrays import Array
from condest_core.formats.assemble import in_double
from condest_core.formats.reading import Reading

_FIRST_ROWS = 1000
_MIRRORS: dict[str, Callable[[Any], Any]] = {
    "symmetric": lambda A: A.T,
    "hermitian": lambda A: A.T.conj(),
    "skew-symmetric": lambda A: -A.T,
}


def completed(matrix: Any, stated: str | None, reading: Reading, is_sized: bool = True) -> Any:
    """Apply the symmetry that was asked for, or else the one that the file states.

    `stated` is None where the format has no way to state one. Where it states no size either, the
    largest indices of a triangle need not make a square.
    """
    symmetry = reading.apply("symmetry", stated)
    if symmetry is None:
        may_be_square = matrix.shape[0] == matrix.shape[1] or not is_sized
        if may_be_square and (side := lone_triangle(matrix)):
            doubt_symmetry(f"it lists only the {side} triangle", matrix, reading)
        return matrix
    if symmetry != stated:
        reading.details.append(f"taken as {symmetry}")
    if symmetry == "general" or matrix.ndim != 2:
        return matrix
    if sp.issparse(matrix):
        return _mirrored(matrix, symmetry, reading)
    return _mirrored(sp.csr_array(in_double(matrix, reading)), symmetry, reading).toarray()


def doubt_symmetry(evidence: str, matrix: Any, reading: Reading) -> None:
    problem = f"{evidence}, as files of symmetric matrices do. It was read as it stands."
    others = ["symmetric"]
    if matrix.dtype.kind == "c":
        others.append("hermitian")
    if not matrix.diagonal().any():
        others.append("skew-symmetric")
    reading.doubt(problem, "symmetry", "general", others)


def lone_triangle(matrix: Any) -> str | None:
    """Return "upper" or "lower" if a CSR array has entries on just that side of its diagonal."""
    matrix.sort_indices()
    # The first rows nearly always show both sides, which spares a pass over all of them.
    for starts in (matrix.indptr[:_FIRST_ROWS], matrix.indptr):
        below, above = sides_with_entries(starts, matrix.indices)
        if below and above:
            return None
    return "lower" if below else "upper" if above else None


def sides_with_entries(starts: Array, columns: Array, first_row: int = 0) -> tuple[bool, bool]:
    """Return whether sorted CSR rows have entries below the diagonal, and whether above it."""
    filled = np.flatnonzero(np.diff(starts))
    diagonal = first_row + filled
    below = (columns[starts[filled]] < diagonal).any()
    above = (columns[starts[filled + 1] - 1] > diagonal).any()
    return bool(below), bool(above)


def lists_pairs_once(matrix: Any) -> bool:
    """Return whether a CSR array has entries off its diagonal, and the mirror image of none.

    That is one triangle under some numbering of the unknowns.
    """
    if matrix.shape[0] != matrix.shape[1]:
        return False
    listed = sp.csr_array((np.ones(matrix.nnz, bool), matrix.indices, matrix.indptr), matrix.shape)
    return bool(listed.multiply(listed.T).nnz == listed.diagonal().sum() < listed.nnz)


def _mirrored(matrix: Any, symmetry: str, reading: Reading) -> Any:
    """Complete a matrix from either triangle. An entry that both list is counted once."""
    if matrix.shape[0] != matrix.shape[1]:
        m, n = matrix.shape
        raise reading.error(f"it is declared {symmetry}, but is {m}×{n}. Symmetry needs a square.")
    mirror, diagonal = _MIRRORS[symmetry], matrix.diagonal()
    if symmetry == "skew-symmetric" and diagonal.any():
        k = np.flatnonzero(diagonal)[0] + 1
        raise reading.error(f"it is declared skew-symmetric, but entry ({k}, {k}) is not zero.")
    if symmetry == "hermitian" and diagonal.imag.any():
        reading.warn("it is declared Hermitian, but its diagonal is not real. That was kept.")
    lower, other = sp.tril(matrix, -1, "csr"), mirror(sp.triu(matrix, 1, "csr")).tocsr()
    if other.nnz and (both := (lower != 0).multiply(other != 0)).count_nonzero():
        rows, columns = (lower - other).multiply(both).nonzero()
        if len(rows):
            i, j = rows[0], columns[0]
            raise reading.error(
                f"it is declared {symmetry}, but entry ({i + 1}, {j + 1}) is {matrix[i, j]} and "
                f"({j + 1}, {i + 1}) is {matrix[j, i]}. Declare it general, or list one triangle."
            )
        reading.warn(f"it is {symmetry} but lists both triangles. Each entry was counted once.")
        other = other - other.multiply(both)
    lower = lower + other
    return sp.csr_array(lower + mirror(lower) + sp.diags_array(diagonal))
